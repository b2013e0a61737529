"""Default settings on the public spin instances, beside dwave-samplers. Name instances to run only those."""

import statistics
import sys
from typing import Any

from benchmarks.annealer import anneal
from benchmarks.measure import print_table
from benchmarks.spin_instances import Instance, spin_instances, traced

SEEDS = range(1, 6)
COLUMNS = [
    "instance",
    "spins",
    "seconds allowed",
    "best known",
    "our value",
    "on target",
    "seconds to target",
    "their value",
    "their seconds to it",
    "our seconds to it",
    "sooner",
]


def compared(instance: Instance) -> list[Any]:
    theirs = anneal(instance)
    ours = [traced(instance, instance.seconds, seed) for seed in SEEDS]
    their_value = instance.sign * max(instance.sign * value for _, value in theirs)
    their_seconds = instance.seconds_to(their_value, theirs)
    # Our runs stop at the best-known value, which may be short of theirs by its rounding.
    goal = instance.sign * min(instance.sign * their_value, instance.sign * instance.record)
    our_seconds = statistics.median(instance.seconds_to(goal, trace) for trace in ours)
    to_target = [instance.seconds_to(instance.target, trace) for trace in ours]
    return [
        instance.name,
        instance.spins,
        instance.seconds,
        _value(instance.best_known),
        _value(statistics.median(trace[-1][1] for trace in ours)),
        f"{sum(seconds <= instance.seconds for seconds in to_target)} of {len(SEEDS)}",
        statistics.median(to_target),
        _value(their_value),
        their_seconds,
        our_seconds,
        their_seconds / our_seconds,
    ]


def _value(value: float) -> str:
    return f"{value:.0f}" if value.is_integer() else f"{value:.3f}"


def main() -> None:
    instances = spin_instances(sys.argv[1:])
    traced(instances[0], 0.1, seed=0)  # a process's first run is slowed by cold caches
    print_table("Ground states on two cores; ours are medians of 5 seeds", COLUMNS, map(compared, instances))


if __name__ == "__main__":
    main()
