"""How populations breed, take turns and exchange migrants."""
