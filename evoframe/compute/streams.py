"""Random numbers inside kernels: SplitMix64 (Steele, Lea and Flood, 2014).

Handing a numpy Generator to a kernel costs microseconds and hides its state from the optimiser. So a kernel
takes one seed and threads the state through by value, where it stays in a register:

    state = stream(seed, row)
    state, u = next_uniform(state)

With a stream for each row, the result does not depend on how rows are shared among threads.
"""

import math

import numpy as np

from evoframe.compute.kernels import kernel

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_NO_BITS = np.uint64(0)
_NEVER = 2.0**62


def draw_seed(rng: np.random.Generator) -> np.uint64:
    """The seed for one kernel call."""
    return _NO_BITS | rng.bit_generator.random_raw()  # which takes half as long as `np.uint64(...)`


@kernel
def scramble(bits: np.uint64) -> np.uint64:
    """A one-to-one mix in which each input bit reaches every output bit."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@kernel
def stream(seed: np.uint64, number: int) -> np.uint64:
    """The first state of one of a seed's independent streams."""
    return scramble(scramble(seed) + np.uint64(number) * _GOLDEN)


@kernel
def next_bits(state: np.uint64) -> tuple[np.uint64, np.uint64]:
    """The next state, and 64 random bits."""
    state = state + _GOLDEN
    return state, scramble(state)


@kernel
def next_uniform(state: np.uint64) -> tuple[np.uint64, float]:
    """The next state, and a number in [0, 1)."""
    state, bits = next_bits(state)
    # Through int64, because x86 before AVX-512 has no quick conversion from unsigned.
    return state, float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@kernel
def next_below(state: np.uint64, bound: int) -> tuple[np.uint64, int]:
    """The next state, and a whole number in [0, bound), for a bound up to 2**53."""
    state, uniform = next_uniform(state)
    return state, int(uniform * bound)


@kernel
def next_gap(state: np.uint64, log_miss: float) -> tuple[np.uint64, int]:
    """The next state, and the number of misses before a hit; `log_miss` is log1p(-p) for a hit rate p > 0."""
    state, uniform = next_uniform(state)
    return state, int(min(math.log(1.0 - uniform) / log_miss, _NEVER))
