"""What an objective returns when one call gives more than a value."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Evaluation:
    """The value, the constraints and the side outputs of one call of the objective.

    From a vectorised objective, the value, each constraint and each extra hold an item for each genome.

    Args:
        value: The objective's value, or a list of them for several objectives.
        constraints: Numbers that are at most 0 when they are met.
        equalities: Numbers that are 0, within the run's `tolerance`, when they are met.
        extras: Side outputs by name. They come back in `Result.extras`.

    Example:
        >>> import evoframe as ef
        >>> def beam(x):
        ...     stress = 1 / (x[0] * x[1] ** 2)
        ...     return ef.Evaluation(x[0] * x[1], constraints=[stress - 5], extras={"stress": stress})
        >>> result = ef.minimize(beam, [(0.1, 1), (0.1, 1)], stop={"evaluations": 3000}, seed=1)
        >>> round(result.best_value, 2), bool(result.extras["stress"] <= 5)
        (0.2, True)
    """

    value: Any
    constraints: Any = None
    equalities: Any = None
    extras: Mapping[str, Any] | None = None
