"""The progress bar and the notice of compiling, both on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

from evoframe.compute.clock import on_first_compile
from evoframe.engine.plan import Plan, Stop
from evoframe.engine.search import Observer
from evoframe.engine.state import State

_COMPILING = "compiling kernels for this machine; later runs skip this"


def announcing_compiles(quiet: bool) -> AbstractContextManager[None]:
    def announce() -> None:
        from tqdm import tqdm

        tqdm.write(_COMPILING, file=sys.stderr)

    return nullcontext() if quiet else on_first_compile(announce)


@contextmanager
def showing_progress(plan: Plan, quiet: bool) -> Iterator[list[Observer]]:
    """The observers that draw the bar. A pipe gets no bar."""
    if quiet or not sys.stderr.isatty():
        yield []
        return
    from tqdm import tqdm

    layout = "{percentage:3.0f}%|{bar}| {elapsed}{postfix}"
    with tqdm(total=1.0, bar_format=layout, leave=False, miniters=0, dynamic_ncols=True) as bar:

        def draw(state: State) -> None:
            best = f", {plan.problem.value_name} {state.history[-1].best:.10g}"
            bar.set_postfix_str(f"generation {state.generations}{best}", refresh=False)
            bar.n = _share_done(plan.stop, state)
            bar.update(0)

        yield [draw]


@contextmanager
def counting_runs(quiet: bool) -> Iterator[Callable[[int, int], None]]:
    """The function that moves the bar of a comparison to so many finished runs of so many."""
    from tqdm import tqdm

    with tqdm(unit="run", leave=False, disable=quiet or None, dynamic_ncols=True) as bar:

        def move(done: int, total: int) -> None:
            if bar.total is None:  # runs from an earlier session say nothing of the pace
                bar.total, bar.initial, bar.n, bar.last_print_n = total, done, done, done
                bar.refresh()
            bar.update(done - bar.n)

        yield move


def _share_done(stop: Stop, state: State) -> float:
    """How near the nearest limit is."""
    spent = (
        (state.generations, stop.generations),
        (state.evaluations, stop.evaluations),
        (state.seconds, stop.seconds),
    )
    shares = [used / limit for used, limit in spent if limit]
    return min(1.0, max(shares, default=state.unimproved / (stop.patience or 1)))
