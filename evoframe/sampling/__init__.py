"""Weighted random sampling by stochastic acceptance (Lipowski and Lipowska, Physica A 391, 2012).

Weights go in and indices come out; nothing here knows of a genetic algorithm.
"""

from evoframe.sampling.methods import roulette
from evoframe.sampling.wheel import Wheel

__all__ = ["Wheel", "roulette"]
