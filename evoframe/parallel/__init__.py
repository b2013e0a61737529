"""Pools of workers, here or on a cluster. Nothing here knows of a genetic algorithm."""
