"""Default settings on the public TSP and knapsack instances in the folder EVOFRAME_INSTANCES."""

import csv
import os
import statistics
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import evoframe as ef
from benchmarks.measure import print_table

SEEDS = range(1, 6)
NEEDED = 3


def measured(folder: Path, instance: dict[str, str]) -> list[Any]:
    problem = {"name": instance["problem"], "file": folder / instance["file"]}
    stop = {"target": float(instance["target"]), "seconds": float(instance["seconds"])}
    results = [ef.run({"problem": problem}, stop=stop, seed=seed, threads=2) for seed in SEEDS]
    hits = sum(result.stop_reason == "target" and result.seconds <= stop["seconds"] for result in results)
    return [
        Path(instance["file"]).stem,
        *(instance[column] for column in ("n", "best_known", "target", "seconds")),
        round(statistics.median(result.best_value for result in results)),
        statistics.median(result.seconds for result in results),
        f"{hits} of {len(SEEDS)}, {'met' if hits >= NEEDED else 'missed'}",
    ]


def rows(folder: Path) -> Iterator[list[Any]]:
    with (folder / "index.csv").open(newline="") as index:
        for instance in csv.DictReader(index):
            if instance["problem"] in ("tsp", "knapsack"):
                yield measured(folder, instance)


def main() -> None:
    folder = os.environ.get("EVOFRAME_INSTANCES") or sys.exit(
        "set EVOFRAME_INSTANCES to the instances' folder"
    )
    columns = ["instance", "size", "optimum", "target", "seconds allowed", "value", "seconds", "reached"]
    title = f"TSP and knapsack: defaults, two threads, stopped at the target; median of {len(SEEDS)} seeds"
    print_table(title, columns, rows(Path(folder)))


if __name__ == "__main__":
    main()
