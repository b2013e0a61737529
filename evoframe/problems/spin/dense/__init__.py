"""Models in which most pairs of spins have a bond."""
