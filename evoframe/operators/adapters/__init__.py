"""Users' own operators, and DEAP's, as operators of the engine."""

from evoframe.operators.adapters.roles import adapt

__all__ = ["adapt"]
