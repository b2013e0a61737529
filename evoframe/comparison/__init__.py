"""Run the variants of a config over several seeds, and rank them."""
