"""Time rivals so that a busy machine slows them alike, and hold their ratio to a target."""

import math
from collections.abc import Callable

from benchmarks.measure import best_seconds


def seconds_in_turn(*calls: Callable[[], object], rounds: int = 7) -> list[float]:
    """The best time of each call, over rounds in which they take turns."""
    best = [math.inf] * len(calls)
    for _ in range(rounds):
        best = [min(seconds, best_seconds(call, 1, 0.004)) for seconds, call in zip(best, calls, strict=True)]
    return best


def verdict(ratio: float, target: float) -> list[object]:
    """The last three cells of a row."""
    return [ratio, f"{target}×", "met" if ratio >= target else "MISSED"]
