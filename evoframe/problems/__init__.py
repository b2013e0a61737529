"""The built-in problems, each with its readers and its own operators."""
