"""What `auto` runs for numbers. The shares were set on the BBOB and the constrained benchmarks."""

from typing import cast

from evoframe.algorithms.auto.opening import opening
from evoframe.algorithms.limits import MANY_GENES, numeric_stop, tolerant_of_violations
from evoframe.core.algorithm import Task
from evoframe.core.keys import Keys
from evoframe.genomes.box import CONTINUOUS, Bounded, Box

_FEW_VALUES = 16  # of a gene, so that a Gaussian has little room to narrow down
_MANY_GENES = 10  # fewer are soon searched one at a time


def recipe(task: Task) -> Keys:
    problem = task.problem
    if not problem.space.has("bounded"):
        return {}
    is_coarse = _is_coarse(cast(Bounded, problem.space).box)
    members = [
        {"algorithm": "cma_es"},
        {"algorithm": "coordinate_search", "share": 0.5 if is_coarse else 0.6},
        {"algorithm": "shade", "share": 0.25 if is_coarse else 0.2},
        _classic(task) if is_coarse else _local_cma(problem.space.genes),
    ]
    if not is_coarse and (task.noisy or problem.space.genes > MANY_GENES):  # the others would get nowhere
        members = [members[0], {"algorithm": "coordinate_search", "share": 0.6 if task.noisy else 0.3}]
    return {"portfolio": members + opening(task), "stop": numeric_stop(problem)}


def _is_coarse(box: Box) -> bool:
    """Whether there are many genes, and nearly all are small counts, labels or choices."""
    spans = (box.highs - box.lows)[is_free := box.highs > box.lows]
    coarse = int(((box.kinds[is_free] != CONTINUOUS) & (spans < _FEW_VALUES)).sum())
    return coarse >= max(_MANY_GENES, 0.9 * len(spans))


def _local_cma(genes: int) -> Keys:
    """Many short runs, for basins that give no hint of each other."""
    restart = {"patience": min(30 + 5 * genes, 500), "population_growth": 1}
    return {"algorithm": {"name": "cma_es", "step": 0.02}, "share": 0.25, "restart": restart}


def _classic(task: Task) -> Keys:
    """The genome's own operators, which mix the genes of good parents."""
    return {
        "algorithm": "ga",
        "share": 8.0,
        "constraint_handling": tolerant_of_violations(task.problem, "allowance"),
        "restart": {"patience": 100, "population_growth": 1.5, "tolerance": 0},
    }
