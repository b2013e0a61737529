"""SciPy's `LinearConstraint` and `NonlinearConstraint`, which keep each value of a function within limits."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from evoframe.compute.arrays import Floats
from evoframe.compute.threads import Threads
from evoframe.core.space import Space
from evoframe.core.user_code import UserCode
from evoframe.errors import InputError, short_repr, wrong
from evoframe.objective.user_functions import UserFunction


class _Product(NamedTuple):
    """A matrix times a genome, or times each of a batch."""

    matrix: Any  # dense or sparse

    def __call__(self, genomes: Any) -> Floats:
        rows = np.asarray(genomes, np.float64).reshape(-1, self.matrix.shape[1])
        is_dense = isinstance(self.matrix, np.ndarray)  # BLAS would round by the size of the batch
        return np.asarray(np.einsum("ng,vg->nv", rows, self.matrix) if is_dense else (self.matrix @ rows.T).T)


@dataclass(frozen=True, eq=False)
class SciPyConstraint:
    """A function, and the limits of its values. It is called as the function is."""

    function: Any
    lows: Floats
    highs: Floats

    def __call__(self, *arguments: Any) -> Any:
        return self.function(*arguments)

    def require_fit(self, space: Space) -> None:
        if not isinstance(self.function, _Product):
            return
        genome = space.decode(space.sample(1, np.random.default_rng(0)))[0]
        if not isinstance(genome, np.ndarray) or genome.dtype.kind not in "biuf":
            raise wrong("constraints", f"can be a LinearConstraint only on numbers, got {short_repr(genome)}")
        if (columns := self.function.matrix.shape[1]) != genome.size:
            raise wrong("constraints", f"needs a column for each of the {genome.size} genes, got {columns}")


def from_scipy(given: Any) -> UserCode | None:
    """None for anything else. SciPy is not imported, since it is slow to load and may be absent."""
    if not (hasattr(given, "lb") and hasattr(given, "ub") and (hasattr(given, "A") or hasattr(given, "fun"))):
        return None
    try:
        lows, highs = np.broadcast_arrays(
            *(np.asarray(end, np.float64).ravel() for end in (given.lb, given.ub))
        )
    except (TypeError, ValueError):
        lows = highs = np.array([np.nan])
    if not ((lows <= highs) & (lows < np.inf) & (highs > -np.inf)).all():
        raise wrong("", f"needs limits with lb <= ub, got {short_repr(given.lb)} and {short_repr(given.ub)}")
    function = given.fun if hasattr(given, "fun") else _Product(given.A)
    if not callable(function):
        raise wrong("", f"needs a function as its `fun`, got {short_repr(function)}")
    return UserCode(SciPyConstraint(function, lows, highs))


class Gaps(NamedTuple):
    """Some values of a limited function as equalities or as inequalities: how far they are beyond a limit."""

    function: UserFunction
    limits: SciPyConstraint
    is_equality: bool

    def values(self, decoded: Any, threads: Threads) -> Floats:
        return self._beyond(self.function.values(decoded, threads))

    def row(self, genome: Any) -> Floats:
        return self._beyond(self.function.row(genome))

    def _beyond(self, values: Floats) -> Floats:
        lows, highs = self.limits.lows, self.limits.highs
        if len(lows) not in (1, values.shape[-1]):
            raise InputError(
                f"a NonlinearConstraint has {len(lows)} limits, but gave {values.shape[-1]} values"
            )
        with np.errstate(invalid="ignore"):  # an infinite value is within an infinite limit
            gaps: Floats = values - lows if self.is_equality else np.fmax(lows - values, values - highs)
        return gaps if len(lows) == 1 else gaps[..., (lows == highs) == self.is_equality]
