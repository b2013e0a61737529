"""The sampler beside vose, SciPy and numpy. Every time includes the set-up; a ratio below 1 is a loss."""

import functools
import itertools
import tracemalloc
import warnings
from collections.abc import Callable, Iterable

import numpy as np
import vose
from scipy.stats.sampling import DiscreteAliasUrn, DiscreteGuideTable

from benchmarks.measure import print_table, seconds_in_turn
from benchmarks.report import report
from evoframe.compute.arrays import Floats, Indices
from evoframe.sampling import Wheel, roulette

STEPS = 20_000
RNG = np.random.default_rng(1)
PEERS: dict[str, Callable[[Floats, int], object]] = {
    "vose": lambda weights, k: vose.Sampler(weights, seed=1).sample(k=k),
    "SciPy alias urn": lambda weights, k: DiscreteAliasUrn(weights, random_state=RNG).rvs(k),
    "SciPy guide table": lambda weights, k: DiscreteGuideTable(weights, random_state=RNG).rvs(k),
    "Generator.choice": lambda weights, k: RNG.choice(len(weights), k, p=weights / weights.sum()),
}
WEIGHTS: dict[str, Callable[[int], Floats]] = {
    "uniform": RNG.random,
    "Pareto, α = 1": lambda size: RNG.pareto(1.0, size) + 1,
    "Pareto, α = 2": lambda size: RNG.pareto(2.0, size) + 1,
    "log-normal, σ = 3": lambda size: RNG.lognormal(0, 3, size),
    "one giant": lambda size: RNG.permutation(np.append(RNG.random(size - 1), 1000.0 * size)),
}
EVEN_AND_SKEWED = ["uniform", "log-normal, σ = 3"]


def with_replacement(kind: str, size: int) -> list[object]:
    weights = WEIGHTS[kind](size)
    ours, *peers = seconds_in_turn(
        lambda: roulette(weights, size, RNG),
        *(functools.partial(peer, weights, size) for peer in PEERS.values()),
        rounds=25 if size < 10**5 else 3 if size < 10**7 else 1,
    )
    theirs, fastest = min(zip(peers, PEERS, strict=True))
    return [kind, size, ours / size * 1e9, fastest, theirs / size * 1e9, theirs / ours]


def extra_memory(kind: str, size: int = 10**7) -> list[object]:
    weights = WEIGHTS[kind](size)
    roulette(weights[:10_000], 10_000, RNG)  # so that loading the kernels is not counted
    tracemalloc.start()
    output = roulette(weights, size, RNG).nbytes
    extra = tracemalloc.get_traced_memory()[1] - output
    tracemalloc.stop()
    return [kind, output / 1e6, extra / 1e6]


def exponential_keys(weights: Floats, k: int) -> Indices:
    """The usual numpy recipe, which sorts only the winners to give them in draw order."""
    keys = RNG.standard_exponential(len(weights)) / weights
    if k == len(weights):
        return keys.argsort()
    winners = keys.argpartition(k)[:k]
    return winners[keys[winners].argsort()]


def without_replacement(kind: str, k: int, size: int = 10**6) -> list[object]:
    weights = WEIGHTS[kind](size)
    ours, choice, keys = seconds_in_turn(
        lambda: roulette(weights, k, RNG, replace=False),
        lambda: RNG.choice(size, k, replace=False, p=weights / weights.sum()),
        lambda: exponential_keys(weights, k),
        rounds=3 if k < size else 2,
    )
    return [kind, k, ours * 1e3, choice * 1e3, keys * 1e3, min(choice, keys) / ours]


def draws_and_updates(kind: str, size: int) -> Callable[[], None]:
    """A call that draws an index and gives a random one a new weight, `STEPS` times over."""
    wheel = Wheel(WEIGHTS[kind](size), RNG)
    batches = itertools.cycle(
        [(RNG.integers(size, size=STEPS).tolist(), WEIGHTS[kind](STEPS).tolist()) for _ in range(14)]
    )

    def step_through() -> None:
        for index, weight in zip(*next(batches), strict=True):
            wheel.draw()
            wheel[index] = weight

    return step_through


def changing_weights(kind: str) -> list[object]:
    small, large = seconds_in_turn(draws_and_updates(kind, 10**4), draws_and_updates(kind, 10**6), rounds=14)
    return [kind, small / STEPS * 1e9, large / STEPS * 1e9, large / small]


def print_draws(title: str, kinds: list[str], powers: Iterable[int]) -> None:
    print_table(
        f"With replacement, k = N, {title} weights",
        ["weights", "N", "evoframe, ns a draw", "fastest peer", "its ns a draw", "ratio"],
        (with_replacement(kind, 10**power) for kind, power in itertools.product(kinds, powers)),
    )


def print_memory() -> None:
    columns = ["weights", "output, MB", "beyond it, MB"]
    print_table("Memory at k = N = 10000000", columns, map(extra_memory, EVEN_AND_SKEWED))


def print_distinct() -> None:
    counts = [10, 10**3, 10**5, 2 * 10**5, 10**6]
    print_table(
        "Without replacement, N = 1000000",
        ["weights", "k", "evoframe, ms", "Generator.choice, ms", "exponential keys, ms", "ratio"],
        itertools.starmap(without_replacement, itertools.product(EVEN_AND_SKEWED, counts)),
    )


def print_changing() -> None:
    print_table(
        "A Wheel draw and an update, from Python",
        ["weights", "ns at N = 10000", "ns at N = 1000000", "growth"],
        map(changing_weights, EVEN_AND_SKEWED),
    )


TABLES = {
    "uniform": functools.partial(print_draws, "uniform", ["uniform"], range(2, 8)),
    "skewed": functools.partial(print_draws, "skewed", list(WEIGHTS)[1:], (2, 3, 4, 6)),
    "memory": print_memory,
    "distinct": print_distinct,
    "changing": print_changing,
}

if __name__ == "__main__":
    warnings.filterwarnings("ignore", ".*round-off error")  # the alias urn's, on very uneven weights
    report(__doc__, TABLES)
