"""Share the evaluations of each step of a stride among threads.

A step takes microseconds, and waking a thread takes a hundred. So the helpers stay awake for the whole stride
and watch a board. Whoever is free claims the next rows, so nobody waits for a helper that has no core.
"""

import math
from typing import Any

import numpy as np
from numba import types

from evoframe.compute.arrays import Indices, Mask
from evoframe.compute.closures import call
from evoframe.compute.kernels import inlined, intrinsic, lean_kernel

# Places on the board, a cache line apart. The first three count rows since the stride began.
_OFFERED, _CLAIMED, _DONE, _FAILED, _OVER = range(0, 40, 8)
_CLAIMS_EACH = 2  # in a step; more would even out unequal evaluations, and each costs about 0.1 µs
_TRIAL_EVERY = 8  # strides, of which one tries another size of crew


def new_board() -> Indices:
    return np.zeros(_OVER + 8, np.int64)


def dismiss(board: Indices) -> None:
    board[_OVER] = 1


def load_helper() -> None:
    """Beforehand, because the clock would stand still during a stride while a helper waits for its kernel."""
    dismiss(board := new_board())
    help_out(board, 1, np.empty(1, np.bool_), 0, 0)


class CrewSize:
    """Finds by the clock how many threads are quickest, which is safe because no value depends on them."""

    def __init__(self, most: int) -> None:
        self._sizes = sorted({min(2**power, most) for power in range(most.bit_length() + 1)})
        self._paces = [math.inf] * len(self._sizes)
        self._best = self._tried = self._strides = 0

    def choose(self) -> int:
        trials, since = divmod(self._strides, _TRIAL_EVERY)
        self._strides, self._tried = self._strides + 1, self._best
        if since == 1:
            is_upward = not self._best or (trials % 2 == 0 and self._best + 1 < len(self._sizes))
            self._tried = min(self._best + (1 if is_upward else -1), len(self._sizes) - 1)
        return self._sizes[self._tried]

    def note(self, seconds_each: float) -> None:
        """The pace of the stride for which it last chose."""
        self._paces[self._tried] = seconds_each
        before, self._best = self._best, self._paces.index(min(self._paces))
        if self._best > before:  # so that the next stride tries the next size
            self._strides = 1


@inlined
def evaluate_rows(board: Indices, crew: int, needed: Mask, code: int, values: int) -> bool:
    """Call the objective's closure on the rows that need it. False if it failed on any."""
    offered = _add(board, _OFFERED, len(needed)) + len(needed)
    while _read(board, _DONE) < offered:
        _claim_rows(board, crew, needed, code, values)
    return not _read(board, _FAILED)


@lean_kernel
def help_out(board: Indices, crew: int, needed: Mask, code: int, values: int) -> None:
    while not _read(board, _OVER):
        _claim_rows(board, crew, needed, code, values)


@inlined
def _claim_rows(board: Indices, crew: int, needed: Mask, code: int, values: int) -> None:
    claimed = _read(board, _CLAIMED)
    if claimed < _read(board, _OFFERED):
        start, share = claimed % len(needed), len(needed) // (_CLAIMS_EACH * crew)
        count = min(max(share, 1), len(needed) - start) if crew > 1 else len(needed)
        if _replace(board, _CLAIMED, claimed, claimed + count):
            for row in range(start, start + count):
                if needed[row] and not call(code, values, row):
                    _add(board, _FAILED, 1)
            _add(board, _DONE, count)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    board = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.gep(board.data, [arguments[1]])


@intrinsic
def _read(_typing: Any, board: Any, place: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load_atomic(_address(context, builder, signature, arguments), "acquire", 8)

    return types.int64(board, types.int64), emit


@intrinsic
def _add(_typing: Any, board: Any, place: Any, amount: Any) -> Any:
    """Gives the number that was there."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments)
        return builder.atomic_rmw("add", address, arguments[2], "acq_rel")

    return types.int64(board, types.int64, types.int64), emit


@intrinsic
def _replace(_typing: Any, board: Any, place: Any, old: Any, new: Any) -> Any:
    """True if the old number was still there."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments)
        return builder.extract_value(builder.cmpxchg(address, *arguments[2:], "acq_rel", "acquire"), 1)

    return types.boolean(board, types.int64, types.int64, types.int64), emit
