"""Timing and tables, the same way in every benchmark."""

import time
from collections.abc import Callable, Iterable, Sequence


def best_seconds(call: Callable[[], object], repeats: int = 5, at_least: float = 0.02) -> float:
    """The time of one call: the best of `repeats` batches of `at_least` seconds, after a warm-up call."""
    call()
    best = float("inf")
    for _ in range(repeats):
        calls, began = 0, time.perf_counter()
        while calls == 0 or time.perf_counter() - began < at_least:
            call()
            calls += 1
        best = min(best, (time.perf_counter() - began) / calls)
    return best


def print_table(title: str, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A Markdown table, a row at a time as they are measured."""
    print(f"\n### {title}\n\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(_cell, row))} |", flush=True)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if 1000 <= abs(value) < 1e7 else f"{value:.3g}"
    return str(value)
