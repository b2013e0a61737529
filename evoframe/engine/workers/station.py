"""What a worker keeps between the tasks of one run, so that the problem travels only once."""

import pickle
import secrets
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeAlias

from evoframe.engine.workers.child import Child, Lost
from evoframe.ground.errors import InputError, RunError

Task: TypeAlias = Callable[..., Any]  # takes the station and a flag, then its own arguments

_MOST_GUESTS = 4  # a run that was killed never says goodbye
_hosts: dict[str, "Station"] = {}  # the stations of this process's own runs
_guests: dict[str, "Station"] = {}  # those of runs elsewhere, oldest first


class NotInstalled(Exception):
    """This worker has not been sent the run's cargo."""


class Station:
    """The cargo of a run in one process, and the children that work on it there."""

    def __init__(self, token: str, cargo: Any = None, payload: bytes | None = None) -> None:
        self.token = token
        self.closed = False
        self._cargo, self._payload = cargo, payload
        self._idle: list[Child] = []
        self._lock = threading.RLock()

    @property
    def cargo(self) -> Any:
        with self._lock:
            if self._cargo is None:
                try:
                    self._cargo = pickle.loads(self.payload())
                except Exception as error:
                    raise InputError(f"a worker could not load the problem: {error!r}") from error
            return self._cargo

    def payload(self, remote: bool = False) -> bytes:
        with self._lock:
            if self._payload is None:
                from evoframe.engine.workers.shipping import packed

                self._payload = packed(self._cargo, remote)
            return self._payload

    def in_child(self, task: Task, flag: bool, *arguments: Any, timeout: float | None = None) -> Any:
        """Do a task in a process that can die without harm; then this raises `Lost`."""
        child = self._free_child()
        try:
            return child.call(perform, self.token, None, task, flag, arguments, timeout=timeout)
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
        for stations in (_hosts, _guests):
            stations.pop(self.token, None)
        with suppress(IndexError):
            while True:
                self._idle.pop().dismiss()


def host(cargo: object) -> Station:
    """The station of a new run. Threads find it here, so nothing is packed for them."""
    token = secrets.token_hex(8)
    _hosts[token] = Station(token, cargo)
    return _hosts[token]


def install(token: str, payload: bytes) -> None:
    _guests.setdefault(token, Station(token, payload=payload))
    for station in list(_guests.values())[:-_MOST_GUESTS]:
        _guests.pop(station.token, None)  # not closed: if its run is alive, it will send the cargo again


def uninstall(token: str) -> None:
    if station := _guests.get(token):
        station.close()


def perform(token: str, payload: bytes | None, task: Task, flag: bool, arguments: tuple[Any, ...]) -> Any:
    """What a worker is asked to call."""
    if payload is not None:
        install(token, payload)
    if (station := _hosts.get(token) or _guests.get(token)) is None:
        raise NotInstalled
    return task(station, flag, *arguments)


def load(station: Station, isolate: bool) -> None:
    """The task that gets a worker ready: its imports are not part of the search."""
    if isolate:
        with suppress(Lost):
            station.in_child(load, False)
    else:
        _ = station.cargo


def sheltered(station: Station, isolate: bool, work: Task, *arguments: Any) -> Any:
    """The task for work that runs an engine. After a death, its flag asks it to isolate the objective."""
    if not isolate:
        return work(station, False, *arguments)
    with suppress(Lost):
        return station.in_child(work, False, *arguments)
    with suppress(Lost):
        return station.in_child(work, True, *arguments)
    try:
        return station.in_child(work, True, *arguments)
    except Lost as loss:
        raise RunError(f"a worker failed three times at the same task: {loss}") from None
