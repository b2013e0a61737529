"""A Dask cluster as a pool.

Each job is tied to one worker. Left to itself, the scheduler would pass a job that kills its worker on to the
next, and the next; this way the loss is seen here, and the job runs again in a child process.
"""

import asyncio
import pickle
import time
from collections import Counter
from concurrent.futures import CancelledError, Future
from contextlib import suppress
from typing import Any

from evoframe.errors import InputError, RunError, import_extra
from evoframe.parallel.pool import Again, Job, Pool
from evoframe.parallel.worker import NotInstalled, Task, install, perform, uninstall

_CONNECT_SECONDS = 10
_ROLL_CALL_SECONDS = 0.5
_SECONDS_WITHOUT_WORKERS = 60
_MOST_SETBACKS = 5


class DaskPool(Pool):
    def __init__(self, job_data: object, isolate: bool, cluster: Any) -> None:
        """`cluster` is a scheduler's address, or a client, which is left open."""
        self._distributed = import_extra("distributed", "dask")
        self._owns_client = isinstance(cluster, str)
        self._client = self._connected(cluster) if self._owns_client else cluster
        self._threads: dict[str, int] = {}  # of each worker that has the job_data
        self._places: dict[Future[Any], str] = {}
        self._load = Counter[str]()
        self._next_roll_call = 0.0
        self._last_seen = time.monotonic()
        super().__init__(job_data, isolate)

    def _connected(self, address: str) -> Any:
        try:
            return self._distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"workers.dask: no scheduler answers at {address}: {error}") from error

    def slots(self) -> int:
        if time.monotonic() >= self._next_roll_call:
            self._call_the_roll()
            self._next_roll_call = time.monotonic() + _ROLL_CALL_SECONDS
        return sum(self._threads.values())

    def _call_the_roll(self) -> None:
        payload = self.worker_context.payload(remote=True)
        try:
            present = self._client.nthreads()
            new = [worker for worker in present if worker not in self._threads]
            answers = (
                self._client.run(install, self.worker_context.token, payload, workers=new, on_error="return")
                if new
                else {}
            )
        except Exception as error:  # a closed client raises all sorts
            raise RunError(f"the Dask scheduler cannot be reached: {error!r}") from error
        for worker, answer in answers.items():
            if isinstance(answer, ImportError):
                raise InputError(f"the Dask worker {worker} needs this version of evoframe: {answer}")
        self._threads = {worker: count for worker, count in present.items() if answers.get(worker) is None}
        for future, worker in self._places.items():
            if worker not in present:
                future.cancel()
        if self._threads:
            self._last_seen = time.monotonic()
        elif time.monotonic() > self._last_seen + _SECONDS_WITHOUT_WORKERS:
            raise RunError(f"the Dask cluster has had no workers for {_SECONDS_WITHOUT_WORKERS} s")

    def _submit(self, task: Task, job: Job) -> Future[Any]:
        worker = min(self._threads, key=lambda address: self._load[address] / self._threads[address])
        # As bytes, so that Dask does not search the arguments for tasks of its own.
        message = pickle.dumps((self.worker_context.token, None, task, self.isolate, job.arguments))
        try:
            remote = self._client.submit(_evoframe_job, message, workers=[worker], pure=False)
        except Exception as error:
            raise RunError(f"the Dask scheduler cannot be reached: {error!r}") from error
        future = asyncio.run_coroutine_threadsafe(self._fetch(remote), self._client.loop.asyncio_loop)
        self._places[future] = worker
        self._load[worker] += 1
        return future

    async def _fetch(self, remote: Any) -> Any:
        # Cancelled from outside, a gather logs stray errors. The release ends it, and its error is dropped.
        gathering = asyncio.ensure_future(self._client.gather(remote, asynchronous=True))
        gathering.add_done_callback(lambda done: done.cancelled() or done.exception())
        try:
            return await asyncio.shield(gathering)
        finally:
            remote.release()

    def _result(self, future: Future[Any], job: Job) -> Any:
        worker = self._places.pop(future)
        self._load[worker] -= 1
        try:
            has_failed, answer = future.result()
            if has_failed:
                raise answer
        except (CancelledError, NotInstalled, self._distributed.KilledWorker) as error:
            if job.setbacks >= _MOST_SETBACKS:
                raise RunError(f"{job.setbacks + 1} Dask workers were lost over the same job") from error
            self._threads.pop(worker, None)  # if it is still there, it needs the job_data again
            self._next_roll_call, self.isolate = 0.0, True
            raise Again from None
        return answer

    def close(self) -> None:
        with suppress(Exception):  # the cluster may be gone, which is then the error to report
            self._client.run(uninstall, self.worker_context.token, on_error="ignore")
        if self._owns_client:
            self._client.close()
        super().close()


def _evoframe_job(message: bytes) -> tuple[bool, Any]:
    """Errors are returned, since Dask would log each one with the whole message."""
    try:
        return False, perform(*pickle.loads(message))
    except Exception as error:
        return True, error
