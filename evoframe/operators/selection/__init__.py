"""How parents are picked."""
