"""Children that a model of the evaluations so far finds most promising."""

from contextlib import suppress
from functools import cache
from typing import Self, cast

import numpy as np
from threadpoolctl import ThreadpoolController

from evoframe.algorithms.surrogate.coordinates import Coordinates, coordinate_count
from evoframe.algorithms.surrogate.evidence import Evidence
from evoframe.algorithms.surrogate.kriging import Shape
from evoframe.algorithms.surrogate.proposal import MOST_MODELLED, fitted_near_best, most_promising
from evoframe.algorithms.surrogate.repeats import are_among, are_first
from evoframe.compute.arrays import Floats, Genomes, Indices
from evoframe.core.context import Context, Memory
from evoframe.core.operator_state import OperatorState
from evoframe.core.operators import Crossover, Observer
from evoframe.core.outcomes import stacked
from evoframe.core.problem import Problem
from evoframe.errors import InputError
from evoframe.genomes.box import Bounded

MOST_COORDINATES = 100  # a step's time grows with their cube

# These were set on BBOB's instance 3 and on two tuning problems.
_MOST_KEPT = 600  # evaluations; each step sorts them
_MOST_FITS = 10  # in one step
_FIRST_SETTINGS = 10  # drawn from the whole space, before the first model
_OFF_CENTRE = 1e-3  # of each range; the very centre is often 0, by which an objective may divide
_RESTART_WIDTH = 0.8  # of each range, in which a later start is drawn
_FIRST_WIDTH = 0.5  # of each range, in which plain numbers are drawn before the first model
_WINDOW_EACH, _LEAST_SETTINGS_WINDOW = 8, 150  # evaluations in which the search must gain, or begin again


class GuidedState(OperatorState):
    genomes: Genomes | None = None  # those evaluated since the last restart
    outcomes: Floats = np.empty((0, 1))
    out: Genomes | None = None  # bred, and not yet evaluated
    shape: tuple[Floats, Floats, float] | None = None
    has_begun: bool = False


class Guided(Crossover, Observer):
    """Children are those of many candidates that a model of the evaluations so far finds most promising.

    The model is a quadratic with a smooth remainder (kriging), fitted near the best genome. It learns from
    every evaluation of the run, whoever proposed it, and models each constraint too. The search starts
    at the centre of the box. A step takes a few milliseconds, so it suits objectives that take longer.

    Example:
        >>> import evoframe as ef
        >>> keys = {"mutation": "none", "population": 2, "stop": {"evaluations": 20}, "seed": 1}
        >>> bowl = lambda x: ((x - [1, 2, 3]) ** 2).sum()
        >>> ef.minimize(bowl, ef.Real(-5, 5, size=3), crossover="guided", **keys).best_genome.round(3)
        array([1., 2., 3.])
    """

    name = "guided"
    needs = "bounded"

    @classmethod
    def fits(cls, problem: Problem) -> bool:
        return problem.objectives == 1 and super().fits(problem)

    def fitted(self, problem: Problem, population: int) -> Self:
        if (count := coordinate_count(cast(Bounded, problem.space))) > MOST_COORDINATES:
            raise InputError(
                f"can model at most {MOST_COORDINATES} numbers and options of choices, got {count}; "
                "`cma_es` takes more"
            )
        return self

    def begin(self, genomes: Genomes, context: Context) -> None:
        state, coordinates = GuidedState(context.memory), _coordinates(context)
        if context.restarts:
            state.forget()
        elif state.has_begun:  # the last population had no value at all, so these stay random
            return
        state.has_begun, width = True, _RESTART_WIDTH if context.restarts else _OFF_CENTRE
        start = 0.5 + width * (context.rng.random((1, coordinates.count)) - 0.5)
        genomes[:1] = coordinates.genomes(start, genomes[0])
        genomes[1:] = _first_genomes(coordinates, genomes[0], len(genomes) - 1, context.rng)

    def observe(self, genomes: Genomes, outcomes: Floats, memory: Memory, problem: Problem) -> None:
        state = GuidedState(memory)
        if state.out is not None:  # a repair may have changed them, and then the oldest go
            unmatched = state.out[~are_among(state.out, genomes)]
            state.out = unmatched[max(0, len(genomes) + len(unmatched) - len(state.out)) :]
        _keep(state, genomes, outcomes, problem)

    def cross(self, genomes: Genomes, pool: Indices, context: Context) -> Genomes:
        state, coordinates, count = GuidedState(context.memory), _coordinates(context), len(pool)
        if len(context.outcomes) == len(genomes):  # migrants, say, were evaluated elsewhere
            _keep(state, genomes, context.outcomes, context.problem)
        # With one thread, the rounding is the same in any process, and such small matrices are quicker too.
        with _thread_pools().limit(limits=1, user_api="blas"), np.errstate(all="ignore"):
            children = _children(state, coordinates, genomes[0], count, context)
        out = children if state.out is None else np.concatenate((state.out, children))
        state.out = out[-MOST_MODELLED:].copy()
        return children

    def has_converged(self, context: Context) -> bool:
        state, coordinates = GuidedState(context.memory), _coordinates(context)
        if state.genomes is None:
            return False
        window = max(
            _WINDOW_EACH * coordinates.space.genes, _LEAST_SETTINGS_WINDOW * coordinates.are_settings, 20
        )
        window = max(window, 4 * len(context.genomes))
        if context.age * len(context.genomes) < window:  # the others were brought by the user
            return False
        return Evidence(state.genomes, state.outcomes, context.problem).has_stalled(window, context.best)


def _children(
    state: GuidedState, coordinates: Coordinates, parent: Genomes, count: int, context: Context
) -> Genomes:
    if state.genomes is None or not coordinates.count:
        return _first_genomes(coordinates, parent, count, context.rng)
    evidence = Evidence(state.genomes, state.outcomes, context.problem)
    if len(state.genomes) < _first_count(coordinates):
        return _first_genomes(coordinates, evidence.ranked[0], count, context.rng)
    chosen, shape, state.shape = state.genomes[:0], state.shape and Shape(*state.shape), None
    out = chosen if state.out is None else state.out
    # A first model catches up with any evaluations that the user has brought.
    fits = 1 if shape else int(np.clip(len(state.genomes) - _first_count(coordinates) - count, 1, _MOST_FITS))
    with suppress(np.linalg.LinAlgError):  # the points have drawn together
        if fit := fitted_near_best(coordinates, evidence, shape, fits):
            chosen = most_promising(fit, out, count, context.rng)
            likelier = fit.model.likelier_shape()
            state.shape = likelier[:] if np.isfinite(likelier.metric.sum() + likelier.weights.sum()) else None
    return np.concatenate((chosen, coordinates.space.sample(count - len(chosen), context.rng)))


def _first_count(coordinates: Coordinates) -> int:
    return _FIRST_SETTINGS if coordinates.are_settings else len(coordinates.numbers) + 2


def _first_genomes(coordinates: Coordinates, start: Genomes, count: int, rng: np.random.Generator) -> Genomes:
    if coordinates.are_settings:
        return coordinates.space.sample(count, rng)
    centre = coordinates.points(start[None]).clip(_FIRST_WIDTH / 2, 1 - _FIRST_WIDTH / 2)
    return coordinates.genomes(centre + _FIRST_WIDTH * (rng.random((count, coordinates.count)) - 0.5), start)


def _keep(state: GuidedState, genomes: Genomes, outcomes: Floats, problem: Problem) -> None:
    """Those that are new."""
    if state.genomes is not None:
        genomes, outcomes = np.concatenate((state.genomes, genomes)), stacked((state.outcomes, outcomes))
    rows = are_first(genomes).nonzero()[0]
    genomes, outcomes, rows = genomes[rows], outcomes[rows], np.arange(len(rows))
    if len(genomes) > _MOST_KEPT:  # the latest, and the best of the others
        order, first_late = Evidence(genomes, outcomes, problem).order, len(genomes) - _MOST_KEPT // 2
        rows = np.append(np.sort(order[order < first_late][: _MOST_KEPT // 3]), rows[first_late:])
    state.genomes, state.outcomes = genomes[rows], outcomes[rows]


def _coordinates(context: Context) -> Coordinates:
    return Coordinates(cast(Bounded, context.problem.space))


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()
