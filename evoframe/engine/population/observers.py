"""Let operators learn from evaluations that they did not propose."""

from evoframe.compute.arrays import Floats, Genomes
from evoframe.engine.plan import Plan
from evoframe.engine.population.turns import in_play
from evoframe.engine.state import State


def show_observers(plan: Plan, state: State, genomes: Genomes, outcomes: Floats) -> None:
    for member in in_play(plan, state):
        if plan.recipes[member].weights:  # its costs change with each restart, so it sees only its population
            continue
        for operator in plan.recipes[member].observers:
            memory = state.demes[member].memories.setdefault(operator.role, {})
            operator.observe(genomes, outcomes, memory, plan.problem)
