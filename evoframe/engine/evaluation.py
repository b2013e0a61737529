"""Evaluate genomes, here or in a child process, and deal with failures by the user's policy."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from evoframe.compute.arrays import Floats, Genomes
from evoframe.compute.threads import Threads
from evoframe.core.problem import Problem
from evoframe.core.user_code import describe_exception, user_traceback
from evoframe.engine.interruption import Interruption
from evoframe.engine.plan import OnError
from evoframe.errors import EvoframeError, RunError, short_repr
from evoframe.parallel.child import Lost, TimedOut
from evoframe.parallel.worker import WorkerContext

_PIECE_SECONDS = 0.5  # so that a checkpoint can fall inside a slow generation
_MOST_GENES_SHOWN = 1000


class Piece(NamedTuple):
    """The outcomes of consecutive genomes from `start` on. A failure's outcome is NaN."""

    start: int
    outcomes: Floats
    failures: int = 0


Evaluate: TypeAlias = Callable[[Genomes], Iterator[Piece]]  # once halted, it ends after its first piece


class _Failure(Exception):
    """One call of the objective went wrong. The message is the cause."""


@dataclass(frozen=True)
class Evaluator:
    """With a worker_context, each call is made in a child process, where it can be timed out or die."""

    problem: Problem
    on_error: OnError
    worker_context: WorkerContext | None = None

    def pieces(self, threads: Threads, interruption: Interruption, genomes: Genomes) -> Iterator[Piece]:
        if not self.problem.runs_user_code:
            yield Piece(0, self.problem.evaluate(genomes, threads).reshape(len(genomes), -1))
            return
        outcomes = np.empty((len(genomes), self.problem.columns))
        done, step = 0, len(genomes) if self.problem.batched else 1
        while done < len(genomes) and not (interruption.requested or (done and threads.halted())):
            start, failures, pause = done, 0, time.perf_counter() + _PIECE_SECONDS
            try:
                with interruption.at_once():
                    while True:
                        outcomes[done : done + step], failed = self._settle(
                            genomes[done : done + step], threads
                        )
                        done, failures = done + step, failures + failed
                        if done >= len(genomes) or time.perf_counter() > pause or threads.halted():
                            break
            except KeyboardInterrupt:
                interruption.request()
            except EvoframeError:
                if done > start:  # so that the saved run has them
                    yield Piece(start, outcomes[start:done], failures)
                raise
            if done > start:
                yield Piece(start, outcomes[start:done], failures)

    def _settle(self, genomes: Genomes, threads: Threads) -> tuple[Floats, int]:
        """Outcomes, and how many genomes were given up."""
        try:
            return self._call(genomes, threads), 0
        except _Failure as error:
            failure = error
        if len(genomes) > 1:  # halving finds the genomes to blame
            halves = [self._settle(half, threads) for half in np.array_split(genomes, 2)]
            if self.on_error.action == "stop" and not self.on_error.tries_again:
                raise self._error(genomes, failure) from failure.__cause__
            return np.concatenate([outcomes for outcomes, _ in halves]), sum(failed for _, failed in halves)
        for _ in range(self.on_error.tries_again):
            try:
                return self._call(genomes, threads), 0
            except _Failure as error:
                failure = error
        if self.on_error.action != "rank_last":
            raise self._error(genomes, failure) from failure.__cause__
        return np.full((1, self.problem.columns), np.nan), 1

    def _call(self, genomes: Genomes, threads: Threads) -> Floats:
        if self.worker_context:
            return self._call_in_child(self.worker_context, genomes)
        try:
            return self.problem.evaluate(genomes, threads).reshape(len(genomes), -1)
        except EvoframeError:
            raise
        except (Exception, SystemExit) as error:
            raise _Failure(describe_exception(error)) from error

    def _call_in_child(self, worker_context: WorkerContext, genomes: Genomes) -> Floats:
        call: Callable[[], Floats] = partial(
            worker_context.in_child, _call_once, False, genomes, timeout=self.on_error.timeout
        )
        try:
            try:
                return call()
            except TimedOut:
                raise
            except Lost:  # one death may be none of the genome's doing
                return call()
        except Lost as loss:
            raise _Failure(str(loss)) from None

    def _error(self, genomes: Genomes, failure: _Failure) -> RunError:
        what = f"a batch of {len(genomes)} genomes, but on none of them alone"
        if len(genomes) == 1:
            genome = self.problem.space.decode(genomes)[0]
            plain = genome.tolist() if isinstance(genome, np.ndarray) else genome
            what = f"genome {plain if len(plain) <= _MOST_GENES_SHOWN else short_repr(plain)}"
            what += f", in {self.on_error.tries_again + 1} tries" if self.on_error.tries_again else ""
        culprit = "the objective or a constraint" if self.problem.constrained else "the objective"
        return RunError(f"{culprit} failed on {what}: {failure}")


def evaluator_at(worker_context: WorkerContext, isolate: bool) -> Evaluator:
    """For a worker_context whose job_data has a `problem` and an `on_error`."""
    job_data = worker_context.job_data
    return Evaluator(
        job_data.problem, job_data.on_error, worker_context if isolate or job_data.on_error.timeout else None
    )


def evaluate_batch(worker_context: WorkerContext, isolate: bool, genomes: Genomes) -> tuple[Piece, float]:
    """A worker's task: all the outcomes, and the seconds that they took."""
    evaluator = evaluator_at(worker_context, isolate)
    if isolate and not evaluator.on_error.timeout:
        with suppress(Lost):  # the whole batch in one trip; after a death, call by call
            whole: tuple[Piece, float] = worker_context.in_child(evaluate_batch, False, genomes)
            return whole
    began = time.perf_counter()
    try:
        pieces = list(evaluator.pieces(Threads(1, lambda: worker_context.closed), Interruption(), genomes))
    except RunError as error:
        if error.__cause__:  # which does not survive the journey
            error.add_note(user_traceback(error.__cause__))
        raise
    if sum(len(piece.outcomes) for piece in pieces) < len(genomes):
        raise RunError("a worker was interrupted")
    outcomes = np.concatenate([piece.outcomes for piece in pieces])
    return Piece(0, outcomes, sum(piece.failures for piece in pieces)), time.perf_counter() - began


def _call_once(worker_context: WorkerContext, _isolate: bool, genomes: Genomes) -> Floats:
    return replace(evaluator_at(worker_context, False), worker_context=None)._call(genomes, Threads())
