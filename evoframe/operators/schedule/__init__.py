"""How the temperature falls."""
