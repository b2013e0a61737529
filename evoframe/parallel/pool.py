"""Keep workers busy with jobs, and hand out again the jobs that they lose."""

import operator
import queue
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ThreadPoolExecutor
from typing import Any, NamedTuple

from evoframe.compute.threads import usable_cores
from evoframe.errors import RunError
from evoframe.parallel.worker import NotInstalled, Task, load, local_context, perform

POLL_SECONDS = 0.02


class Job(NamedTuple):
    key: Any  # comes back with the result
    arguments: tuple[Any, ...]
    setbacks: int = 0


class Again(Exception):
    """A job has to be handed out once more."""


class Setback(Again):
    """Its worker was lost, or lacked the job data."""


class Pool(ABC):
    """Workers that all hold the same job data. With `isolate`, the user's code runs in child processes."""

    def __init__(self, job_data: object, isolate: bool) -> None:
        self.context = local_context(job_data)
        self.isolate = isolate
        self._has_results = False

    @abstractmethod
    def slots(self) -> int:
        """How many jobs can run at once, at present."""

    @abstractmethod
    def _submit(self, task: Task, job: Job) -> Future[Any]: ...

    @abstractmethod
    def _result(self, future: Future[Any], job: Job) -> Any: ...

    def _begin_round(self, width: int) -> None:  # noqa: B027
        """Hear that a call of `run` has work for `width` workers."""

    def _check(self, is_late: bool) -> None:  # noqa: B027
        """Called while no result comes. Raises if none is to be expected."""

    def close(self) -> None:
        self.context.close()

    def warm_up(self, interrupted: Callable[[], bool]) -> None:
        """Wait while the workers load the job data."""
        for _ in self.run(load, [Job(slot, ()) for slot in range(self.slots())], interrupted):
            pass
        self._has_results = False

    def run(
        self,
        task: Task,
        jobs: Iterable[Job],
        interrupted: Callable[[], bool],
        is_late: Callable[[], bool] = lambda: False,
        width: int | None = None,
    ) -> Iterator[tuple[Any, Any]]:
        """Keys and results as they come. A job is drawn only when a worker is free for it.

        It ends early once `is_late`, but not before the pool's first result: a run needs one value to report.
        `width` is how many workers the jobs could keep busy; by default, as many as there are jobs in a list.
        """

        def halted() -> bool:
            return interrupted() or (self._has_results and is_late())

        self._begin_round(width or operator.length_hint(jobs, 1))
        new, again = iter(jobs), deque[Job]()
        running: dict[Future[Any], Job] = {}
        finished: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
        try:
            while not (halted() and finished.empty()):
                # One job is drawn even without a worker, to see whether any is left.
                while not halted() and len(running) < max(1, self.slots()):
                    if (job := again.popleft() if again else next(new, None)) is None:
                        if not running:
                            return
                        break
                    running[future := self._submit(task, job)] = job
                    future.add_done_callback(finished.put)
                try:
                    future = finished.get(timeout=POLL_SECONDS)
                except queue.Empty:
                    if not halted():
                        self._check(is_late())
                    continue
                job = running.pop(future)
                try:
                    result = self._result(future, job)
                except Again as reason:
                    again.append(job._replace(setbacks=job.setbacks + isinstance(reason, Setback)))
                except Exception:
                    if not halted():  # Ctrl-C reaches the user's workers too, and is no failure
                        raise
                else:
                    self._has_results = True
                    yield job.key, result
        finally:
            for future in running:
                future.cancel()


class ExecutorPool(Pool):
    """Any executor. Its workers cannot be addressed, so the job data goes with each job that lacked it."""

    def __init__(self, job_data: object, isolate: bool, executor: Executor) -> None:
        super().__init__(job_data, isolate)
        self._executor = executor
        self._slots: int = getattr(executor, "_max_workers", None) or usable_cores()

    def slots(self) -> int:
        return self._slots

    def _submit(self, task: Task, job: Job) -> Future[Any]:
        payload = self.context.payload(remote=True) if job.setbacks else None
        try:
            return self._executor.submit(
                perform, self.context.token, payload, task, self.isolate, job.arguments
            )
        except RuntimeError as error:
            raise RunError(f"the executor takes no more work: {error}") from error

    def _result(self, future: Future[Any], job: Job) -> Any:
        try:
            return future.result()
        except NotInstalled:
            raise Setback from None
        except (BrokenExecutor, CancelledError, KeyboardInterrupt) as error:
            raise RunError(
                f"the executor broke down: {error!r}. With a number as `workers`, a worker that dies is "
                "replaced, and a genome that kills it is named"
            ) from error


class LocalPool(ExecutorPool):
    """Processes on this machine, each driven by a thread."""

    def __init__(self, job_data: object, count: int) -> None:
        super().__init__(job_data, True, ThreadPoolExecutor(count, "evoframe-worker"))

    def close(self) -> None:
        super().close()
        self._executor.shutdown(cancel_futures=True)
