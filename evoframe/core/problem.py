"""What the engine needs from a problem, and how a problem is declared."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar

from evoframe.compute.arrays import Array, Floats, Genomes
from evoframe.compute.threads import Threads
from evoframe.core.declarations import Declared
from evoframe.core.space import Space


class Problem(ABC):
    """A problem with its data loaded. It never changes, and it can be sent to another process."""

    space: Space
    maximise: tuple[bool, ...] = (False,)  # one for each objective
    constrained = False
    value_name = "value"  # what a summary calls the value
    runs_user_code = False  # so that evaluating may be slow, raise, or be worth sending to workers
    batched = True  # false when the objective takes one genome at a time, so a run can stop between two
    reading = ""  # how its file was understood, in one line

    @property
    def objectives(self) -> int:
        return len(self.maximise)

    @property
    def columns(self) -> int:
        """The width of an outcome: each objective's value and then, if constrained, the total violation."""
        return len(self.maximise) + self.constrained

    @abstractmethod
    def evaluate(self, genomes: Genomes, threads: Threads) -> Floats:
        """Outcomes in the problem's own sign and units: `(N, columns)`, or `(N,)` for a single column."""

    def violations(self, genomes: Genomes, threads: Threads) -> Floats:
        """The total violations alone, for when the values come from elsewhere."""
        return self.evaluate(genomes, threads)[:, -1]

    def repair(self, genomes: Genomes, threads: Threads) -> None:  # noqa: B027 (most problems need none)
        """Mend new genomes in place, before they are evaluated."""

    def distances(self, first: Genomes, second: Genomes) -> Floats:
        """Those of the space, unless unlike genomes can stand for the same solution."""
        return self.space.distances(first, second)

    def canonical(self, genomes: Genomes) -> Genomes:
        """One and the same genome for all that stand for one solution, such as mirror images."""
        return genomes

    def findings(self) -> list[str]:
        """What was found out about the problem's structure, for `evoframe check` to print."""
        return []

    def defaults(self, chosen: Mapping[str, str | None]) -> dict[str, Any]:
        """Settings that suit this problem, as YAML would give them; they override those of its space.

        `chosen` maps each role that the user filled to the operator's name, or to None for `none`.
        """
        return {}

    def details(self, genome: Array, value: float) -> dict[str, Any]:
        """Further figures about the best genome, for the summary and the JSON."""
        return {}


class ProblemSettings(Declared):
    """The `problem:` key: cheap to make and to check. Files are read by `build`."""

    role: ClassVar[str] = "problem"

    @abstractmethod
    def build(self) -> Problem:
        """Load or generate the data."""
