"""How genomes get their outcomes, and what is kept of them."""
