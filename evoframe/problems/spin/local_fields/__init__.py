"""Searches on one member at a time that keep each local field, and pay for a row only at a flip."""
