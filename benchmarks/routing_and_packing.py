"""Default settings on the public TSP and knapsack instances in the folder EVOFRAME_INSTANCES."""

import statistics
from pathlib import Path
from typing import Any

import evoframe as ef
from benchmarks.index import indexed
from benchmarks.measure import print_table

SEEDS = range(1, 6)


def measured(path: Path, instance: dict[str, str]) -> list[Any]:
    problem = {"name": instance["problem"], "file": path}
    stop = {"target": float(instance["target"]), "seconds": float(instance["seconds"])}
    results = [ef.run({"problem": problem}, stop=stop, seed=seed, threads=2) for seed in SEEDS]
    hits = sum(result.stop_reason == "target" and result.seconds <= stop["seconds"] for result in results)
    return [
        path.stem,
        *(instance[column] for column in ("n", "best_known", "target", "seconds")),
        round(statistics.median(result.best_value for result in results)),
        statistics.median(result.seconds for result in results),
        f"{hits} of {len(SEEDS)}",
    ]


def main() -> None:
    columns = ["instance", "size", "optimum", "target", "seconds allowed", "value", "seconds", "reached"]
    title = f"TSP and knapsack: defaults, two threads, stopped at the target; median of {len(SEEDS)} seeds"
    print_table(title, columns, (measured(*each) for each in indexed("tsp", "knapsack")))


if __name__ == "__main__":
    main()
