"""Differential evolution that learns its rates."""

from typing import Any

import numpy as np
from pydantic import Field

from evoframe.algorithms.convergence import LevellingState, has_levelled_off
from evoframe.algorithms.limits import numeric_stop, onto_equalities, tolerant_of_violations
from evoframe.compute.arrays import Array, Floats, Genomes, Indices, Mask
from evoframe.core.algorithm import BARE, OneObjective, Task
from evoframe.core.context import Context
from evoframe.core.operators import Crossover, SurvivalPool
from evoframe.genomes.box import CHOICE, CONTINUOUS, box_of

_SPREAD = 0.1  # of a child's scale and rate around the remembered ones, as published
_NUDGES = 0.3  # of whole numbers and choices in a child, where the population has no difference left
_FEWEST_MEMBERS, _GRACE = 6, 10  # with a value; and the generations that fewer are given
_FIRST_SETTINGS = (0.5, 0.5)  # scale and rate, as published


class ShadeState(LevellingState):
    successes: Floats | None = None  # a scale and a rate for each remembered generation
    former: Genomes | None = None  # members that their children have beaten

    def with_former(self, genomes: Genomes) -> Genomes:
        return genomes if self.former is None else np.concatenate((genomes, self.former))


class Shade(Crossover):
    """SHADE: differential evolution that remembers the scales and crossover rates that paid.

    A child steps from its parent toward one of the best members, and along the difference of two others, one
    of which may be a former member (Tanabe and Fukunaga, 2013). A value beyond a bound goes halfway to it.
    Whole numbers are rounded at random, and choices are taken from those same members. It is meant for
    `survival: {name: crowding, rival: parent}` and `selection: {name: random, replace: false}`.

    Example:
        >>> import evoframe as ef
        >>> keys = {"mutation": "none", "survival": {"name": "crowding", "rival": "parent"}, "seed": 1}
        >>> keys |= {"selection": {"name": "random", "replace": False}, "stop": {"generations": 100}}
        >>> ef.minimize(lambda x: x @ x, ef.Real(-5, 5, size=3), crossover="shade", **keys).best_value < 1e-8
        True
    """

    name = "shade"
    needs = "bounded"

    best: float = Field(
        0.15, gt=0, le=1, description="The share of the population that children step toward."
    )
    history: int = Field(6, ge=1, le=10_000, description="The generations whose successes are remembered.")

    def begin(self, genomes: Genomes, context: Context) -> None:
        ShadeState(context.memory).forget()

    def cross(self, genomes: Genomes, pool: Indices, context: Context) -> Genomes:
        rng, (lows, highs, kinds) = context.rng, box_of(context.problem.space)
        scales, rates = _drawn_settings(self._successes(context), len(pool), rng)
        context.notes["shade_settings"] = np.column_stack((scales, rates))
        parents, donors = genomes[pool], self._donors(genomes, pool, context)
        mutants = _stepped(parents, donors, scales[:, None], lows, highs)
        if (columns := np.flatnonzero(kinds != CONTINUOUS)).size:
            donors = [donor[:, columns] for donor in donors]
            box = lows[columns], highs[columns], kinds[columns]
            mutants[:, columns] = _discrete(
                mutants[:, columns], parents[:, columns], donors, scales, box, rng
            )
        is_crossed = rng.random(parents.shape) < rates[:, None]
        if (free := np.flatnonzero(highs > lows)).size:
            is_crossed[np.arange(len(pool)), free[rng.integers(len(free), size=len(pool))]] = True
        return np.where(is_crossed, mutants, parents).astype(genomes.dtype, copy=False)

    def takes_late_children(self) -> bool:
        return True

    def learn(self, pool: SurvivalPool, survivors: Indices, context: Context) -> None:
        state, size = ShadeState(context.memory), len(pool.parents)
        winners = np.flatnonzero(pool.scores[size:] > pool.scores[pool.lineage])
        if not len(winners):
            return
        beaten = pool.lineage[winners]
        weights = _shares_of_gain(pool.scores[size + winners], pool.scores[beaten])
        scales, rates = context.notes["shade_settings"][winners].T
        # The Lehmer mean leans to long steps, against the short ones that succeed often and gain little.
        success = (weights * scales**2).sum() / (weights * scales).sum(), (weights * rates).sum()
        state.successes = np.vstack((self._successes(context)[1:], success))
        former = state.with_former(pool.parents[beaten])
        state.former = former[context.rng.permutation(len(former))[:size]]

    def has_converged(self, context: Context) -> bool:
        # Members without a value are never parents, so they never move, and a few others cannot do the work.
        with_value = np.count_nonzero(context.scores > -np.inf)
        if context.age >= _GRACE and with_value < min(_FEWEST_MEMBERS, len(context.scores) / 2):
            return True
        return context.age > 0 and has_levelled_off(context)

    def _successes(self, context: Context) -> Floats:
        remembered = ShadeState(context.memory).successes
        return np.tile(_FIRST_SETTINGS, (self.history, 1)) if remembered is None else remembered

    def _donors(self, genomes: Genomes, pool: Indices, context: Context) -> list[Genomes]:
        """For each child: one of the best, a member other than its parent, and a present or former one."""
        rng, size, count = context.rng, len(genomes), len(pool)
        order = np.argsort(-context.scores, kind="stable") if len(context.scores) else np.arange(size)
        leaders = order[rng.integers(min(size, max(2, round(self.best * size))), size=count)]
        everyone = ShadeState(context.memory).with_former(genomes)
        first = (pool + rng.integers(1, max(2, size), size=count)) % size
        second = (first + rng.integers(1, max(2, len(everyone)), size=count)) % len(everyone)
        return [genomes[leaders], genomes[first], everyone[second]]


def _drawn_settings(successes: Floats, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Scales from a Cauchy distribution cut off at 0, and rates from a normal one; both at most 1."""
    scales, rates = successes[rng.integers(len(successes), size=count)].T
    at_zero = np.arctan(-scales / _SPREAD)
    scales = scales + _SPREAD * np.tan(at_zero + (np.pi / 2 - at_zero) * rng.random(count))
    return np.clip(scales, 1e-6, 1.0), np.clip(rates + _SPREAD * rng.standard_normal(count), 0.0, 1.0)


def _stepped(parents: Genomes, donors: list[Genomes], scales: Floats, lows: Floats, highs: Floats) -> Floats:
    leaders, first, second = donors
    with np.errstate(over="ignore"):  # infinity is beyond a bound like any other value
        mutants = parents + scales * (leaders - parents) + scales * (first - second)
    nearest = np.minimum(np.maximum(mutants, lows), highs)
    inside: Floats = np.where(nearest == mutants, mutants, nearest + (parents - nearest) / 2)
    return inside


def _discrete(
    mutants: Floats,
    parents: Genomes,
    donors: list[Genomes],
    scales: Floats,
    box: tuple[Floats, Floats, Array],
    rng: np.random.Generator,
) -> Floats:
    """The mutants' whole numbers and choices."""
    (leaders, first, second), (lows, highs, kinds) = donors, box
    rounding, leading, differing, nudging, direction = rng.random((5, *mutants.shape))
    chosen = np.where(leading < scales[:, None], leaders, parents)
    chosen = np.where((first != second) & (differing < scales[:, None]), first, chosen)
    values = np.where(kinds == CHOICE, chosen, np.floor(mutants + rounding))
    is_nudged: Mask = (first == second) & (nudging < min(0.1, _NUDGES / len(kinds)))
    anew = np.floor(lows + direction * (highs - lows + 1))
    nudged = np.where(kinds == CHOICE, anew, values + np.where(direction < 0.5, -1, 1))
    inside: Floats = np.clip(np.where(is_nudged, nudged, values), lows, highs)
    return inside + 0.0  # which turns -0.0 into 0.0


def _shares_of_gain(scores: Floats, beaten: Floats) -> Floats:
    """Each winner's share of the total gain; equal shares if a gain is infinite."""
    with np.errstate(over="ignore"):
        gains = scores - beaten
    gains = gains / gains.max() if gains.max() < np.inf else np.ones(len(gains))
    shares: Floats = gains / gains.sum()
    return shares


class ShadeAlgorithm(OneObjective):
    """SHADE: differential evolution that learns its rates. For several funnels, or corners of constraints.

    The crossover `shade` does the work. Each restart has a population half as large again.
    """

    name = "shade"
    needs = "bounded"

    best: float = Shade.model_fields["best"]  # type: ignore[assignment]
    history: int = Shade.model_fields["history"]  # type: ignore[assignment]

    def recipe(self, task: Task) -> dict[str, Any]:
        return BARE | {
            "population": min(20 + 3 * task.problem.space.genes, 100),  # small, to converge on short budgets
            "selection": {"name": "random", "replace": False},
            "crossover": {"name": "shade", **dict(self)},
            "local_search": onto_equalities(task.problem),
            "survival": {"name": "crowding", "rival": "parent"},
            "constraint_handling": tolerant_of_violations(task.problem, "allowance"),
            "restart": {"patience": 200, "population_growth": 1.5, "tolerance": 0},
            "stop": numeric_stop(task.problem),
        }
