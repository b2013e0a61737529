"""Place jobs on the workers of a Dask cluster, whatever state they are in.

Each job is tied to one worker. Left to itself, the scheduler would pass a job that kills its worker on to the
next, and the next; this way the loss is seen here, and the job runs again in a child process.

A worker gets jobs only once it has run a first task, which loads the job data. If a job then does not start
there while another worker is free, the job is moved, and its worker has to run that task again. This one rule
covers workers that are paused, retiring, restarting or busy with other people's tasks.

The coroutines run on the client's event loop, so the run itself never waits for an answer from the cluster.
"""

import asyncio
import math
import pickle
import secrets
import time
from collections import Counter, defaultdict
from collections.abc import Coroutine
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

from distributed import KilledWorker

from evoframe.errors import EvoframeError, InputError, RunError
from evoframe.parallel.backlog import JOB_PREFIX, Backlog
from evoframe.parallel.pool import POLL_SECONDS, Again, Pool, Setback
from evoframe.parallel.worker import NotInstalled, Task, install, load, perform_packed, uninstall

_SURVEY_SECONDS = 0.5
_CONFIRM_SECONDS = 2.0  # between two looks at a task that is known to have started


class Dispatcher:
    """Other threads may read its public attributes, and call `slots`."""

    def __init__(self, client: Any, pool: Pool) -> None:
        self.backlog = Backlog(client)
        self.present: dict[str, int] = {}  # each worker's threads
        self.running: dict[str, int] = {}  # without those that are paused, retiring or closing
        self.loading: set[str] = set()  # those whose first task is not known to be stuck
        self.troubles: dict[str, Exception] = {}  # why the job data could not be sent
        self.expects_workers = False  # the cluster has asked for more than it has
        self.unanswered = 0  # questions to workers about their tasks
        self.surveyed_at: float | None = None
        self.active_at = time.monotonic()  # when a task of ours was last seen to run
        self.failure: EvoframeError | None = None
        self._client, self._pool = client, pool
        self._ready: dict[str, int] = {}
        self._preparing: set[str] = set()
        self._installed: set[str] = set()
        self._jobs = Counter[str]()
        self._patience = defaultdict[str, float](lambda: _SURVEY_SECONDS)  # for a job to start
        self._background: set[asyncio.Future[Any]] = set()

    def slots(self) -> int:
        """The threads of the ready workers, and the jobs that others still hold."""
        return (Counter(self._ready.copy()) | Counter(dict.copy(self._jobs))).total()

    async def watch(self, payload: bytes) -> None:
        """Follow the cluster's workers, and prepare new ones, until cancelled."""
        try:
            while True:
                with suppress(Exception):  # without a scheduler, `surveyed_at` falls behind
                    await self._survey(payload)
                await asyncio.sleep(_SURVEY_SECONDS)
        finally:
            self.backlog.clear()
            for task in self._background:
                task.cancel()

    async def uninstall(self) -> None:
        if workers := list(self._installed & self.present.keys()):
            await self._client.run(uninstall, self._pool.context.token, workers=workers, on_error="ignore")

    async def perform(self, task: Task, arguments: tuple[Any, ...]) -> Any:
        """A job's result, from the ready worker that has least to do. Raises `Again` if it has to move."""
        while not (free := [each for each, threads in self._ready.items() if self._jobs[each] < threads]):
            await asyncio.sleep(POLL_SECONDS)
        worker = min(free, key=lambda each: self._jobs[each] / self._ready[each])
        self._jobs[worker] += 1
        began = time.monotonic()
        try:
            result = await self._perform_on(worker, task, arguments, self._patience[worker])
        except Again:
            self._ready.pop(worker, None)
            self._patience[worker] *= 2  # so that a job does start on a cluster where every task has to queue
            raise
        finally:
            self._jobs[worker] -= 1
        self._patience[worker] = _SURVEY_SECONDS
        self.backlog.note_finished(time.monotonic() - began)
        return result

    async def _survey(self, payload: bytes) -> None:
        scheduler = self._client.scheduler
        self.present, self.running = await asyncio.gather(scheduler.ncores(), scheduler.ncores_running())
        self.expects_workers = len(getattr(self._client.cluster, "plan", ())) > len(self.present)
        self._ready = {worker: count for worker, count in self._ready.items() if worker in self.running}
        self._installed &= self.present.keys()
        self.troubles = {worker: error for worker, error in self.troubles.items() if worker in self.present}
        for worker in self.running.keys() - self._ready.keys() - self._preparing:
            self._preparing.add(worker)
            self.loading.add(worker)
            self._start(self._prepare(worker, self.running[worker], payload))
        self.surveyed_at = time.monotonic()
        self.backlog.publish(self._jobs.total())

    async def _prepare(self, worker: str, threads: int, payload: bytes) -> None:
        try:
            if worker not in self._installed:
                await self._client.run(install, self._pool.context.token, payload, workers=[worker])
                self._installed.add(worker)
            self.troubles.pop(worker, None)
            loads = [self._start(self._perform_on(worker, load, (), math.inf)) for _ in range(threads)]
            await asyncio.gather(*loads)
            self._ready[worker] = threads
        except Again:
            pass
        except ImportError as error:
            self.failure = InputError(f"the Dask worker {worker} needs this version of evoframe: {error}")
        except EvoframeError as error:
            self.failure = error
        except Exception as error:  # it may be closing; if not, the next survey tries again
            self.troubles[worker] = error
        finally:
            self._preparing.discard(worker)
            self.loading.discard(worker)

    async def _perform_on(self, worker: str, task: Task, arguments: tuple[Any, ...], patience: float) -> Any:
        message = pickle.dumps((self._pool.context.token, None, task, self._pool.isolate, arguments))
        key = f"{'evoframe-load' if task is load else JOB_PREFIX}-{secrets.token_hex(16)}"
        try:
            remote = self._client.submit(perform_packed, message, key=key, workers=[worker])
        except Exception as error:  # a closed client raises all sorts
            raise RunError(f"the Dask scheduler cannot be reached: {error!r}") from error
        # Cancelled from outside, a gather logs stray errors. The release ends it instead.
        outcome = _quiet(self._client.gather(remote, asynchronous=True))
        monitor = _quiet(self._monitor(worker, remote, patience))
        try:
            while not outcome.done():
                await asyncio.wait([outcome, monitor], timeout=_SURVEY_SECONDS, return_when="FIRST_COMPLETED")
                if monitor.done() and not outcome.done():
                    raise Again
                if worker not in self.present and not outcome.done():
                    raise self._lost(worker)
        finally:
            monitor.cancel()
            remote.release()
        try:
            has_failed, answer = outcome.result()
        except (CancelledError, asyncio.CancelledError, KilledWorker) as error:
            raise self._lost(worker) from error
        self.active_at = time.monotonic()
        if has_failed:
            raise self._lost(worker) if isinstance(answer, NotInstalled) else answer
        return answer

    def _lost(self, worker: str) -> Setback:
        self._installed.discard(worker)  # if it is still there, it has restarted
        self._pool.isolate = True
        return Setback()

    async def _monitor(self, worker: str, remote: Any, patience: float) -> None:
        """Note while a task runs. Returns if it has waited for `patience`, and another worker is free."""
        began, pause = time.monotonic(), _SURVEY_SECONDS
        while True:
            await asyncio.sleep(pause)
            if await self._is_executing(remote):
                self.active_at, pause = time.monotonic(), _CONFIRM_SECONDS
                continue
            self.loading.discard(worker)
            has_room = any(self._jobs[each] < count for each, count in self._ready.items() if each != worker)
            if has_room and time.monotonic() >= began + patience:
                await asyncio.sleep(_SURVEY_SECONDS)  # it may have just finished, or its worker just died
                if worker in self.present and not remote.done() and not await self._is_executing(remote):
                    return

    async def _is_executing(self, remote: Any) -> bool:
        self.unanswered += 1
        try:
            return bool(await self._client.call_stack(keys=[remote.key]))
        except Exception:  # the scheduler has lost the task or its worker
            return False
        finally:
            self.unanswered -= 1

    def _start(self, coroutine: Coroutine[Any, Any, Any]) -> "asyncio.Future[Any]":
        """Run it until it ends or `watch` does."""
        self._background.add(task := _quiet(coroutine))
        task.add_done_callback(self._background.discard)
        return task


def _quiet(coroutine: Coroutine[Any, Any, Any]) -> "asyncio.Future[Any]":
    """A task whose error is not logged if nobody asks for its result."""
    task = asyncio.ensure_future(coroutine)
    task.add_done_callback(lambda done: done.cancelled() or done.exception())
    return task
