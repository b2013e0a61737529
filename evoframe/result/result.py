"""What a run hands back."""

import json
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from evoframe.compute.arrays import Floats, Genomes
from evoframe.core.context import Best
from evoframe.core.outcomes import stacked
from evoframe.core.problem import Problem
from evoframe.engine.bookkeeping import leader, rank_key
from evoframe.engine.extras import extras_of
from evoframe.engine.plan import Plan
from evoframe.engine.state import HistoryRow, State
from evoframe.errors import InputError
from evoframe.operators.ranking import pareto_front
from evoframe.plotting.pictures import Run, draw_run
from evoframe.result.ranked import RankedGenomes, archive_of, population_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """A run's outcome. Values are in the problem's own sign and units, genomes as the objective sees them.

    With several objectives, `front` holds the values of the Pareto front and `front_genomes` its genomes,
    and `best_value` and `best_genome` are its most balanced member. They are None if nothing was evaluated.
    """

    best_value: Any
    best_genome: Any
    feasible: bool
    generations: int
    evaluations: int
    seconds: float
    stop_reason: str | None
    seed: int
    restarts: int
    failures: int
    details: dict[str, Any]
    extras: dict[str, Any]
    front: Floats | None = field(repr=False)
    front_genomes: Any = field(repr=False)
    population: RankedGenomes = field(repr=False)
    archive: RankedGenomes | None = field(repr=False)
    _problem: Problem | None = field(repr=False)  # to draw; the user's code would make a result unpicklable
    _state: State = field(repr=False)
    _generations_seen: int = field(repr=False)
    _columns: tuple[str, ...] = field(repr=False)

    @property
    def history(self) -> list[dict[str, float]]:
        """A row for each generation: generation, evaluations, best, mean and diversity."""
        return [
            dict(zip(self._columns, row, strict=False))
            for row in self._state.history[: self._generations_seen]
        ]

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw convergence or the front, diversity, and any tour or 2D lattice; into a file, if given."""
        return draw_run(Run(self.history, self.best_genome, self.front, self._problem), path)

    def to_json(self) -> str:
        """One strict JSON object: every field but the history, with the details among them."""
        fields = {key: value for key, value in vars(self).items() if not key.startswith("_")}
        if self.front is None:
            del fields["front"], fields["front_genomes"]
        if not self.extras:
            del fields["extras"]
        del fields["population"], fields["archive"]
        details = fields.pop("details")
        return json.dumps(strict(fields | details), allow_nan=False)


def history_columns(plan: Plan) -> tuple[str, ...]:
    """Only a portfolio's history says which member found the best."""
    return HistoryRow._fields if len(plan.recipes) > 1 else HistoryRow._fields[:-1]


def summarise(plan: Plan, state: State, reason: str | None) -> Result:
    """The result of a run so far; `reason` is None while it goes on."""
    problem, front, front_genomes = plan.problem, None, None
    best = best_so_far(plan, state)
    if problem.objectives > 1 and best:
        genomes, outcomes = _front(plan, state)
        front, front_genomes = outcomes[:, : problem.objectives], problem.space.decode(genomes)
        row = _most_balanced(np.where(problem.maximise, -front, front))
        best = Best(genomes[row], outcomes[row])
    if best is None and reason not in (None, "interrupted"):
        raise InputError(
            f"the objective gave no usable value in {state.evaluations} evaluations, only NaN, the worst "
            "infinity or failures"
        )
    value: Any = best and (
        float(best.outcome[0]) if front is None else best.outcome[: problem.objectives].copy()
    )
    return Result(
        best_value=value,
        best_genome=best and problem.space.decode(best.genome[None])[0],
        feasible=best is not None and not best.outcome[problem.objectives :].any(),
        generations=state.generations,
        evaluations=state.evaluations
        + sum(len(part.partial_population.genomes) for part in state.parts if part.partial_population),
        seconds=state.seconds,
        stop_reason=reason,
        seed=plan.seed,
        restarts=state.restarts,
        failures=state.failures,
        details=problem.details(best.genome, value) if best else {},
        extras=extras_of(state, best.genome[None], best.outcome[None, : problem.objectives])[0]
        if best
        else {},
        front=front,
        front_genomes=front_genomes,
        population=population_of(plan, state),
        archive=archive_of(plan, state),
        _problem=None if problem.runs_user_code else problem,
        _state=state,
        _generations_seen=len(state.history),
        _columns=history_columns(plan),
    )


def best_so_far(plan: Plan, state: State) -> Best | None:
    if state.islands:
        bests = [best_so_far(plan, part) for part in state.parts]
        return min(bests, key=lambda best: rank_key(plan.problem, best))
    for genomes, outcomes in () if plan.rescore and state.best else state.unfinished():
        row, key = leader(plan.problem, outcomes)
        if key < state.record:
            return Best(genomes[row], outcomes[row])
    return state.best


def _front(plan: Plan, state: State) -> tuple[Genomes, Floats]:
    parts = [part for each in state.parts for part in (*each.populations, *each.unfinished())]
    genomes, outcomes = np.concatenate([part[0] for part in parts]), stacked([part[1] for part in parts])
    rows = pareto_front(outcomes, plan.problem)
    rows = rows[np.argsort(outcomes[rows, 0], kind="stable")]
    return genomes[rows], outcomes[rows]


def _most_balanced(costs: Floats) -> int:
    """The member whose worst objective, on the scale of the front, is least bad."""
    with np.errstate(all="ignore"):
        scaled = (costs - costs.min(axis=0)) / np.ptp(costs, axis=0)
    return int(np.nan_to_num(scaled).max(axis=1).argmin())


def strict(value: Any) -> Any:
    """JSON has no infinity and no NaN, and knows few types."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist() if value.dtype.kind in "iub" else strict(value.tolist())
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {str(key): strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    return value if value is None or isinstance(value, int | str) else str(value)
