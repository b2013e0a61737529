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
_LEAST_FOR_CMA = 100  # evaluations for each gene; on fewer, its share would not reach the front
# Steps without a gain after which the annealer takes other weights, for each 1000 evaluations of the budget.
# Fewer give more points of the front, and more give better ones.
_PATIENCE_OF_ORDERS, _PATIENCE_OF_GENES = 0.5, 2.0


def by_dominance(task: Task) -> str:
    return "nsga2" if task.problem.objectives == 2 else "nsga3"


def members(task: Task, classic: Keys) -> list[Keys]:
    """Empty where the search by dominance does best alone. `classic` holds the keys of `ga`."""
    problem, budget = task.problem, task.evaluations or _USUAL_EVALUATIONS
    if task.noisy or problem.objectives > _MOST_FOR_SUMS:  # the learners trust single values
        return []
    # A smaller population reaches the front sooner, and a larger one is less often caught on a false one.
    size = min(classic["population"], round(0.8 * math.sqrt(budget)))

    def ranking(population: int, recalled: float, **keys: object) -> Keys:
        """The more it recalls of the run's front, the sooner it follows the others, right or wrong."""
        population = max(population, _LEAST_POPULATION)
        recall = math.ceil(recalled * (task.population or population))
        survival = merge_choice(classic["survival"], {"recall": recall})
        return {"algorithm": by_dominance(task), "population": population, "survival": survival, **keys}

    single = replace(task, problem=problem.as_one_cost())
    if any(kind.recipe(single) for kind in (labels, bits, orders)):
        return [ranking(size // 2, 0.25), _annealer(task, budget)]
    if not problem.space.has("bounded") or budget < _LEAST_FOR_CMA * problem.space.genes:
        return [ranking(size, 0.1)]
    if not problem.constrained:
        if problem.objectives > 2:  # sums took more from the rest of a surface than they added
            return [] if size == classic["population"] else [ranking(size, 0)]
        return [ranking(size, 0.25), _cma(share=0.25, patience=20)]
    return [  # strict ranking refines the edge of the feasible region, and an allowance crosses its gaps
        ranking(size, 0.1, crossover="sbx", share=1.5),
        ranking(size, 0.1, constraint_handling="allowance"),
        _cma(share=0.4, patience=10),
    ]


def _annealer(task: Task, budget: int) -> Keys:
    pace, share = (
        (_PATIENCE_OF_ORDERS, 5.0) if task.problem.space.has("permutation") else (_PATIENCE_OF_GENES, 2.0)
    )
    restart = {"patience": max(5, round(pace * budget / 1000))}
    return {"algorithm": "annealing", "weights": "varying", "share": share, "restart": restart}


def _cma(share: float, patience: int) -> Keys:
    restart = {"patience": patience, "population_growth": 1}
    return {"algorithm": "cma_es", "weights": "varying", "share": share, "restart": restart}
