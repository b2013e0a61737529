"""Time rivals so that a busy machine slows them alike, and hold their ratio to a target."""

import math
import timeit
from collections.abc import Callable

_TURN = 0.003  # seconds; short enough for some turns to go undisturbed


def seconds_in_turn(*calls: Callable[[], object], rounds: int = 25) -> list[float]:
    """The best time of each call, over rounds in which they take turns. The first also warms them up."""
    timers = [timeit.Timer(call, "gc.enable()") for call in calls]
    best = [math.inf] * len(calls)
    for _ in range(rounds):
        for index, timer in enumerate(timers):
            repeats = 1 + int(_TURN / best[index])
            best[index] = min(best[index], timer.timeit(repeats) / repeats)
    return best


def verdict(ratio: float, target: float) -> list[object]:
    """The last three cells of a row."""
    return [ratio, f"{target}×", "met" if ratio >= target else "MISSED"]
