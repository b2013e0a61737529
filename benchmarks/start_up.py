"""Whole processes: the help text, a tiny run, and first runs that have to compile."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.measure import print_table

CONFIGS = Path(__file__).parents[1] / "configs"


def seconds(arguments: list[str], cache: str) -> float:
    began = time.perf_counter()
    environment = os.environ | {"NUMBA_CACHE_DIR": cache}
    subprocess.run(
        [sys.executable, "-m", "evoframe", *arguments], env=environment, check=True, capture_output=True
    )
    return time.perf_counter() - began


def first_and_later(label: str, arguments: list[str]) -> list[object]:
    with tempfile.TemporaryDirectory() as cache:
        return [label, seconds(arguments, cache), min(seconds(arguments, cache) for _ in range(5))]


def main() -> None:
    commands = {"evoframe --help": ["--help"]}
    for name, generations in (("spin_glass", 25), ("tsp", 2)):
        stop = f"stop.generations={generations}"
        commands[f"{name}.yaml, {generations} generations"] = [
            "run",
            str(CONFIGS / f"{name}.yaml"),
            "--set",
            stop,
        ]
    for name in ("trap", "continuous"):  # a budget in evaluations, so that every member of the default breeds
        commands[f"{name}.yaml, 2000 evaluations"] = [
            "run",
            str(CONFIGS / f"{name}.yaml"),
            "--set",
            "stop={evaluations: 2000}",
        ]
    rows = (first_and_later(label, arguments) for label, arguments in commands.items())
    print_table("Seconds for a whole process", ["command", "first, compiling", "later"], rows)


if __name__ == "__main__":
    main()
