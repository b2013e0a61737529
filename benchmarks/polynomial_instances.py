"""Constrained and higher-order models, made from a seed, and what HiGHS makes of the linear ones."""

import itertools
import os
from pathlib import Path
from typing import Any

import dimod
import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import lil_array


def _linear(costs: np.ndarray, rows: list[tuple[Any, Any, str, float]]) -> dimod.CQM:
    """Bits with these costs, and for each constraint its variables, their weights, a sense and a bound."""
    cqm = dimod.CQM()
    cqm.add_variables("BINARY", range(len(costs)))
    cqm.set_objective(enumerate(costs.tolist()))
    for label, (variables, weights, sense, bound) in enumerate(rows):
        terms = zip(variables.tolist(), np.broadcast_to(weights, variables.shape).tolist(), strict=True)
        cqm.add_constraint(terms, sense, float(bound), label=label)
    return cqm


def knapsack(items: int, capacities: int, seed: int) -> dimod.CQM:
    """Chu and Beasley's: profits follow the weights, and a quarter of the whole weight fits."""
    rng = np.random.default_rng(seed)
    weights = rng.integers(1, 1001, (capacities, items))
    profits = np.rint(weights.mean(axis=0) + 500 * rng.random(items))
    return _linear(-profits, [(np.arange(items), row, "<=", row.sum() // 4) for row in weights])


def bin_packing(items: int, per_bin: float, seed: int) -> dimod.CQM:
    """dimod's model, with a bin for each item."""
    weights = np.random.default_rng(seed).integers(10, 30, items)
    return dimod.generators.bin_packing(weights.tolist(), int(per_bin * weights.mean()))


def assignment(agents: int, jobs: int, seed: int, kind: str = "C") -> dimod.CQM:
    """Generalised assignment of the standard type C, or of D, in which the cheap jobs are the heavy ones."""
    rng = np.random.default_rng(seed)
    loads = rng.integers(*((5, 26) if kind == "C" else (1, 101)), (agents, jobs))
    costs = (
        rng.integers(10, 51, loads.shape) if kind == "C" else 111 - loads + rng.integers(-10, 11, loads.shape)
    )
    bits = np.arange(loads.size).reshape(loads.shape)
    capacities = [(bits[agent], row, "<=", int(0.8 * row.sum() / agents)) for agent, row in enumerate(loads)]
    return _linear(costs.ravel(), [*((job, 1, "==", 1) for job in bits.T), *capacities])


def set_cover(elements: int, sets: int, density: float, dearest: int, seed: int) -> dimod.CQM:
    rng = np.random.default_rng(seed)
    covers = rng.random((elements, sets)) < density
    covers[np.arange(elements)[:, None], rng.integers(sets, size=(elements, 2))] = True
    return _linear(rng.integers(1, dearest + 1, sets), [(np.flatnonzero(row), 1, ">=", 1) for row in covers])


def quadratic_assignment(name: str) -> dimod.CQM:
    """One of QAPLIB's, from the folder EVOFRAME_INSTANCES."""
    size, *numbers = map(
        int, (Path(os.environ["EVOFRAME_INSTANCES"]) / "qap" / f"{name}.txt").read_text().split()
    )
    costs = np.kron(*np.reshape(numbers, (2, size, size)))
    bits = np.arange(size**2).reshape(size, size)
    cqm = _linear(np.zeros(size**2), [(line, 1, "==", 1) for line in (*bits, *bits.T)])
    cqm.set_objective(dimod.BQM(costs.astype(float), "BINARY"))
    return cqm


def planted_3sat(variables: int, ratio: float, seed: int, lean: float = 1.0) -> str:
    """A DIMACS file. A clause with t true literals is kept with the chance `lean` ** t.

    At 1 the literals point to the planted solution, and at 0.62 they do not (Jia, Moore and Strain, 2007).
    """
    rng, count = np.random.default_rng(seed), round(ratio * variables)
    planted, lines = rng.choice([-1, 1], variables), [f"p cnf {variables} {count}"]
    while len(lines) <= count:
        chosen, signs = rng.choice(variables, 3, replace=False), rng.choice([-1, 1], 3)
        true = np.count_nonzero(signs == planted[chosen])
        if true and rng.random() < lean ** (true - 1):
            lines.append(" ".join(map(str, [*(signs * (chosen + 1)), 0])))
    return "\n".join(lines) + "\n"


def three_spin_glass(spins: int, terms: int | None, seed: int) -> dict[tuple[int, ...], float]:
    """Gaussian weights on random triples, or on all of them."""
    rng = np.random.default_rng(seed)
    triples = itertools.combinations(range(spins), 3)
    if terms:
        triples = (tuple(sorted(rng.choice(spins, 3, replace=False).tolist())) for _ in range(terms))
    return {triple: float(rng.normal()) for triple in triples}


def xorsat(spins: int, seed: int) -> dict[tuple[int, ...], float]:
    """Planted, with each spin in three of the terms. The least energy is minus the number of spins."""
    rng = np.random.default_rng(seed)
    planted = rng.choice([-1, 1], spins)
    while True:
        triples = {
            tuple(sorted(each)) for each in np.array([rng.permutation(spins) for _ in range(3)]).T.tolist()
        }
        if len(triples) == spins and all(len(set(triple)) == 3 for triple in triples):
            return {triple: -float(planted[list(triple)].prod()) for triple in sorted(triples)}


def by_milp(cqm: dimod.CQM, seconds: float) -> tuple[float, float]:
    """The best value that `scipy.optimize.milp` finds for a linear model, and the bound that it proves."""
    place = {label: index for index, label in enumerate(cqm.variables)}
    rows, limits = lil_array((len(cqm.constraints), len(place))), []
    for index, constraint in enumerate(cqm.constraints.values()):
        for label, weight in constraint.lhs.iter_linear():
            rows[index, place[label]] = weight
        bound, sense = constraint.rhs - constraint.lhs.offset, constraint.sense.value
        limits.append((-np.inf if sense == "<=" else bound, np.inf if sense == ">=" else bound))
    found = milp(
        [cqm.objective.linear.get(label, 0.0) for label in place],
        integrality=1,
        bounds=Bounds(
            [cqm.lower_bound(label) for label in place], [cqm.upper_bound(label) for label in place]
        ),
        constraints=LinearConstraint(rows.tocsr(), *np.array(limits).T),
        options={"time_limit": seconds, "mip_rel_gap": 0},
    )
    value = np.inf if found.x is None else found.fun
    return round(value + cqm.objective.offset, 4), round(found.mip_dual_bound + cqm.objective.offset, 4)
