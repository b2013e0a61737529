"""Constraints that a model carries as penalties: how they are found, and moves that keep them."""
