"""What `auto` runs for permutations."""

from evoframe.algorithms.limits import discrete_stop
from evoframe.core.algorithm import Task
from evoframe.core.keys import Keys


def recipe(task: Task) -> Keys:
    if not task.problem.space.has("permutation") or task.noisy:  # a lone walker would follow its luck
        return {}
    members: list[str | Keys] = ["annealing"]
    if task.cached:  # the annealer keeps near its best, and would soon find nothing that is not cached
        members.append({"algorithm": "ga", "share": 0.25, "restart": {"patience": 10}})
    return {"portfolio": members, "stop": discrete_stop(task.problem.space)}
