"""What `auto` runs for bits and unordered choices."""

from typing import cast

from evoframe.algorithms.limits import discrete_stop
from evoframe.core.algorithm import Task
from evoframe.core.keys import Keys
from evoframe.core.space import Space
from evoframe.genomes.box import CHOICE, Bounded
from evoframe.genomes.value_table import has_few_values

# A population averages over noise and ruggedness. Its share was set on the PBO benchmark.
_CLASSIC = {"algorithm": "ga", "share": 0.5, "restart": {"patience": 50, "tolerance": 0}}


def recipe(task: Task) -> Keys:
    space = task.problem.space
    if not _is_unordered(space):
        return {}
    members = [_CLASSIC] if task.noisy else ["annealing", "gomea", _CLASSIC]  # those two trust single values
    return {"portfolio": members, "stop": discrete_stop(space)}


def _is_unordered(space: Space) -> bool:
    if not has_few_values(space):
        return False
    if space.has("two_valued"):
        return True
    box = cast(Bounded, space).box
    return bool(((box.kinds == CHOICE) | (box.highs - box.lows <= 1)).all())
