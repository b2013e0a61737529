"""An algorithm is a named recipe or portfolio, with parameters of its own."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from evoframe.core.declarations import Declared
from evoframe.core.problem import Problem
from evoframe.core.space import Trait

# Lay a recipe over this, and it takes no optional part from the classic one.
BARE: dict[str, Any] = dict.fromkeys(("crossover", "mutation", "local_search", "schedule", "restart"))


@dataclass(frozen=True)
class Task:
    """What an algorithm may know when it writes its recipe.

    Attributes:
        problem: The problem, with its `space`.
        evaluations: About how many the run may make, also if its budget is in generations. None without one.
        population: The size that the user gave, if any.
        chosen: For each role that the user filled, the operator's name, or None for `none`.
        noisy: Whether the user has asked for `rescore`.

    Example:
        >>> import evoframe as ef
        >>> class Sized(Algorithm):
        ...     def recipe(self, task):
        ...         return {"population": max(4, task.evaluations // 50)}
        >>> len(ef.maximize(sum, ef.Binary(9), algorithm=Sized(), stop={"evaluations": 400}).population)
        8
    """

    problem: Problem
    evaluations: int | None
    population: int | None
    chosen: Mapping[str, str | None]
    noisy: bool


class Algorithm(Declared):
    """A way to search. Subclass it, declare parameters as annotated fields, and write `recipe`.

    Example:
        >>> import evoframe as ef
        >>> class HillClimber(Algorithm):
        ...     name = "hill_climber"
        ...     children: int = 8
        ...     def recipe(self, task):
        ...         best_only = {"name": "truncation", "fraction": 0.01}
        ...         return {"population": self.children, "selection": best_only, "crossover": "none"}
        >>> ef.maximize(sum, ef.Binary(30), algorithm="hill_climber", stop={"target": 30}).algorithm
        'hill_climber'
    """

    role: ClassVar[str] = "algorithm"
    needs: ClassVar[Trait | None] = None  # of a genome

    @classmethod
    def fits(cls, problem: Problem) -> bool:
        """Whether it can work on this problem at all. By default, whether the genome has what it `needs`."""
        return cls.needs is None or problem.space.has(cls.needs)

    @abstractmethod
    def recipe(self, task: Task) -> dict[str, Any]:
        """Its keys, as YAML would give them: those of one recipe, or a `portfolio`; and perhaps `stop`.

        A key that is left out comes from `ga`, or from the `algorithm` that the recipe names.
        """


class OneObjective(Algorithm):
    """An algorithm that follows a single best value."""

    @classmethod
    def fits(cls, problem: Problem) -> bool:
        return problem.objectives == 1 and super().fits(problem)


class Solver(Algorithm):
    """The name of a built-in problem's own defaults, which offer it under the key `algorithm`."""

    solves: ClassVar[type[Problem]]

    @classmethod
    def fits(cls, problem: Problem) -> bool:
        return isinstance(problem, cls.solves)

    def recipe(self, task: Task) -> dict[str, Any]:
        own = task.problem.defaults(task.chosen)  # its operators reach every recipe through `ga`
        return {key: own[key] for key in ("portfolio", "turns") if key in own}
