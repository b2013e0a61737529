"""NSGA-III: survival by reference directions."""
