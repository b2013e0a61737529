"""Call a user's objective or constraint on a batch, whether it is plain, vectorised or compiled."""

import inspect
import time
from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numba
import numpy as np

from evoframe.compute.arrays import Array, Floats
from evoframe.compute.kernels import kernel
from evoframe.compute.threads import Threads
from evoframe.core.problem import Seed
from evoframe.objective.answers import Answers, Expectation, ragged_table


def requires_more(function: Callable[..., Any]) -> bool:
    """Whether a function cannot be called with a genome alone."""
    try:
        inspect.signature(function).bind(None)
    except TypeError:
        return True
    except ValueError:  # some built-in functions do not tell
        pass
    return False


def requires_rng(function: Callable[..., Any], arguments: tuple[Any, ...]) -> bool:
    """Whether a parameter named `rng` is left without a value by a genome and these arguments."""
    try:
        signature = inspect.signature(function)
        given = signature.bind_partial(None, *arguments).arguments
    except (TypeError, ValueError):
        return False
    rng = signature.parameters.get("rng")
    is_keyword = rng is not None and rng.kind in (rng.KEYWORD_ONLY, rng.POSITIONAL_OR_KEYWORD)
    return is_keyword and "rng" not in given and signature.parameters["rng"].default is signature.empty


class _WithArguments(NamedTuple):
    function: Callable[..., Any]
    arguments: tuple[Any, ...]

    def __call__(self, genome: Any, **keywords: Any) -> Any:
        return self.function(genome, *self.arguments, **keywords)


class UserFunction:
    """Calls a function on decoded genomes, which it is free to change."""

    def __init__(
        self,
        function: Callable[..., Any],
        arguments: tuple[Any, ...],
        expected: Expectation,
        vectorized: bool,
    ) -> None:
        self.function: Any = _WithArguments(function, arguments) if arguments else function
        self.expected = expected
        self._vectorized = vectorized
        self.takes_rng = requires_rng(function, arguments)
        self._compiled = numba.extending.is_jitted(self.function) and not self.takes_rng
        self.batched = vectorized or self._compiled

    def seeded(self, seeds: list[Seed] | None) -> Callable[[Any], Any]:
        """The function, which gets a generator from the next seed at each call if it takes one."""
        if not self.takes_rng:
            return cast(Callable[[Any], Any], self.function)
        remaining = iter(seeds or ())
        return lambda genome: self.function(genome, rng=np.random.default_rng(next(remaining, None)))

    def answers(self, decoded: Any, threads: Threads, seeds: list[Seed] | None) -> Answers:
        """Those of an objective."""
        if self._compiled and not self._vectorized:
            return Answers(self.values(decoded, threads))
        call = self.seeded(seeds)
        if self._vectorized:
            return self.expected.answers(call(decoded), len(decoded))
        return self.expected.gathered([self.expected.answer(call(genome)) for genome in decoded])

    def values(self, decoded: Any, threads: Threads) -> Floats:
        """A row of numbers for each genome."""
        if self._vectorized:
            return self.expected.table(self.function(decoded), len(decoded))
        if (
            self._compiled
            and len(decoded) > 1
            and isinstance(decoded, np.ndarray)
            and decoded.dtype.kind in "bif"
        ):
            return self._in_compiled_loop(decoded, threads)
        return ragged_table([self.row(genome) for genome in decoded])

    def row(self, genome: Any) -> Floats:
        returned = self.function(genome)
        if isinstance(returned, float) and self.expected.width in (None, 1):
            return np.array([returned])
        return self.expected.row(returned)

    def _in_compiled_loop(self, decoded: Array, threads: Threads) -> Floats:
        """The first genome goes through Python, which checks what comes back and shows what a call costs."""
        began = time.perf_counter_ns()
        returned = self.function(decoded[0].copy())
        work = (time.perf_counter_ns() - began) * len(decoded)
        first = self.expected.row(returned)
        values = np.empty((len(decoded), len(first)))
        values[0] = first
        loop = _each_number if np.isscalar(returned) else _each_sequence
        arguments = (self.function, decoded[1:], values[1:])
        try:
            # Only `nogil` says that the function is safe in threads: one that uses `parallel` may not be.
            if getattr(self.function, "targetoptions", {}).get("nogil"):
                threads.share(loop, len(decoded) - 1, *arguments, work=work)
            else:
                loop(*arguments, 0, len(decoded) - 1)
        except (numba.core.errors.NumbaError, _RaggedError):  # such as a tuple of mixed types, or object mode
            self._compiled = False
            return self.values(decoded, threads)
        return values


class _RaggedError(Exception):
    """A function returned more or fewer values than it did for the first genome."""


# Not `kernel`: these are compiled for each user's function, so a cache on disk would only ever grow.
@numba.njit(nogil=True)  # type: ignore[untyped-decorator]
def _each_number(function: Any, genomes: Array, values: Floats, start: int, stop: int) -> None:
    genome = np.empty(genomes.shape[1:], genomes.dtype)
    for row in range(start, stop):
        values[row, 0] = function(_copied(genomes, row, genome))


@numba.njit(nogil=True)  # type: ignore[untyped-decorator]
def _each_sequence(function: Any, genomes: Array, values: Floats, start: int, stop: int) -> None:
    genome = np.empty(genomes.shape[1:], genomes.dtype)
    for row in range(start, stop):
        returned = function(_copied(genomes, row, genome))
        if len(returned) != values.shape[1]:
            raise _RaggedError
        for column in range(values.shape[1]):
            values[row, column] = returned[column]


@kernel
def _copied(genomes: Array, row: int, genome: Array) -> Array:
    """A row in a buffer, so that the batch is still whole if it has to go through Python after all."""
    for gene in range(genome.size):
        genome.flat[gene] = genomes.flat[row * genome.size + gene]
    return genome
