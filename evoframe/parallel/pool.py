"""Keep workers busy with jobs, and hand out again the jobs that they lose."""

import queue
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ThreadPoolExecutor
from typing import Any, NamedTuple

from evoframe.compute.threads import usable_cores
from evoframe.errors import RunError
from evoframe.parallel.worker import NotInstalled, Task, host, load, perform

_POLL_SECONDS = 0.02


class Job(NamedTuple):
    key: Any  # comes back with the result
    arguments: tuple[Any, ...]
    setbacks: int = 0


class Again(Exception):
    """A job has to be handed out once more."""


class Pool(ABC):
    """Workers that all hold the same job data. With `isolate`, the user's code runs in child processes."""

    def __init__(self, job_data: object, isolate: bool) -> None:
        self.worker_context = host(job_data)
        self.isolate = isolate

    @abstractmethod
    def slots(self) -> int:
        """How many jobs can run at once, at present."""

    @abstractmethod
    def _submit(self, task: Task, job: Job) -> Future[Any]: ...

    @abstractmethod
    def _result(self, future: Future[Any], job: Job) -> Any: ...

    def close(self) -> None:
        self.worker_context.close()

    def warm_up(self, halted: Callable[[], bool]) -> None:
        for _ in self.run(load, [Job(slot, ()) for slot in range(max(1, self.slots()))], halted):
            pass

    def run(self, task: Task, jobs: Iterable[Job], halted: Callable[[], bool]) -> Iterator[tuple[Any, Any]]:
        """Keys and results as they come. A job is drawn only when a worker is free for it."""
        new, again = iter(jobs), deque[Job]()
        running: dict[Future[Any], Job] = {}
        finished: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
        try:
            while not (halted() and finished.empty()):
                while not halted() and len(running) < self.slots():
                    if (job := again.popleft() if again else next(new, None)) is None:
                        if not running:
                            return
                        break
                    running[future := self._submit(task, job)] = job
                    future.add_done_callback(finished.put)
                try:
                    future = finished.get(timeout=_POLL_SECONDS)
                except queue.Empty:
                    continue
                job = running.pop(future)
                try:
                    yield job.key, self._result(future, job)
                except Again:
                    again.append(job._replace(setbacks=job.setbacks + 1))
                except Exception:
                    if not halted():  # Ctrl-C reaches the user's workers too, and is no failure
                        raise
        finally:
            for future in running:
                future.cancel()


class ExecutorPool(Pool):
    """Any executor. No worker can be addressed, so the job_data goes with a job that came back for it."""

    def __init__(self, job_data: object, isolate: bool, executor: Executor) -> None:
        super().__init__(job_data, isolate)
        self._executor = executor
        self._slots: int = getattr(executor, "_max_workers", None) or usable_cores()

    def slots(self) -> int:
        return self._slots

    def _submit(self, task: Task, job: Job) -> Future[Any]:
        payload = self.worker_context.payload(remote=True) if job.setbacks else None
        try:
            return self._executor.submit(
                perform, self.worker_context.token, payload, task, self.isolate, job.arguments
            )
        except RuntimeError as error:
            raise RunError(f"the executor takes no more work: {error}") from error

    def _result(self, future: Future[Any], job: Job) -> Any:
        try:
            return future.result()
        except NotInstalled:
            raise Again from None
        except (BrokenExecutor, CancelledError, KeyboardInterrupt) as error:
            raise RunError(
                f"the executor broke down: {error!r}. With a number as `workers`, a worker that dies is "
                "replaced, and a genome that kills it is named"
            ) from error


class LocalPool(ExecutorPool):
    """Processes on this machine, each tended by a thread."""

    def __init__(self, job_data: object, count: int) -> None:
        super().__init__(job_data, True, ThreadPoolExecutor(count, "evoframe-worker"))

    def close(self) -> None:
        super().close()
        self._executor.shutdown(cancel_futures=True)
