"""What `auto` runs for several objectives: a search by dominance, and learners that see weighted sums.

The shares and the sizes were set on the benchmarks `front_quality` and `fronts`.
"""

import math
from dataclasses import replace

from evoframe.algorithms.auto import bits, labels, orders
from evoframe.core.algorithm import Task
from evoframe.core.keys import Keys, merge_choice

_USUAL_EVALUATIONS = 25_000  # of a run without a budget
_LEAST_POPULATION = 8
_MOST_FOR_SUMS = 3  # objectives; a few sums say little about a front of more
# Steps without a gain after which the annealer takes other weights, for each 1000 evaluations of the budget.
# Fewer give more points of the front, and more give better ones.
_PATIENCE_OF_ORDERS, _PATIENCE_OF_GENES = 0.5, 1.0


def by_dominance(task: Task) -> str:
    return "nsga2" if task.problem.objectives == 2 else "nsga3"


def members(task: Task, classic: Keys) -> list[Keys]:
    """None where the search by dominance does best alone. `classic` are the keys of `ga`."""
    problem, budget = task.problem, task.evaluations or _USUAL_EVALUATIONS
    if task.noisy or problem.objectives > _MOST_FOR_SUMS:  # the learners trust single values
        return []
    size = min(classic["population"], round(0.8 * math.sqrt(budget)))

    def ranking(population: int, **keys: object) -> Keys:
        population = max(population, _LEAST_POPULATION)
        survival = merge_choice(classic["survival"], {"recall": (task.population or population) // 4})
        return {"algorithm": by_dominance(task), "population": population, "survival": survival, **keys}

    single = replace(task, problem=problem.as_one_cost())
    if any(kind.recipe(single) for kind in (labels, bits, orders)):
        return [ranking(size // 2), _annealer(task, budget)]
    if not problem.space.has("bounded"):
        return [ranking(size)]
    if problem.constrained:  # an allowance crosses infeasible ground, and strict ranking refines the edge
        return [ranking(size // 2), ranking(size // 2, constraint_handling="allowance"), _cma(0.7)]
    return [ranking(size), _cma(0.25)]


def _annealer(task: Task, budget: int) -> Keys:
    pace = _PATIENCE_OF_ORDERS if task.problem.space.has("permutation") else _PATIENCE_OF_GENES
    restart = {"patience": max(5, round(pace * budget / 1000))}
    return {"algorithm": "annealing", "weights": "varying", "share": 5.0, "restart": restart}


def _cma(share: float) -> Keys:
    restart = {"patience": 20, "population_growth": 1}
    return {"algorithm": "cma_es", "weights": "varying", "share": share, "restart": restart}
