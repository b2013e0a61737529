"""The kinds of genome. Each has a line in `core/catalogue.py`."""
