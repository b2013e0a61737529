"""Users' own operators, and DEAP's, as operators of the engine."""
