"""Text, tables, paths, safe writing, and the limits on input."""
