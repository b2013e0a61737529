"""What each ingredient of the sparse spin solver contributes. Name instances to use those."""

import math
import statistics
import sys
from typing import Any

from benchmarks.measure import print_table
from benchmarks.spin_instances import Instance, spin_instances, traced

NAMES = ["G57", "couplings_L10_R1_seed1010826", "sg3dl142000", "G27", "G39", "G70"]
SEEDS = range(1, 4)
SECONDS = 2.0
VARIANTS: dict[str, dict[str, Any]] = {
    "defaults": {},
    "no cluster crossover": {"crossover": "none"},
    "no annealing": {"schedule": {"generations": 1}, "mutation": {"temperature": 0}},
    "no reduction": {"mutation": {"reduce": False}, "crossover": {"reduce": False}},
    "no warmer hubs": {"mutation": {"hubs": 0}},
    "no local search": {"local_search": "none"},
    "Kernighan-Lin for descent": {"local_search": "kernighan_lin"},
    "generational for crowding": {"survival": "generational"},
    "no restarts": {"restart": "none"},
    "no selection (pressure 0)": {"selection": {"pressure": 0}},
    "Boltzmann, independent draws": {"selection": {"draw": "independent"}},
    "roulette": {"selection": "roulette"},
    "rank": {"selection": "rank"},
    "tournament": {"selection": "tournament"},
    "textbook GA with descent": {"mutation": "flip"},
}


def outcome(instance: Instance, settings: dict[str, Any]) -> str:
    traces = [traced(instance.keys(), SECONDS, instance.record, seed, **settings) for seed in SEEDS]
    seconds = statistics.median(instance.seconds_to(instance.record, trace) for trace in traces)
    shortfall = abs(statistics.median(trace[-1][1] for trace in traces) / instance.best_known - 1)
    return f"{seconds:.2f} s" if seconds < math.inf else f"{100 * shortfall:.2g}% short"


def main() -> None:
    instances = spin_instances(sys.argv[1:] or NAMES)
    print_table(
        f"Seconds to the best-known value, or the shortfall after {SECONDS:g} s; median of {len(SEEDS)}",
        ["settings", *(instance.name for instance in instances)],
        ([label, *(outcome(each, keys) for each in instances)] for label, keys in VARIANTS.items()),
    )


if __name__ == "__main__":
    main()
