"""Spin problems from the user's data: a file, or objects in Python."""

import os
from typing import Any, Literal

from pydantic import Field

from evoframe.core.problem import ProblemSettings
from evoframe.errors import wrong
from evoframe.io.paths import ExistingFile
from evoframe.problems.spin.building import ising_of, ising_of_terms, maxcut_of, qubo_of
from evoframe.problems.spin.problem import CUT, QUADRATIC, SpinProblem
from evoframe.problems.spin.readers import read_ising, read_maxcut, read_qubo

_OBJECTS = "a square numpy or SciPy matrix, a {(u, v): weight} dict or a NetworkX graph"


class _FromData(ProblemSettings):
    def _is_in_file(self, *keys: str) -> bool:
        """Whether the data is in `file`, as opposed to `keys`; it must be in just one of the two."""
        given = [key for key in keys if getattr(self, key) is not None]
        has_file = dict(self)["file"] is not None
        if has_file and given:
            raise wrong(given[0], "cannot go with file; give one or the other")
        if not has_file and not given:
            raise wrong("file", f"is required, unless {keys[0]} is given")
        return has_file

    def __repr_args__(self) -> Any:
        return [(key, value) for key, value in self if value is not None]


class Ising(_FromData):
    """An Ising model. Minimises the energy H = -(sum(J s s) + sum(h s)), or the same with a plus sign."""

    name = "ising"
    file: ExistingFile | None = Field(default=None, description="Rows of `i j J`; a row `i i h` is a field.")
    couplings: Any = Field(
        default=None,
        description=f"J, in place of a file: {_OBJECTS}. A matrix is symmetric or triangular, and each bond "
        "counts once; its diagonal holds fields.",
    )
    fields: Any = Field(default=None, description="h, to go with `couplings`: a list, or a dict by label.")
    sign: Literal["minus", "plus"] = Field(
        description="The sign in front of the sums, minus or plus; public instances use both."
    )

    def __init__(self, couplings: Any = None, fields: Any = None, /, **keys: Any) -> None:
        super().__init__(**_with_positional(keys, couplings=couplings, fields=fields))

    def build(self) -> SpinProblem:
        if self._is_in_file("couplings", "fields") and self.file:
            return ising_of_terms(read_ising(self.file), self.sign)
        return ising_of(self.couplings, self.fields, self.sign)


class MaxCut(_FromData):
    """Split a graph's nodes into sides +1 and -1. Maximises the weight of the edges between the sides."""

    name = "maxcut"
    file: ExistingFile | None = Field(
        default=None, description="`n m`, then rows of `i j weight`, as in Gset."
    )
    graph: Any = Field(
        default=None, description=f"In place of a file: {_OBJECTS}. A matrix is symmetric or triangular."
    )

    def __init__(self, graph: Any = None, /, **keys: Any) -> None:
        super().__init__(**_with_positional(keys, graph=graph))

    def build(self) -> SpinProblem:
        if self._is_in_file("graph") and self.file:
            return SpinProblem(read_maxcut(self.file), CUT, maximise=True)
        return maxcut_of(self.graph)


class Qubo(_FromData):
    """A quadratic form in bits. Minimises or maximises x'Qx."""

    name = "qubo"
    file: ExistingFile | None = Field(
        default=None,
        description="`n entries`, then rows of `i j q` for one triangle of a symmetric Q, as in OR-Library.",
    )
    matrix: Any = Field(
        default=None, description=f"Q, in place of a file: {_OBJECTS}. Every entry counts once."
    )
    sense: Literal["min", "max"] = Field(default="min", description="Whether to minimise or to maximise.")

    def __init__(self, matrix: Any = None, /, **keys: Any) -> None:
        super().__init__(**_with_positional(keys, matrix=matrix))

    def build(self) -> SpinProblem:
        if self._is_in_file("matrix") and self.file:
            return SpinProblem(read_qubo(self.file), QUADRATIC, self.sense == "max")
        return qubo_of(self.matrix, self.sense == "max")


def _with_positional(keys: dict[str, Any], **positional: Any) -> dict[str, Any]:
    first = next(iter(positional))
    if isinstance(positional[first], str | os.PathLike):
        positional["file"] = positional.pop(first)
    for key, value in positional.items():
        if value is not None and key in keys:
            raise wrong(key, "is given twice")
    return {key: value for key, value in positional.items() if value is not None} | keys
