"""Values of spin problems from their definitions, with no code of the package."""

import itertools
from fractions import Fraction

import numpy as np


def value(kind, rows, state):
    """`rows` are (i, j, weight), 0-based, as a file would hold them; exact arithmetic."""
    state = [int(gene) for gene in state]
    total = Fraction(0)
    for i, j, weight in rows:
        if kind == "maxcut":
            factor = state[i] != state[j]
        elif kind in ("min", "max"):
            factor = state[i] * state[j] * (1 if i == j else 2)
        else:
            factor = (state[i] if i == j else state[i] * state[j]) * (-1 if kind == "minus" else 1)
        total += Fraction(weight) * factor
    return total


def optimum(kind, rows, size):
    states = itertools.product((0, 1) if kind in ("min", "max") else (-1, 1), repeat=size)
    return (max if kind in ("maxcut", "max") else min)(value(kind, rows, state) for state in states)


def all_spins(size):
    return np.array(list(itertools.product((-1, 1), repeat=size)), np.int8)


def energies(couplings, fields, states):
    """H = -sum(J s s) - sum(h s) for an upper-triangular J."""
    states = states.astype(float)
    return -((states @ couplings) * states).sum(axis=1) - states @ fields


def problem_in_file(folder, kind, rows, size):
    """The `problem:` key for these rows."""
    path = folder / "instance.txt"
    path.write_text(f"{size} {len(rows)}\n" + "".join(f"{i + 1} {j + 1} {w!r}\n" for i, j, w in rows))
    if kind == "maxcut":
        return {"name": "maxcut", "file": path}
    if kind in ("min", "max"):
        return {"name": "qubo", "file": path, "sense": kind}
    return {"name": "ising", "file": path, "sign": kind}
