"""Fill a DEAP toolbox from a config."""

import os
from collections.abc import Mapping
from typing import Any


def register(
    toolbox: Any, config: str | os.PathLike[str] | Mapping[str, Any], individual: type | None = None
) -> None:
    """Register a config's problem and operators, ready for `eaSimple` and DEAP's other algorithms.

    The toolbox gets `individual`, `population`, `evaluate`, `clone`, `select`, `mate` and `mutate`, which
    includes the local search. DEAP's loop takes the place of the engine's, so `survival`, `schedule`,
    `restart`, `stop` and `seed` play no part. With constraints, a fitness starts with the total violation.

    Args:
        toolbox: A `deap.base.Toolbox`.
        config: The path of a YAML file, or a mapping of its keys.
        individual: A class from `deap.creator` to hold the genes; by default, a list with a fitness.

    Example:
        >>> from deap.base import Toolbox
        >>> toolbox = Toolbox()
        >>> register(toolbox, {"problem": {"name": "onemax", "size": 4}})
        >>> toolbox.evaluate([1, 0, 1, 1])
        (3.0,)
    """
    from evoframe.deap.configured import Configured  # only this needs the engine

    Configured.load(config, individual).register_in(toolbox)
