"""Crossovers, a module for each family."""
