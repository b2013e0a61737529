"""Pictures, from plain data."""
