"""Copy each island's best members to its neighbours."""

import numpy as np

from evoframe.engine.plan import Islands, Plan
from evoframe.engine.state import Population, State
from evoframe.operators.fingerprints import fingerprints
from evoframe.operators.ranking import score


def migrate(plan: Plan, rules: Islands, states: list[State]) -> None:
    """All leave before any arrives. An island that is still warming up takes nobody in."""
    leaving = [_best(state.population, rules.migrants) for state in states if state.population]
    for index, state in enumerate(states):
        heat = plan.heat(state.restarts, state.age)
        if state.population is None or (heat and heat.warming_up):
            continue
        sources = [leaving[index - 1]] if rules.topology == "ring" else leaving[:index] + leaving[index + 1 :]
        state.population = _joined(plan, state.population, sources)


def _best(population: Population, count: int) -> Population:
    rows = np.argsort(-population.scores, kind="stable")[:count]
    return Population(*(column[rows] for column in population))


def _joined(plan: Plan, natives: Population, sources: list[Population]) -> Population:
    """Newcomers replace the worst natives, and at most half of them. Copies of anyone present stay out."""
    genomes, outcomes, _ = (np.concatenate(column) for column in zip(*sources, strict=True))
    prints, rows = np.unique(fingerprints(genomes), return_index=True)
    rows = np.sort(rows[~np.isin(prints, fingerprints(natives.genomes))])
    if not len(rows):
        return natives
    arrivals = Population(genomes[rows], outcomes[rows], score(outcomes[rows], plan.problem))
    arrivals = _best(arrivals, len(natives.genomes) // 2)
    places = np.argsort(natives.scores, kind="stable")[: len(arrivals.genomes)]
    genomes, outcomes = natives.genomes.copy(), natives.outcomes.copy()
    genomes[places], outcomes[places] = arrivals.genomes, arrivals.outcomes
    return Population(genomes, outcomes, score(outcomes, plan.problem))
