"""How violations count during the search."""
