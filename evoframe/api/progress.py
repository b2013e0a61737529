"""The progress bars and the notice of compiling, for terminals and notebooks."""

import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any, TextIO

from evoframe.compute.clock import on_first_compile
from evoframe.engine.plan import Plan
from evoframe.engine.state import State
from evoframe.engine.stopping import Stop
from evoframe.errors import InputError, short_repr

_COMPILING = "compiling kernels for this machine; later runs skip this"
_SECONDS_PER_FRAME = 0.1


def require_switch(progress: object) -> None:
    if progress not in (True, False, None):
        raise InputError(f"progress must be True or False, got {short_repr(progress)}")


def announcing_compiles(is_shown: bool) -> AbstractContextManager[None]:
    def announce() -> None:
        from tqdm import tqdm

        tqdm.write(_COMPILING, file=_stream())

    return on_first_compile(announce) if is_shown else nullcontext()


@contextmanager
def showing_progress(plan: Plan, is_shown: bool) -> Iterator[Callable[[State], None] | None]:
    """The function that draws a run's bar. It may be called after every evaluation."""
    if not is_shown:
        yield None
        return
    with _bar(total=1.0, bar_format="{percentage:3.0f}%|{bar}| {elapsed}{postfix}") as bar:
        next_frame = 0.0

        def draw(state: State) -> None:
            nonlocal next_frame
            if (now := time.monotonic()) >= next_frame:
                next_frame = now + _SECONDS_PER_FRAME
                bar.n = _share_done(plan.stop, state)
                bar.set_postfix_str(_status(plan, state))

        yield draw


@contextmanager
def counting_runs(is_shown: bool) -> Iterator[Callable[[int, int], None]]:
    """The function that moves the bar of a comparison to so many finished runs of so many."""
    if not is_shown:
        yield lambda _done, _total: None
        return
    with _bar(total=1, unit="run") as bar:
        is_first = True

        def move(done: int, total: int) -> None:
            nonlocal is_first
            if is_first:  # runs from an earlier session say nothing of the pace
                is_first = False
                bar.reset(total)
                bar.initial = bar.n = bar.last_print_n = done
                bar.refresh()
            bar.update(done - bar.n)

        yield move


@contextmanager
def _bar(**options: Any) -> Iterator[Any]:
    """A widget in a notebook that has ipywidgets, and text anywhere else. It goes when the work ends."""
    with warnings.catch_warnings(action="ignore"):  # that ipywidgets is missing
        from tqdm.auto import tqdm

    with tqdm(file=_stream(), leave=False, dynamic_ncols=True, **options) as bar:
        try:
            yield bar
        finally:
            bar.n = bar.total or 0  # or a widget would stay, in red


def _stream() -> TextIO:
    """A notebook shows standard error as a fault."""
    return sys.stdout if "ipykernel.zmqshell" in sys.modules else sys.stderr


def _status(plan: Plan, state: State) -> str:
    words = [f"generation {state.generations}", f"{state.evaluations} evaluations"]
    if state.history and plan.problem.objectives == 1:
        words.append(f"{plan.problem.value_name} {state.history[-1].best:.10g}")
    if state.history and state.record[0] > 0:
        words.append("none feasible")
    return ", ".join(words)


def _share_done(stop: Stop, state: State) -> float:
    """How near the nearest limit is."""
    spent = (
        (state.generations, stop.generations),
        (state.evaluations, stop.evaluations),
        (state.seconds, stop.seconds),
    )
    shares = [used / limit for used, limit in spent if limit]
    return min(1.0, max(shares, default=state.progress.stalled / (stop.patience or 1)))
