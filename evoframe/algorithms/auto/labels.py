"""What `auto` runs for many labels, and for whole numbers that may be labels.

The shares were set on the labels benchmark.
"""

from evoframe.algorithms.limits import discrete_stop
from evoframe.core.algorithm import Task
from evoframe.core.keys import Keys
from evoframe.genomes.value_table import COUNT, has_few_values, has_more_than_bits, may_be_counts, value_table

_MANY_GENES = 10  # fewer are soon searched one at a time
_MOST_LABELS = 256  # more values are taken for a quantity
_FEW_VALUES = 16  # of a gene, so that a Gaussian has little room to narrow down
_LEAST_BUDGET = 30  # evaluations for each gene; on less, finding out about the order costs too much

_LEAD = 8.0  # the annealer's share over that of all the others; a walk gains little from their finds
_DEFERENCE = 200.0  # on counts with many values, where CMA-ES is often ahead and needs its turns early
_MILD_DEFERENCE = 4.0  # on those with few, where the annealer is


def recipe(task: Task) -> Keys:
    space = task.problem.space
    if task.noisy or space.genes < _MANY_GENES or not (has_few_values(space) and has_more_than_bits(space)):
        return {}
    if not may_be_counts(space):
        members: list[Keys] = [{"algorithm": "annealing", "share": _LEAD}, {"algorithm": "gomea"}]
        return {"portfolio": members, "stop": discrete_stop(space)}
    values = int(value_table(space)[:, COUNT].max())
    if values > _MOST_LABELS or (task.evaluations and task.evaluations < _LEAST_BUDGET * space.genes):
        return {}
    deference = _DEFERENCE if values > _FEW_VALUES else _MILD_DEFERENCE
    moves = {"name": "learned_flip", "deference": deference}
    members = [
        {"algorithm": "annealing", "share": _LEAD, "mutation": moves},
        {"algorithm": "cma_es", "share": 0.8},
        {"algorithm": "shade", "share": 0.2},
    ]
    return {"portfolio": members, "stop": discrete_stop(space)}
