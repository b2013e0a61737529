"""Mutations, a module for each family."""
