"""Models with few bonds a spin: many members are swept at once, and spins can be eliminated."""
