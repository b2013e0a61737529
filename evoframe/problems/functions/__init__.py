"""Test functions of bits and numbers, with one objective or several."""
