"""Operators that work on any problem. Importing a module registers those in it."""
