"""A Dask cluster as a pool: how long a run waits for it, and what it says meanwhile."""

import asyncio
import logging
import math
import threading
import time
from collections.abc import Callable, Coroutine
from concurrent.futures import CancelledError, Future
from contextlib import suppress
from typing import Any

from evoframe.errors import InputError, RunError, import_extra
from evoframe.parallel.pool import POLL_SECONDS, Job, Pool, Setback
from evoframe.parallel.worker import Task

_CONNECT_SECONDS = 10
_CLOSE_SECONDS = 1
_STRAGGLER_SECONDS = 2  # how long the start waits for the other workers once one is ready
_SILENT_SECONDS = 3  # then the scheduler is named as the cause of a wait
_STALL_SECONDS = 5  # without any of our tasks running; then the run says so, or gives up if it is late
_START_SECONDS = 30  # the same for a late run, if workers are on their way or too busy to answer
_SECONDS_WITHOUT_WORKERS = 60
_SECONDS_WITHOUT_SCHEDULER = 60
_MOST_SETBACKS = 5

_log = logging.getLogger("evoframe")


class DaskPool(Pool):
    def __init__(self, job_data: object, isolate: bool, cluster: Any) -> None:
        """`cluster` is a scheduler's address, or a client, which is left open."""
        distributed = import_extra("distributed", "dask")
        from evoframe.parallel.dispatch import Dispatcher

        self._owns_client = isinstance(cluster, str)
        self._client = _connected(distributed.Client, cluster) if self._owns_client else cluster
        super().__init__(job_data, isolate)
        self._dispatcher = Dispatcher(self._client, self)
        self._watching: Future[None] | None = None
        self._waiting_since = self._checked_at = self._had_workers_at = time.monotonic()
        self._next_notice = _STALL_SECONDS

    def slots(self) -> int:
        return self._dispatcher.slots()

    def warm_up(self, interrupted: Callable[[], bool]) -> None:
        """Wait only for workers that are loading. Waiting for others is part of the run's time."""
        dispatcher, give_up_at = self._dispatcher, math.inf
        self._watching = self._on_loop(dispatcher.watch(self.context.payload(remote=True)))
        self._waiting_since = dispatcher.active_at = time.monotonic()
        while (dispatcher.surveyed_at is None or dispatcher.loading) and not interrupted():
            self._check(is_late=False)
            if self.slots():
                give_up_at = min(give_up_at, time.monotonic() + _STRAGGLER_SECONDS)
            if time.monotonic() > min(give_up_at, dispatcher.active_at + _STALL_SECONDS):
                return
            time.sleep(POLL_SECONDS)

    def _begin_round(self, width: int) -> None:
        self._dispatcher.backlog.begin_round(width)

    def _submit(self, task: Task, job: Job) -> Future[Any]:
        return self._on_loop(self._dispatcher.perform(task, job.arguments))

    def _on_loop(self, coroutine: Coroutine[Any, Any, Any]) -> Future[Any]:
        try:
            return asyncio.run_coroutine_threadsafe(coroutine, self._client.loop.asyncio_loop)
        except (RuntimeError, AttributeError) as error:
            coroutine.close()
            raise self._unreachable() from error

    def _result(self, future: Future[Any], job: Job) -> Any:
        try:
            return future.result()
        except CancelledError as error:  # with the client's event loop
            raise self._unreachable() from error
        except Setback as error:
            if job.setbacks >= _MOST_SETBACKS:
                raise RunError(f"{job.setbacks + 1} Dask workers were lost over the same job") from error
            raise

    def _check(self, is_late: bool) -> None:
        dispatcher, now = self._dispatcher, time.monotonic()
        if dispatcher.failure:
            raise dispatcher.failure
        if now - self._checked_at > _SILENT_SECONDS:  # this process was busy or suspended, not waiting
            self._waiting_since = now
        self._checked_at = now
        silence = now - max(self._waiting_since, dispatcher.surveyed_at or -math.inf)
        limits = {"running": _SECONDS_WITHOUT_SCHEDULER, "connecting": _CONNECT_SECONDS}
        if silence > limits.get(self._client.status, 0):
            raise self._unreachable()
        self._check_stall(now - max(self._waiting_since, dispatcher.active_at), silence, is_late)

    def _check_stall(self, stalled: float, silence: float, is_late: bool) -> None:
        """`stalled` counts the seconds since a task of ours ran, and `silence` since the last survey."""
        dispatcher, now = self._dispatcher, time.monotonic()
        if dispatcher.expects_workers or dispatcher.running.keys() - dispatcher.troubles.keys():
            self._had_workers_at = now
        elif dispatcher.surveyed_at and min(stalled, now - self._had_workers_at) > self._patience():
            raise RunError(
                f"the Dask cluster has had no workers to use for {stalled:.0f} s: {self._state(silence)}. "
                "To wait longer, raise Dask's setting distributed.scheduler.no-workers-timeout"
            )
        is_starting = (dispatcher.expects_workers or dispatcher.unanswered) and silence < _SILENT_SECONDS
        if is_late and stalled > (_START_SECONDS if is_starting else _STALL_SECONDS):
            raise RunError(
                f"stop.seconds ran out before the Dask cluster gave a result: {self._state(silence)}"
            )
        if stalled > self._next_notice:
            _log.warning("evoframe has waited %.0f s for the Dask cluster: %s", stalled, self._state(silence))
            self._next_notice *= 2

    def _patience(self) -> float:
        """How long to wait without any workers, when none are known to be on their way."""
        import dask.utils

        setting = dask.config.get("distributed.scheduler.no-workers-timeout", None)
        return float(dask.utils.parse_timedelta(setting) or _SECONDS_WITHOUT_WORKERS)

    def _state(self, silence: float) -> str:
        dispatcher = self._dispatcher
        if silence > _SILENT_SECONDS:
            return "its scheduler does not answer"
        present, running = len(dispatcher.present), len(dispatcher.running)
        for worker, error in dispatcher.troubles.copy().items():
            return f"the problem could not be sent to {worker}: {error!r}"
        if not present:
            return "it has no workers" + (" yet" if dispatcher.expects_workers else "")
        return (
            f"of its workers, {present - running} are paused or retiring, and {running} busy or unresponsive"
        )

    def _unreachable(self) -> RunError:
        status = self._client.status
        cause = "it has stopped answering" if status in {"running", "connecting"} else "its client is closed"
        return RunError(f"the Dask scheduler cannot be reached: {cause}")

    def close(self) -> None:
        if self._watching:
            with suppress(RuntimeError):  # the event loop has closed
                self._watching.cancel()
        with suppress(Exception):  # the cluster may be gone, which is then the error to report
            if self._client.status == "running":
                self._on_loop(self._dispatcher.uninstall()).result(_CLOSE_SECONDS)
        if self._owns_client:
            with suppress(Exception):
                self._client.close(timeout=_CLOSE_SECONDS)
        super().close()


def _connected(client_class: Any, address: str) -> Any:
    """A client's own timeout does not cover a scheduler that accepts the connection and then says nothing."""
    connection = Future[Any]()

    def connect() -> None:
        try:
            connection.set_result(client_class(address, timeout=_CONNECT_SECONDS, set_as_default=False))
        except Exception as error:
            connection.set_exception(error)

    threading.Thread(target=connect, daemon=True).start()
    try:
        return connection.result(_CONNECT_SECONDS + _CLOSE_SECONDS)
    except (OSError, ValueError) as error:
        connection.add_done_callback(lambda late: late.exception() or late.result().close())
        cause = str(error) or f"it was silent for {_CONNECT_SECONDS} s"
        raise InputError(f"workers.dask: no scheduler answers at {address}: {cause}") from error
