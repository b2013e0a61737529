"""Timing and tables, the same way in every benchmark."""

import math
import timeit
from collections.abc import Callable, Iterable, Sequence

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


def best_seconds(call: Callable[[], object], rounds: int = 10) -> float:
    return seconds_in_turn(call, rounds=rounds)[0]


def print_table(title: str, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A Markdown table, a row at a time as they are measured."""
    print(f"\n### {title}\n\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(_cell, row))} |", flush=True)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if 1000 <= abs(value) < 1e7 else f"{value:.3g}"
    return str(value)
