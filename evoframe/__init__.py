"""Fast genetic algorithms around roulette-wheel selection by stochastic acceptance.

The public surface is `__all__` here and in `evoframe.core`, `.sampling`, `.networks`, `.deap`,
`.dimod` and `.testing`.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from evoframe.api.comparing import compare
    from evoframe.api.running import maximize, minimize, resume, run
    from evoframe.api.stepping import GA
    from evoframe.errors import EvoframeError
    from evoframe.genomes import Binary, Integer, Mixed, Ordinal, Permutation, Real, Spin, Subset
    from evoframe.objective.evaluation import Evaluation
    from evoframe.problems.spin.declared import Ising, MaxCut, Qubo
    from evoframe.result.result import Result

__version__ = "0.1.0"
__all__ = [
    "GA",
    "Binary",
    "Evaluation",
    "EvoframeError",
    "Integer",
    "Ising",
    "MaxCut",
    "Mixed",
    "Ordinal",
    "Permutation",
    "Qubo",
    "Real",
    "Result",
    "Spin",
    "Subset",
    "compare",
    "maximize",
    "minimize",
    "resume",
    "run",
]

# Loaded on first use, so that `evoframe --help` and `import evoframe.sampling` stay quick.
_HOMES = {
    "api.comparing": ("compare",),
    "api.running": ("maximize", "minimize", "resume", "run"),
    "api.stepping": ("GA",),
    "result.result": ("Result",),
    "genomes": ("Binary", "Integer", "Mixed", "Ordinal", "Permutation", "Real", "Spin", "Subset"),
    "objective.evaluation": ("Evaluation",),
    "errors": ("EvoframeError",),
    "problems.spin.declared": ("Ising", "MaxCut", "Qubo"),
}
_PUBLIC_MODULES = ("core", "deap", "dimod", "networks", "sampling", "testing")


def __dir__() -> list[str]:
    return [*__all__, *_PUBLIC_MODULES, "__version__"]


if not TYPE_CHECKING:  # or a type checker would accept any name

    def __getattr__(name: str) -> object:
        if name in _PUBLIC_MODULES:
            return importlib.import_module(f"evoframe.{name}")
        for home, names in _HOMES.items():
            if name in names:
                return getattr(importlib.import_module(f"evoframe.{home}"), name)
        raise AttributeError(f"module 'evoframe' has no attribute {name!r}")
