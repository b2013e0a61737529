"""What `auto` runs for permutations."""

from evoframe.algorithms.limits import discrete_stop
from evoframe.core.algorithm import Task
from evoframe.core.keys import Keys


def recipe(task: Task) -> Keys:
    if not task.problem.space.has("permutation") or task.noisy:  # a lone walker would follow its luck
        return {}
    return {"portfolio": ["annealing"], "stop": discrete_stop(task.problem.space)}
