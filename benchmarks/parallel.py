"""What workers gain, what a trip to one costs, and what checkpoints cost."""

import functools
import logging
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from distributed import Client, LocalCluster
from loky import ProcessPoolExecutor

import evoframe as ef
from benchmarks.measure import best_seconds, print_table
from benchmarks.report import report
from evoframe.config.loading import load_config
from evoframe.engine.search import search
from evoframe.engine.start import new_state
from evoframe.storage.folder import Recorder

GENOME = ef.Real(-5, 5, size=10)
EVALUATIONS = 1500
BATCH_SECONDS = 1.0  # what the engine aims at
GLASS = {"name": "spin_glass", "size": 10}


def busy(x: np.ndarray) -> float:
    """Ten milliseconds of the processor's time, however the thread is scheduled."""
    end = time.thread_time() + 0.01
    while time.thread_time() < end:
        pass
    return float(x @ x)


def waiting(x: np.ndarray) -> float:
    """Ten milliseconds that need no processor, which leaves only the cost of the coordination."""
    time.sleep(0.01)
    return float(x @ x)


def instant(x: np.ndarray) -> np.ndarray:
    return (x * x).sum(axis=1)


def timed(call: Callable[[], Any]) -> tuple[Any, float]:
    began = time.perf_counter()
    return call(), time.perf_counter() - began


def speed_ups(objective: Callable[[np.ndarray], float], client: Client) -> Iterator[list[object]]:
    """The peers are the usual way with DEAP: a `map` over each generation, on workers that are warm."""
    run = functools.partial(ef.minimize, objective, GENOME, population=100, seed=1)
    run(stop={"evaluations": 101})
    run = functools.partial(run, stop={"evaluations": EVALUATIONS})
    serial, serial_wall = timed(run)
    yield ["serial", serial.seconds, 1.0, 1.0]
    for name, workers in (("workers: 2", 2), ("Dask, 2 workers", client)):
        result, wall = timed(functools.partial(run, workers=workers))
        assert result.history == serial.history
        yield [name, result.seconds, serial.seconds / result.seconds, serial_wall / wall]
    with ProcessPoolExecutor(2) as pool:
        maps: dict[str, Callable[[Any], Any]] = {
            "peer: loky map": lambda genomes: list(pool.map(objective, genomes)),
            "peer: Dask map": lambda genomes: client.gather(client.map(objective, list(genomes), pure=False)),
        }
        for name, evaluate in maps.items():
            evaluate(np.zeros((20, 10)))
            ga = ef.GA(GENOME, population=100, seed=1, stop={"evaluations": EVALUATIONS})
            while not ga.done:
                ga.tell(evaluate(ga.ask()))
            yield [name, ga.result.seconds, serial.seconds / ga.result.seconds, "-"]


def round_trip(run: Callable[..., ef.Result], workers: Any) -> tuple[float, float]:
    """For generations of two trivial trips at once: the seconds of one, and this process's own for a trip."""
    marks: list[tuple[float, float]] = []
    run(workers=workers, callback=lambda _: marks.append((time.perf_counter(), time.process_time())))
    wall, processor = np.diff(marks[10:], axis=0).mean(axis=0)
    return wall, processor / 2


def overheads(client: Client) -> Iterator[list[object]]:
    """The Dask scheduler lives in this process, so the coordinator's time includes it."""
    keys: dict[str, Any] = {"seed": 1, "threads": 1, "stop": {"generations": 200}}
    tasks = {
        "batch of 50 × 10 reals": functools.partial(
            ef.minimize, instant, GENOME, vectorized=True, population=100, **keys
        ),
        "migration, 100 × 1000 bits": functools.partial(
            ef.run, {"problem": {"name": "onemax", "size": 1000}}, islands={"count": 2, "every": 1}, **keys
        ),
    }
    for task, run in tasks.items():
        for name, workers in (("local", 2), ("Dask", client)):
            wall, processor = round_trip(run, workers)
            yield [task, name, 1e3 * wall, 1e3 * processor, round(BATCH_SECONDS / processor)]


def checkpoints() -> Iterator[list[object]]:
    problems = {
        "3D spin glass, 1000 spins": {"problem": GLASS},
        "OneMax, 100 × 100 bits": {"problem": {"name": "onemax", "size": 100}},
        "OneMax, 100,000 × 1000 bits": {"problem": {"name": "onemax", "size": 1000}, "population": 100_000},
    }
    for name, keys in problems.items():
        yield [name, *checkpoint_cost(keys)]


def checkpoint_cost(keys: dict[str, Any], seconds: float = 3.0) -> tuple[float, float]:
    config = load_config(keys, {"stop": {"seconds": seconds}, "seed": 1})
    state = new_state(config.plan)
    with tempfile.TemporaryDirectory() as folder:
        recorder = Recorder(Path(folder), config, state)
        search(config.plan, state)
        state.history *= round(60 / seconds)  # as many rows as a minute gives
        saving = timed(lambda: recorder.save(state, None))[1]
        looking = best_seconds(lambda: recorder.keep(state)) * len(state.history)
    return 1e3 * saving, 100 * (saving + looking) / 60


@contextmanager
def two_workers() -> Iterator[Client]:
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": logging.ERROR}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster, Client(cluster) as client:
        yield client


def print_speed_ups() -> None:
    with two_workers() as client:
        for objective in (busy, waiting):
            title = f"An objective that is {objective.__name__} for 10 ms, {EVALUATIONS} evaluations"
            print_table(
                title, ["back end", "seconds", "speed-up", "with start-up"], speed_ups(objective, client)
            )


def print_trips() -> None:
    title = f"Trips to workers; the estimate is for {BATCH_SECONDS} s of work each"
    columns = ["trip", "back end", "round trip, ms", "coordinator, ms", "workers sustained (estimate)"]
    with two_workers() as client:
        print_table(title, columns, overheads(client))


def print_checkpoints() -> None:
    print_table("A checkpoint after a minute", ["run", "ms", "% of the minute"], checkpoints())


if __name__ == "__main__":
    report(__doc__, {"speed-ups": print_speed_ups, "trips": print_trips, "checkpoints": print_checkpoints})
