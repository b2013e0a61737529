"""Spin problems of the kinds that have operators, or code paths, of their own."""

import numpy as np

import evoframe as ef
from tests.problems.spin.models import assignment

SPIN_ARENAS = {
    "dense": ef.MaxCut(np.triu(np.random.default_rng(1).choice([-1, 1], (70, 70)), 1)),
    "penalties": ef.Qubo(assignment(np.random.default_rng(1), 4, 4, penalty=90)),
}
