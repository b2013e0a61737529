"""CMA-ES as a whole: its operator, population and restarts."""

import math
from typing import Any, Literal

from evoframe.algorithms.cma_es.operator import Cma
from evoframe.algorithms.limits import numeric_stop, onto_equalities, tolerant_of_violations
from evoframe.core.algorithm import BARE, OneObjective, Task

_ENDLESS = 10**9


class CmaEs(OneObjective):
    """CMA-ES: samples from a Gaussian that learns its place, size and shape. The best for smooth functions.

    It follows narrow valleys in any direction. When it has converged it begins again with twice the
    population (IPOP; Auger and Hansen, 2005), which suits rugged functions that have an overall trend. The
    crossover `cma` does the work.
    """

    name = "cma_es"
    needs = "bounded"

    step: float = Cma.model_fields["step"]  # type: ignore[assignment]
    covariance: Literal["auto", "full", "diagonal"] = Cma.model_fields["covariance"]  # type: ignore[assignment]

    def recipe(self, task: Task) -> dict[str, Any]:
        genes = task.problem.space.genes
        population, patience = (
            4 + int(3 * math.log(max(genes, 2))),
            min(60 + 10 * genes, 1000),
        )  # Hansen's size
        if task.noisy:  # records are then mere luck, and a restart would throw the average away
            population, patience = 2 * population, _ENDLESS
        return BARE | {
            "population": population,
            "selection": {
                "name": "random",
                "replace": False,
            },  # the quickest, since CMA-ES ignores the parents
            "crossover": {"name": "cma", "noisy": task.noisy, **dict(self)},
            "local_search": onto_equalities(task.problem),
            "survival": {"name": "generational", "elites": 0},
            "constraint_handling": tolerant_of_violations(task.problem, "allowance"),
            "restart": {"patience": patience, "population_growth": 2, "tolerance": 0},
            "stop": numeric_stop(task.problem),
        }
