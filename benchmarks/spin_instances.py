"""The public spin instances in the folder EVOFRAME_INSTANCES, and timed runs on them."""

import math
from typing import Any, NamedTuple, TypeAlias

import evoframe as ef
from benchmarks.index import indexed

Trace: TypeAlias = list[tuple[float, float]]  # seconds, and the best value by then


class Instance(NamedTuple):
    name: str
    problem: dict[str, Any]
    spins: int
    best_known: float
    target: float
    seconds: float

    @property
    def sign(self) -> int:
        """The factor that makes larger values better."""
        return 1 if self.problem["name"] == "maxcut" or self.problem.get("sense") == "max" else -1

    @property
    def record(self) -> float:
        """The best-known value, allowing for the rounding of published energies."""
        return self.target if self.problem["name"] == "ising" else self.best_known

    def seconds_to(self, value: float, trace: Trace) -> float:
        enough = self.sign * value - 1e-12 * abs(value)
        return next((seconds for seconds, best in trace if self.sign * best >= enough), math.inf)


def spin_instances(names: list[str]) -> list[Instance]:
    """Those with these names; all if there are none."""
    instances = []
    for path, row in indexed("maxcut", "ising", "qubo"):
        option = dict([row["option"].split("=")] if row["option"] else [])
        name = path.stem if path.suffix[1:].isalpha() else path.name
        figures = (float(row[column]) for column in ("best_known", "target", "seconds"))
        problem = {"name": row["problem"], "file": path, **option}
        instances.append(Instance(name, problem, int(row["n"]), *figures))
    return [instance for instance in instances if instance.name in names or not names]


def traced(instance: Instance, seconds: float, seed: int, **settings: Any) -> Trace:
    """A run on two threads, up to the best-known value."""
    trace: Trace = []
    ef.run(
        {"problem": instance.problem, **settings},
        stop={"seconds": seconds, "target": instance.record},
        seed=seed,
        threads=2,
        callback=lambda result: trace.append((result.seconds, result.best_value)),
    )
    return trace
