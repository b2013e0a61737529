"""The named algorithms, each beside the operators that only it uses."""
