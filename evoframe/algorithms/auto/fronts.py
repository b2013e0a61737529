"""What `auto` runs for several objectives."""

from evoframe.core.algorithm import Task
from evoframe.core.keys import Keys


def recipe(task: Task) -> Keys:
    return {"algorithm": "nsga2" if task.problem.objectives == 2 else "nsga3"}
