"""Call a user's objective or constraint on a batch, whether it is plain, vectorised or compiled."""

import time
from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from evoframe.compute.arrays import Array, Floats
from evoframe.compute.kernels import kernel
from evoframe.compute.threads import Threads
from evoframe.problems.returns import Expectation

_PLAIN_NUMBERS = (float, np.integer)  # by far the commonest returns, and they need no check


class UserFunction:
    """Gives a `(genomes, values)` table for decoded genomes, which the function is free to change."""

    def __init__(self, function: Callable[..., Any], expected: Expectation, vectorized: bool) -> None:
        self._function = function
        self._expected = expected
        self._vectorized = vectorized
        self._compiled = numba.extending.is_jitted(function)
        self.batched = vectorized or self._compiled

    def values(self, decoded: Any, threads: Threads) -> Floats:
        if self._vectorized:
            return self._expected.table(self._function(decoded), len(decoded))
        if len(decoded) == 1:
            returned = self._function(decoded[0])
            if isinstance(returned, _PLAIN_NUMBERS) and self._expected.width in (None, 1):
                return np.array(returned, np.float64, ndmin=2)
            return self._expected.row(returned)[None]
        if self._compiled and isinstance(decoded, np.ndarray) and decoded.dtype.kind in "if":
            return self._in_compiled_loop(decoded, threads)
        return _stacked([self._expected.row(self._function(genome)) for genome in decoded])

    def _in_compiled_loop(self, decoded: Array, threads: Threads) -> Floats:
        """The first genome goes through Python, which checks what comes back and shows what a call costs."""
        began = time.perf_counter_ns()
        returned = self._function(decoded[0].copy())
        work = (time.perf_counter_ns() - began) * len(decoded)
        first = self._expected.row(returned)
        values = np.empty((len(decoded), len(first)))
        values[0] = first
        loop = _each_number if np.isscalar(returned) else _each_sequence
        arguments = (self._function, decoded[1:], values[1:])
        try:
            # Only `nogil` says that the function is safe in threads: one that uses `parallel` may not be.
            if getattr(self._function, "targetoptions", {}).get("nogil"):
                threads.share(loop, len(decoded) - 1, *arguments, work=work)
            else:
                loop(*arguments, 0, len(decoded) - 1)
        except (numba.core.errors.NumbaError, _RaggedError):  # such as a tuple of mixed types, or object mode
            self._compiled = False
            return self.values(decoded, threads)
        return values


class _RaggedError(Exception):
    """A function returned more or fewer values than it did for the first genome."""


def _stacked(rows: list[Floats]) -> Floats:
    """Rows as a table. A constraint may give fewer values for some genomes; the missing ones are met."""
    table = np.zeros((len(rows), max(map(len, rows))))
    for target, row in zip(table, rows, strict=True):
        target[: len(row)] = row
    return table


# Not `kernel`: these are compiled for each user's function, so a cache on disk would only ever grow.
@numba.njit(nogil=True)  # type: ignore[untyped-decorator]
def _each_number(function: Any, genomes: Array, values: Floats, start: int, stop: int) -> None:
    genome = np.empty(genomes.shape[1], genomes.dtype)
    for row in range(start, stop):
        values[row, 0] = function(_copied(genomes, row, genome))


@numba.njit(nogil=True)  # type: ignore[untyped-decorator]
def _each_sequence(function: Any, genomes: Array, values: Floats, start: int, stop: int) -> None:
    genome = np.empty(genomes.shape[1], genomes.dtype)
    for row in range(start, stop):
        returned = function(_copied(genomes, row, genome))
        if len(returned) != values.shape[1]:
            raise _RaggedError
        for column in range(values.shape[1]):
            values[row, column] = returned[column]


@kernel
def _copied(genomes: Array, row: int, genome: Array) -> Array:
    """A row in a buffer, so that the batch is still whole if it has to go through Python after all."""
    for gene in range(len(genome)):
        genome[gene] = genomes[row, gene]
    return genome
