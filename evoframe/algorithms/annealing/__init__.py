"""Simulated annealing, with moves that it learns."""
