"""GOMEA: optimal mixing of genes that are found to belong together."""
