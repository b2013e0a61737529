"""No state of a Dask cluster makes a run hang in silence, and adaptive clusters grow.

The workers are threads of this process, which start at once.
"""

import itertools
import json
import logging
import socket
import threading
import time
from contextlib import ExitStack

import pytest

import evoframe as ef
from tests.support import BOX, ONEMAX, cli, sphere, whole, write

distributed = pytest.importorskip("distributed")

KEYS = {"population": 8, "seed": 2, "stop": {"generations": 3}}
OPTIONS = {"host": "127.0.0.1", "protocol": "tcp://", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
OPTIONS |= {"processes": False, "threads_per_worker": 1, "memory_limit": 0, "silence_logs": logging.CRITICAL}
both_kinds = pytest.mark.parametrize(
    "keys", [KEYS, KEYS | {"islands": {"count": 3, "every": 1}}], ids=["one", "3"]
)


class Cluster:
    """A cluster, and the states that it can be put in."""

    def __init__(self, stack, workers):
        self.local = stack.enter_context(distributed.LocalCluster(n_workers=workers, **OPTIONS))
        self.client = stack.enter_context(distributed.Client(self.local, set_as_default=False))
        self.workers = list(self.local.workers.values())
        self.blockers = []
        for worker in self.workers:
            worker.released = threading.Event()
            stack.callback(worker.released.set)

    def set_status(self, worker, name):
        self.local.loop.add_callback(setattr, worker, "status", distributed.Status[name])

    def paused(self, worker):
        self.set_status(worker, "paused")

    def retiring(self, worker):
        self.set_status(worker, "closing_gracefully")

    def closed(self, worker):
        self.local.loop.add_callback(worker.close, executor_wait=False)

    def busy(self, worker):
        def block():
            distributed.get_worker().released.wait(120)

        self.blockers.append(self.client.submit(block, workers=[worker.address], pure=False, priority=1))


@pytest.fixture
def start(monkeypatch):
    monkeypatch.setattr("evoframe.parallel.dispatch._SURVEY_SECONDS", 0.05)
    with ExitStack() as stack:
        yield lambda workers: Cluster(stack, workers)


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr("evoframe.parallel.cluster._STALL_SECONDS", 1)


def once_under_way(action):
    """A callback."""

    def callback(_result):
        if next(calls) == 0:
            action()

    calls = itertools.count()
    return callback


@both_kinds
@pytest.mark.parametrize("state", ["paused", "retiring", "closed", "busy"])
def test_the_other_worker_does_the_work(start, state, keys):
    cluster = start(2)
    callback = once_under_way(lambda: getattr(cluster, state)(cluster.workers[0]))
    serial = whole(ef.minimize(sphere, BOX, **keys))
    assert whole(ef.minimize(sphere, BOX, workers=cluster.client, callback=callback, **keys)) == serial
    assert whole(ef.minimize(sphere, BOX, workers=cluster.client, **keys)) == serial  # so from the start


@both_kinds
@pytest.mark.parametrize("state", ["paused", "closed", "busy"])
def test_a_run_that_loses_its_only_worker_ends_when_its_time_is_up(start, state, keys):
    cluster = start(1)
    callback = once_under_way(lambda: getattr(cluster, state)(cluster.workers[0]))
    keys = keys | {"stop": {"seconds": 0.5}, "callback": callback}
    assert ef.minimize(sphere, BOX, workers=cluster.client, **keys).stop_reason == "seconds"


@both_kinds
@pytest.mark.parametrize(
    ("state", "cause"), [(None, "no workers"), ("paused", "1 are paused"), ("busy", "1 busy")]
)
def test_a_run_that_never_gets_a_worker_says_why_when_its_time_is_up(start, impatient, state, cause, keys):
    cluster = start(1 if state else 0)
    if state:
        getattr(cluster, state)(cluster.workers[0])
    with pytest.raises(ef.EvoframeError, match=f"stop.seconds ran out.*{cause}"):
        ef.minimize(sphere, BOX, workers=cluster.client, **keys | {"stop": {"seconds": 0.01}})


def test_a_run_says_that_it_waits_and_goes_on_when_it_can(start, impatient, caplog):
    cluster = start(1)
    cluster.paused(cluster.workers[0])
    handler = logging.Handler()
    handler.emit = lambda _: cluster.set_status(cluster.workers[0], "running")
    logging.getLogger("evoframe").addHandler(handler)
    try:
        result = ef.minimize(sphere, BOX, workers=cluster.client, **KEYS)
    finally:
        logging.getLogger("evoframe").removeHandler(handler)
    assert whole(result) == whole(ef.minimize(sphere, BOX, **KEYS))
    assert "1 are paused" in caplog.text


def test_dasks_own_setting_limits_the_wait_for_a_worker(start):
    import dask

    cluster = start(1)
    cluster.paused(cluster.workers[0])
    with (
        dask.config.set({"distributed.scheduler.no-workers-timeout": "200ms"}),
        pytest.raises(ef.EvoframeError, match=r"no workers to use.*1 are paused"),
    ):
        ef.minimize(sphere, BOX, workers=cluster.client, **KEYS)


def test_a_restart_changes_nothing(start):
    cluster = start(1)

    def restart():
        cluster.client.restart(wait_for_workers=False)  # which closes workers that have no nanny
        cluster.local.scale(2)

    result = ef.minimize(sphere, BOX, workers=cluster.client, callback=once_under_way(restart), **KEYS)
    assert whole(result) == whole(ef.minimize(sphere, BOX, **KEYS))


@pytest.mark.parametrize(("closed", "by_address"), [("client", False), ("local", False), ("local", True)])
def test_without_its_scheduler_a_run_is_saved_and_ends(start, closed, by_address, tmp_path, monkeypatch):
    monkeypatch.setattr("evoframe.parallel.cluster._CONNECT_SECONDS", 2)
    cluster = start(1)
    workers = {"dask": cluster.local.scheduler_address} if by_address else cluster.client
    callback = once_under_way(getattr(cluster, closed).close)
    with pytest.raises(ef.EvoframeError, match="scheduler cannot be reached"):
        ef.minimize(sphere, BOX, workers=workers, callback=callback, out=tmp_path, **KEYS)
    assert whole(ef.resume(tmp_path, sphere, workers=None)) == whole(ef.minimize(sphere, BOX, **KEYS))


def test_a_scheduler_that_connects_but_never_speaks_is_an_error(monkeypatch):
    monkeypatch.setattr("evoframe.parallel.cluster._CONNECT_SECONDS", 0.2)
    with (
        socket.create_server(("127.0.0.1", 0)) as mute,
        pytest.raises(ef.EvoframeError, match="no scheduler answers"),
    ):
        ef.minimize(sphere, BOX, workers={"dask": f"tcp://127.0.0.1:{mute.getsockname()[1]}"})


def slow_sphere(x):
    time.sleep(0.02)
    return sphere(x)


@both_kinds
def test_an_adaptive_cluster_grows_from_nothing(start, keys):
    cluster = start(0)
    cluster.local.adapt(minimum=0, maximum=2, interval="50ms")
    result = ef.minimize(sphere, BOX, workers={"dask": cluster.local.scheduler_address}, **keys)
    assert whole(result) == whole(ef.minimize(sphere, BOX, **keys))


@pytest.mark.parametrize(
    "keys", [{"population": 200}, {"population": 6, "islands": {"count": 4, "every": 1}}]
)
def test_an_adaptive_cluster_grows_to_its_maximum_and_shrinks_afterwards(start, keys):
    cluster = start(1)
    cluster.local.adapt(minimum=1, maximum=4, interval="50ms", target_duration="500ms")
    keys = keys | {"stop": {"generations": 20}, "callback": lambda _: len(cluster.client.nthreads()) == 4}
    assert ef.minimize(slow_sphere, BOX, workers=cluster.client, **keys).stop_reason == "callback"
    for _ in range(1000):
        if len(cluster.client.nthreads()) == 1 and not cluster.local.scheduler.tasks:
            return
        time.sleep(0.02)
    pytest.fail("the run has left tasks or workers behind")


@pytest.mark.parametrize("state", ["paused", "busy", "adaptive"])
def test_a_comparison_is_the_same_in_any_state(start, state, tmp_path, capfd):
    cluster = start(0 if state == "adaptive" else 2)
    if state == "adaptive":
        cluster.local.adapt(minimum=0, maximum=3, interval="50ms", target_duration="500ms", wait_count=1000)
    else:
        getattr(cluster, state)(cluster.workers[0])
    compare = {"seeds": 10, "grid": {"population": [8, 12]}}
    config = {"problem": ONEMAX, "stop": {"generations": 3}, "compare": compare}
    command = ["compare", write(tmp_path / "c.yaml", json.dumps(config)), "--quiet"]
    table = cli(capfd, *command, "--set", f"workers.dask={cluster.local.scheduler_address}")[:2]
    assert table == (0, cli(capfd, *command)[1])
    assert len(cluster.local.plan) == (3 if state == "adaptive" else 2)
