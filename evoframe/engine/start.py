"""The state of a run that has yet to breed, with the evaluations that the user already has."""

import numpy as np

from evoframe.compute.arrays import Floats, Genomes
from evoframe.core.outcomes import Report
from evoframe.core.ranking import score
from evoframe.engine.evaluation import archive, cache, extras
from evoframe.engine.front import archive as front_archive
from evoframe.engine.plan import Plan
from evoframe.engine.population.observers import show_observers
from evoframe.engine.state import Deme, Island, Population, State
from evoframe.errors import InputError


def new_state(plan: Plan) -> State:
    def with_demes(rng: np.random.Generator) -> State:
        return State(rng, [Deme() for _ in plan.recipes])

    rng = np.random.default_rng(plan.seed)
    if plan.islands is None:
        state = with_demes(rng)
    else:
        state = State(rng, islands=[Island(with_demes(stream)) for stream in rng.spawn(plan.islands.count)])
    plan.attributes.seed_apart([deme.memories for part in state.parts for deme in part.demes])
    if plan.initial is not None and plan.known:
        for part in state.parts:
            _take_known(plan, part, plan.initial, plan.known)
    return state


def _take_known(plan: Plan, state: State, genomes: Genomes, known: Report) -> None:
    """Each member's first population begins with the best of them."""
    problem, outcomes = plan.problem, known.outcomes
    state.initial = Population(genomes, outcomes, score(outcomes, problem)).best(len(genomes))
    if known.extras:
        extras.keep(problem, state, genomes, outcomes, known.extras)
    if plan.cache:
        cache.remember(problem.space, state.cache, genomes, outcomes)
    if plan.archive:
        archive.add(plan, state, genomes, outcomes)
    front_archive.add(plan, state, genomes, outcomes)
    show_observers(plan, state, genomes, outcomes)


def require_known_constraints(plan: Plan, outcomes: Floats) -> None:
    """Bare values pass for feasible, which would give a wrong answer if the objective reports constraints."""
    if plan.known and plan.known.outcomes.shape[1] == plan.problem.objectives < outcomes.shape[1]:
        raise InputError(
            "the objective reports constraints, and initial_values do not say whether their genomes meet "
            "them; give each as Evaluation(value, constraints=...), with [0] for a feasible one"
        )
