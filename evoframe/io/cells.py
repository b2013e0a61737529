"""The one tokeniser: it cuts a text into cells, and keeps each cell's text, line and number."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from evoframe.compute.arrays import Array, Floats, Indices
from evoframe.compute.kernels import kernel

# How a cell is written. The mark in a GROUPED one, as in 1.200, could set off thousands. An UNREAD one is
# anything but a short decimal.
POINT, COMMA, GROUPED, ZERO_PADDED, UNREAD, QUOTED = 1, 2, 4, 8, 16, 32

_NUMBER = re.compile(
    r"[-+−–]?(?:(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[ed][-+−]?\d+)?|nan|inf|infinity)", re.I | re.A
)
_NEWLINE, _TAB, _SPACE, _QUOTE, _OPEN, _CLOSE, _MINUS, _POINT, _COMMA, _ZERO, _NINE = b'\n\t "()-.,09'
_EXACT_DIGITS = 15
_FEW_BYTES = 2**15  # Python cuts these sooner than a kernel loads


class Cells(NamedTuple):
    """Every cell of a text, row after row."""

    data: bytes  # the text, in UTF-8
    starts: Array
    stops: Array
    numbers: Floats  # exactly as `float` gives them, unless the cell is UNREAD
    forms: Array

    def joined(self, chosen: Indices) -> bytes:
        """The texts of some cells, with a zero byte between them, which no text holds."""
        starts, stops = self.starts[chosen], self.stops[chosen]
        joined = np.zeros(int((stops - starts).sum()) + len(chosen), np.uint8)
        _run(_copy, self.data, len(joined), starts, stops, joined)
        return joined[:-1].tobytes()

    def texts(self, chosen: Indices) -> list[str]:
        return self.joined(chosen).decode().replace('""', '"').split("\0") if len(chosen) else []


def is_number(cell: str) -> bool:
    """Whether a cell is written as a number, with a decimal point or a decimal comma."""
    return bool(_NUMBER.fullmatch(cell))


def cut(data: bytes, separator: str) -> tuple[Cells, Indices, Indices]:
    """The cells, and each row's width and line. Without a separator, blanks separate.

    Empty cells at the end of a row are left out, and so are empty rows.
    """
    data, mark = data + b"\n", ord(separator or " ")
    characters = np.frombuffer(data, np.uint8)
    rows = np.count_nonzero(characters == _NEWLINE)
    most = rows + np.count_nonzero(characters == mark if separator else characters <= _SPACE)
    columns: list[Array] = [np.empty(most, dtype) for dtype in (np.uint32, np.uint32, np.float64, np.uint8)]
    widths, lines = np.empty((2, rows), np.int64)
    cells, rows = _run(_cut, data, len(data), mark, *columns, widths, lines)
    return Cells(data, *(column[:cells] for column in columns)), widths[:rows], lines[:rows]


def _run(function: Callable[..., Any], data: bytes, work: int, *arguments: Any) -> Any:
    """So that a small file is read, or refused, with nothing to compile."""
    if work < _FEW_BYTES:
        return getattr(function, "py_func", function)(data, *arguments)
    return function(np.frombuffer(data, np.uint8), *arguments)


@kernel
def _copy(data: Array, starts: Array, stops: Array, joined: Array) -> None:
    filled = 0
    for cell in range(len(starts)):
        for place in range(starts[cell], stops[cell]):
            joined[filled] = data[place]
            filled += 1
        filled += 1


@kernel
def _cut(
    data: Array,
    separator: int,
    starts: Array,
    stops: Array,
    numbers: Floats,
    forms: Array,
    widths: Indices,
    lines: Indices,
) -> tuple[int, int]:
    place = count = first = filled = rows = 0
    line, inner_lines = 1, 0
    tab = _SPACE if separator == _TAB else _TAB  # a blank, unless it separates
    other_separator = _TAB if separator == _SPACE else separator
    while place < len(data):
        while data[place] == _SPACE or data[place] == tab:
            place += 1
        start, stop, form = place, -1, 0
        if data[place] == _QUOTE or (data[place] == _OPEN and separator == _SPACE):  # NetworkX writes (0, 1)
            closer, end, breaks = _QUOTE if data[place] == _QUOTE else _CLOSE, place + 1, 0
            while end < len(data) - 1 and (data[end] != closer or data[end + 1] == closer == _QUOTE):
                if data[end] == _NEWLINE and separator == _SPACE:
                    break
                breaks += data[end] == _NEWLINE
                end += 2 if data[end] == closer else 1
            if data[end] == closer:
                after = end + 1
                while separator != _SPACE and data[after] == _SPACE:
                    after += 1
                if data[after] in (separator, other_separator, _NEWLINE):
                    form = QUOTED if closer == _QUOTE else 0
                    start, stop = (start + 1, end) if form else (start, end + 1)
                    place, inner_lines = after, inner_lines + breaks
        if stop < 0:
            while data[place] != separator and data[place] != _NEWLINE and data[place] != other_separator:
                place += 1
            stop = place
        while stop > start and data[stop - 1] <= _SPACE:
            stop -= 1
        while stop > start and data[start] <= _SPACE:
            start += 1

        # The digits and the power of ten are both exact, so one division rounds correctly (Clinger, 1990).
        mantissa, scale, digits, whole_digits = 0.0, 1.0, 0, -1
        lead = start + 1 if data[start] == _MINUS else start
        for character in data[lead:stop]:
            if _ZERO <= character <= _NINE:
                mantissa, digits = 10.0 * mantissa + (character - _ZERO), digits + 1
                scale *= 10.0 if whole_digits >= 0 else 1.0
            elif character in (_POINT, _COMMA):
                form |= (POINT if character == _POINT else COMMA) | (UNREAD if whole_digits >= 0 else 0)
                whole_digits = digits
            else:
                form |= UNREAD
        if not 0 < digits <= _EXACT_DIGITS:
            form |= UNREAD
        elif data[lead] == _ZERO:
            form |= ZERO_PADDED if (digits if whole_digits < 0 else whole_digits) > 1 else 0
        elif 0 < whole_digits <= 3 and digits == whole_digits + 3 and not form & UNREAD:
            form |= GROUPED
        starts[count], stops[count], forms[count] = start, stop, form
        numbers[count] = (-mantissa if lead > start else mantissa) / scale
        count += 1
        filled = count if stop > start else filled
        if data[place] == _NEWLINE:
            if filled > first:
                widths[rows], lines[rows] = filled - first, line
                rows += 1
            count = first = filled
            line, inner_lines = line + 1 + inner_lines, 0
        place += 1
    return count, rows
