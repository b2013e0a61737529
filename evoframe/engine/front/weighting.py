"""Let a portfolio's members for one objective work on a front: each sees a weighted sum of the objectives.

Such a member begins from the front's best genome for its weights, as in two-phase local search (Paquete and
Stützle, 2003). Sums find only the front's convex parts. The members that rank by dominance fill in the rest,
and take up what the others have found.
"""

import numpy as np

from evoframe.compute.arrays import Floats
from evoframe.core.context import Best, Context
from evoframe.core.outcomes import weighted
from evoframe.engine.front import archive
from evoframe.engine.plan import Plan
from evoframe.engine.progress import leader
from evoframe.engine.state import Deme, Population, State

_MEMORY = "weights"
_LEAST_WEIGHT = 0.01  # so that an end of the front is not poor in the other objectives for nothing
_GOLDEN = (5**0.5 - 1) / 2


def choose_weights(plan: Plan, state: State, member: int) -> None:
    """For a new population. They apply to the values as they are, and the sum is minimised."""
    deme, weights = state.demes[member], plan.recipes[member].weights
    if weights == "varying":
        turn = deme.restarts + (deme.population is not None)
        factors = _direction(turn, plan.problem.objectives, state.rng) / _spans(plan, state)
    else:
        factors = np.array(weights, float)
    deme.memories[_MEMORY] = {"factors": np.where(plan.problem.maximise, -factors, factors)}


def show_sums(plan: Plan, state: State, deme: Deme, context: Context) -> None:
    """Put the context in terms of the member's own objective."""
    context.weights = deme.memories.get(_MEMORY, {}).get("factors", np.ones(plan.problem.objectives))
    if deme.population:
        context.outcomes = weighted(deme.population.outcomes, context.weights)
    best = start(plan, state, context)
    context.best = best and Best(best.genomes[0], weighted(best.outcomes, context.weights)[0])


def start(plan: Plan, state: State, context: Context) -> Population | None:
    """The front's best member for the context's weights."""
    front = archive.kept(plan, state)
    if not len(front.costs):
        return None
    row, _ = leader(context.problem, weighted(front.outcomes, context.weights))
    return Population(front.genomes[row : row + 1], front.outcomes[row : row + 1], np.zeros(1))


def _direction(turn: int, objectives: int, rng: np.random.Generator) -> Floats:
    """The middle of the front, each of its ends, and then anywhere; along a curve, in the widest gap."""
    if turn == 0:
        return np.ones(objectives)
    if turn <= objectives:
        return np.where(np.arange(objectives) == turn - 1, 1.0, _LEAST_WEIGHT)
    if objectives > 2:
        return rng.dirichlet(np.ones(objectives))
    share = (0.5 + (turn - objectives) * _GOLDEN) % 1
    return np.array([share, 1 - share])


def _spans(plan: Plan, state: State) -> Floats:
    """Each objective's range on the front; or in the populations, where the front has none."""
    spans = np.ones(plan.problem.objectives)
    first = [population.outcomes for population in state.populations[:1]]
    for outcomes in (*first, archive.kept(plan, state).outcomes):
        values = outcomes[:, : len(spans)]
        if len(values := values[np.isfinite(values).all(axis=1)]):
            ranges = np.ptp(values / 2, axis=0)
            spans = np.where(ranges > 1e-300, ranges, spans)
    return spans
