"""The functions and classes that `evoframe` exports."""
