"""Faster and safer operators for a DEAP toolbox, under DEAP's names and signatures.

Like DEAP's own, they take all their randomness from Python's `random` module.
"""

from evoframe.deap.cloning import clone
from evoframe.deap.crossover import cxOnePoint, cxTwoPoint, cxUniform
from evoframe.deap.mutation import mutFlipBit, mutInversion, mutShuffleIndexes, mutUniformInt
from evoframe.deap.orders import cxOrdered, cxPartialyMatched
from evoframe.deap.reals import (
    cxBlend,
    cxSimulatedBinary,
    cxSimulatedBinaryBounded,
    mutGaussian,
    mutPolynomialBounded,
)
from evoframe.deap.selection import (
    selBoltzmann,
    selRank,
    selRoulette,
    selStochasticUniversalSampling,
    selTournament,
)
from evoframe.deap.toolbox import register

__all__ = [
    "clone",
    "cxBlend",
    "cxOnePoint",
    "cxOrdered",
    "cxPartialyMatched",
    "cxSimulatedBinary",
    "cxSimulatedBinaryBounded",
    "cxTwoPoint",
    "cxUniform",
    "mutFlipBit",
    "mutGaussian",
    "mutInversion",
    "mutPolynomialBounded",
    "mutShuffleIndexes",
    "mutUniformInt",
    "register",
    "selBoltzmann",
    "selRank",
    "selRoulette",
    "selStochasticUniversalSampling",
    "selTournament",
]
