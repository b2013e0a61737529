"""The default portfolio for bits and unordered choices."""

from typing import Any, cast

import numpy as np

from evoframe.config.portfolios.annealer import CHILDREN, annealer
from evoframe.core.problem import Problem
from evoframe.core.space import Space
from evoframe.genomes.box import CHOICE, Bounded
from evoframe.genomes.value_table import COUNT, has_few_values, value_table


def portfolio(problem: Problem) -> dict[str, Any]:
    if not _is_unordered(problem.space):
        return {}
    counts = value_table(problem.space)[:, COUNT]
    changes = int(counts.sum()) - len(counts)  # of one gene
    genomes = 2 ** min(float(np.log2(counts).sum()), 20)
    thorough = 10 + round(4 * genomes / CHILDREN)  # enough to have seen a tiny space
    patience = min(thorough, 100 + 20 * changes, 4000)
    stop = {"generations": min(max(100 * changes, 6000), 30_000), "patience": patience}
    return {
        "portfolio": [annealer(problem, "learned_flip", growth=1.1), _mixing(), _textbook()],
        "stop": stop,
    }


def _is_unordered(space: Space) -> bool:
    if not has_few_values(space):
        return False
    if space.has("two_valued"):
        return True
    box = cast(Bounded, space).box
    return bool(((box.kinds == CHOICE) | (box.highs - box.lows <= 1)).all())


def _textbook() -> dict[str, Any]:
    """The single recipe, whose population averages over noise and ruggedness."""
    return {"share": 0.5, "restart": {"patience": 50, "tolerance": 0}}


def _mixing() -> dict[str, Any]:
    """For genes that only pay together."""
    return {
        "population": CHILDREN,
        "selection": {"name": "random", "replace": False},
        "crossover": "optimal_mixing",
        "mutation": "none",
        "survival": "plus",
        "restart": "none",
    }
