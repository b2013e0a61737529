"""Users' own operators, and DEAP's, as operators of the engine."""

from evoframe.operators.foreign.adapters import adapt

__all__ = ["adapt"]
