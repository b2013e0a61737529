"""The one tokeniser: it cuts a text into cells, and keeps each cell's text, line and number."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from evoframe.compute.arrays import Array, Floats, Indices
from evoframe.compute.kernels import kernel, portable

# How a cell is written. The mark in a GROUPED one, as in 1.200, could set off thousands. A plain one is a
# decimal of at most 15 digits, without an exponent.
POINT, COMMA, GROUPED, ZERO_PADDED, NOT_PLAIN, QUOTED = 1, 2, 4, 8, 16, 32

_NUMBER = re.compile(
    r"[-+−–]?(?:(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[ed][-+−]?\d+)?|nan|inf|infinity)", re.I | re.A
)
_NEWLINE, _TAB, _SPACE, _QUOTE, _OPEN, _CLOSE = b'\n\t "()'
_PLUS, _MINUS, _POINT, _COMMA, _ZERO, _NINE, _SMALL_E, _CAPITAL_E = b"+-.,09eE"
_EXACT_DIGITS = 15
_FULL = 10**17  # a mantissa that has no room for another digit
_POWERS = np.array([10**power for power in range(23)], np.float64)  # those that a float holds exactly
_SPLITTER = 2.0**27 + 1
_FEW_BYTES = 2**15  # Python cuts these sooner than a kernel loads


class Cells(NamedTuple):
    """Every cell of a text, row after row."""

    data: bytes  # the text, in UTF-8
    starts: Array
    stops: Array
    numbers: Floats  # exactly as `float` gives them, or NaN where that is left to Python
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
    data, mark = data if data.endswith(b"\n") else data + b"\n", ord(separator or " ")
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
        start, end, after, form = place, len(data), 0, 0  # only a cell in quotes or brackets has an `after`
        if data[place] == _QUOTE or (data[place] == _OPEN and separator == _SPACE):  # NetworkX writes (0, 1)
            closer, close, breaks = _QUOTE if data[place] == _QUOTE else _CLOSE, place + 1, 0
            while close < len(data) - 1 and (data[close] != closer or data[close + 1] == closer == _QUOTE):
                if data[close] == _NEWLINE and separator == _SPACE:
                    break
                breaks += data[close] == _NEWLINE
                close += 2 if data[close] == closer else 1
            behind = close + (data[close] == closer)
            while separator != _SPACE and data[behind] == _SPACE:
                behind += 1
            if data[close] == closer and data[behind] in (separator, other_separator, _NEWLINE):
                start, end, form = (start + 1, close, QUOTED) if closer == _QUOTE else (start, close + 1, 0)
                after, inner_lines = behind, inner_lines + breaks

        stop, mantissa, digits, whole_digits = start, 0, 0, -1
        while stop < end:
            character = data[np.uint64(stop)]
            if _ZERO <= character <= _NINE:
                mantissa, digits = 10 * mantissa + (character - _ZERO), digits + 1
            elif character in (separator, other_separator, _NEWLINE) and not after:
                break
            elif character in (_POINT, _COMMA):
                form, whole_digits = form | (POINT if character == _POINT else COMMA), digits
            stop += 1
        place = after or stop
        while stop > start and data[stop - 1] <= _SPACE:
            stop -= 1
        while stop > start and data[start] <= _SPACE:
            start += 1

        is_negative, has_mark = data[start] == _MINUS, whole_digits >= 0
        decimals = digits - whole_digits if has_mark else 0
        if 0 < digits == stop - start - is_negative - has_mark <= _EXACT_DIGITS:
            number = mantissa / _POWERS[decimals]  # both are exact, so this rounds correctly (Clinger, 1990)
            if data[start + is_negative] == _ZERO:
                form |= ZERO_PADDED if digits - decimals > 1 else 0
            elif decimals == 3 and 0 < whole_digits <= 3:
                form |= GROUPED
        else:
            number, form = _long_number(data, start + is_negative, stop), form | NOT_PLAIN
        starts[count], stops[count], forms[count] = start, stop, form
        numbers[count] = -number if is_negative else number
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


@portable
def _long_number(data: Array, place: int, stop: int) -> float:
    """A decimal of many digits, or with an exponent as C writes it. Anything else gives NaN."""
    mantissa = decimals = marks = 0
    if stop - place > 4 and data[stop - 4] in (_SMALL_E, _CAPITAL_E) and data[stop - 3] in (_PLUS, _MINUS):
        tens, units = data[stop - 2] - _ZERO, data[stop - 1] - _ZERO
        if 0 <= tens <= 9 and 0 <= units <= 9:
            stop, decimals = stop - 4, (10 * tens + units) * (1 if data[stop - 3] == _MINUS else -1)
    for at in range(place, stop):
        character = data[at]
        if _ZERO <= character <= _NINE:
            decimals += marks - (mantissa >= _FULL)
            mantissa = mantissa if mantissa >= _FULL else 10 * mantissa + (character - _ZERO)
        elif character in (_POINT, _COMMA) and not marks:
            marks = 1
        else:
            return np.nan
    while decimals < 0 and mantissa < _FULL:
        mantissa, decimals = 10 * mantissa, decimals + 1
    return _quotient(mantissa, decimals) if stop - place > marks and 0 <= decimals < len(_POWERS) else np.nan


@portable
def _quotient(mantissa: int, decimals: int) -> float:
    """The float nearest to mantissa / 10**decimals, or NaN if that is huge or not certain."""
    rounded, scale = float(mantissa), float(_POWERS[decimals])
    rough = rounded / scale
    # The halves of two floats multiply without error, which gives the exact remainder (Dekker, 1971).
    (high, low), (scale_high, scale_low) = _halves(rough), _halves(scale)
    error = high * scale_high - rough * scale + high * scale_low + low * scale_high + low * scale_low
    rest = (rounded - rough * scale - error + (mantissa - int(rounded))) / scale
    doubt = 1e-6 * abs(rest) + (mantissa >= _FULL) / scale  # a full mantissa may have lost digits
    is_certain = rough + (rest - doubt) == rough + (rest + doubt)
    return rough + rest if is_certain and rough < _POWERS[_EXACT_DIGITS] else np.nan


@portable
def _halves(number: float) -> tuple[float, float]:
    high = _SPLITTER * number - (_SPLITTER * number - number)
    return high, number - high
