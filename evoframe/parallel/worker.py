"""What a worker keeps between the tasks of one run, so that the problem is sent only once."""

import pickle
import secrets
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeAlias

from evoframe.errors import InputError, RunError
from evoframe.parallel.child import Child, Lost

Task: TypeAlias = Callable[..., Any]  # takes the context and `isolate`, then its own arguments

_MOST_INSTALLED = 4  # a killed run never removes its entry
_local: dict[str, "WorkerContext"] = {}  # the contexts of this process's own runs
_installed: dict[str, "WorkerContext"] = {}  # those of runs elsewhere, oldest first


class NotInstalled(Exception):
    """This worker has not been sent the run's job data."""


class WorkerContext:
    """The job data of a run in one process, and the child processes that work on it there."""

    def __init__(self, token: str, job_data: Any = None, payload: bytes | None = None) -> None:
        self.token = token
        self.closed = False
        self._job_data, self._payload = job_data, payload
        self._idle: list[Child] = []
        self._lock = threading.RLock()

    @property
    def job_data(self) -> Any:
        with self._lock:
            if self._job_data is None:
                try:
                    self._job_data = pickle.loads(self.payload())
                except Exception as error:
                    raise InputError(f"a worker could not load the problem: {error!r}") from error
            return self._job_data

    def payload(self, remote: bool = False) -> bytes:
        with self._lock:
            if self._payload is None:
                from evoframe.parallel.shipping import packed

                self._payload = packed(self._job_data, remote)
            return self._payload

    def in_child(self, task: Task, isolate: bool, *arguments: Any, timeout: float | None = None) -> Any:
        """Do a task in a process that can die without harm; then this raises `Lost`."""
        child = self._free_child()
        try:
            return child.call(perform, self.token, None, task, isolate, arguments, timeout=timeout)
        finally:
            if child.is_open:
                self._idle.append(child)
            if self.closed:
                self.close()

    def _free_child(self) -> Child:
        if self.closed:
            raise RunError("the run has ended")
        with suppress(IndexError):
            while not (child := self._idle.pop()).is_open:
                child.kill()
            return child
        payload, child = self.payload(), Child(lambda: self.closed)
        try:
            child.call(perform, self.token, payload, load, False, ())
        except BaseException:
            child.kill()
            raise
        return child

    def close(self) -> None:
        """Tasks in progress see `closed`, and end."""
        self.closed = True
        for contexts in (_local, _installed):
            contexts.pop(self.token, None)
        with suppress(IndexError):
            while True:
                self._idle.pop().stop()


def local_context(job_data: object) -> WorkerContext:
    """The context of a new run. Threads find it here, so nothing is packed for them."""
    token = secrets.token_hex(8)
    _local[token] = WorkerContext(token, job_data)
    return _local[token]


def install(token: str, payload: bytes) -> None:
    _installed.setdefault(token, WorkerContext(token, payload=payload))
    for oldest in list(_installed)[:-_MOST_INSTALLED]:
        _installed.pop(oldest, None)  # not closed: if its run is alive, it will send the job data again


def uninstall(token: str) -> None:
    if context := _installed.get(token):
        context.close()


def perform(token: str, payload: bytes | None, task: Task, isolate: bool, arguments: tuple[Any, ...]) -> Any:
    """What a worker is asked to call."""
    if payload is not None:
        install(token, payload)
    if (context := _local.get(token) or _installed.get(token)) is None:
        raise NotInstalled
    return task(context, isolate, *arguments)


def perform_packed(message: bytes) -> tuple[bool, Any]:
    """`perform` for Dask: whether it failed, and its result or error.

    Dask would search unpickled arguments for tasks of its own, and log each error with all the arguments.
    """
    try:
        return False, perform(*pickle.loads(message))
    except Exception as error:
        return True, error


def load(context: WorkerContext, isolate: bool) -> None:
    """The task that gets a worker ready: its imports are not part of the search."""
    if isolate:
        with suppress(Lost):
            context.in_child(load, False)
    else:
        _ = context.job_data


def run_engine(context: WorkerContext, isolate: bool, work: Task, *arguments: Any) -> Any:
    """The task for `work` that runs an engine. If its process dies, it is told to isolate the objective."""
    if not isolate:
        return work(context, False, *arguments)
    with suppress(Lost):
        return context.in_child(work, False, *arguments)
    with suppress(Lost):
        return context.in_child(work, True, *arguments)
    try:
        return context.in_child(work, True, *arguments)
    except Lost as loss:
        raise RunError(f"a worker failed three times at the same task: {loss}") from None
