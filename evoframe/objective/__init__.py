"""The user's functions: calling them, and checking what they return."""
