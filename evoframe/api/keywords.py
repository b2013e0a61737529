"""The keys of a config, as the typed keywords of the Python functions."""

import os
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from typing import Any, Literal, Protocol, TypeAlias, TypedDict

from evoframe.result.result import Result

Folder: TypeAlias = str | os.PathLike[str]
Callback: TypeAlias = Callable[[Result], object]
Choice: TypeAlias = (
    str | Mapping[str, Any] | Callable[..., Any]
)  # a name, a name with parameters, or own code


class DaskClient(Protocol):
    def nthreads(self) -> Any: ...


class SearchKeys(TypedDict, total=False):
    """Those that `GA` takes."""

    population: int
    selection: Choice
    crossover: Choice | None
    mutation: Choice | None
    local_search: Choice | None
    survival: Choice
    schedule: str | Mapping[str, Any] | None
    restart: bool | Mapping[str, float] | Literal["none"] | None
    stop: Mapping[str, float | None]
    initial: Any
    cache: bool
    unique: bool
    rescore: bool
    seed: int | None
    threads: int | None


class RunKeys(SearchKeys, total=False):
    workers: int | Mapping[str, str] | Executor | DaskClient | None
    on_error: Literal["stop", "retry", "rank_last"] | Mapping[str, Any] | None
    islands: int | Mapping[str, Any] | None
    checkpoint: Mapping[str, float] | None


class ObjectiveKeys(RunKeys, total=False):
    """Those of `minimize` and `maximize`."""

    vectorized: bool
    objectives: int
    constraints: Callable[..., Any] | list[Callable[..., Any]] | tuple[Callable[..., Any], ...] | None
    repair: Callable[..., Any] | None
    out: Folder | None
    callback: Callback | None
