"""Breeding while earlier genomes are still out, and taking their values in any order."""
