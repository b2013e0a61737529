"""Turn lines of numerals into numbers, each exactly as `float` would, but several times sooner."""

import numpy as np

from evoframe.compute.arrays import Array, Floats, Indices
from evoframe.compute.kernels import kernel

_NEWLINE, _SPACE, _MINUS, _POINT, _ZERO, _NINE = b"\n -.09"
_EXACT_DIGITS = 15


def parse_numerals(data: bytes) -> tuple[Floats, Indices]:
    """The numbers between spaces, and how many are on each line; or `float`'s ValueError."""
    characters = np.frombuffer(bytearray(data + b"\n"), np.uint8)
    lines = np.count_nonzero(characters == _NEWLINE)
    numbers, widths = np.empty(len(characters) // 2), np.zeros(lines, np.int64)
    numbers = numbers[: _take_short_decimals(characters, numbers, widths)].copy()
    if (others := np.isnan(numbers)).any():
        numbers[others] = np.fromiter(map(float, characters.tobytes().split()), np.float64)
    return numbers, widths


def parse_few_numerals(data: bytes) -> tuple[Floats, Indices]:
    """The same without a kernel, so that a small file is read, or refused, with nothing to compile."""
    widths = [len(line.split()) for line in data.split(b"\n")]
    return np.fromiter(map(float, data.split()), np.float64), np.array(widths, np.int64)


@kernel
def _take_short_decimals(characters: Array, numbers: Floats, widths: Indices) -> int:
    """Read and blank the cells like -12.5, and put NaN for the others. Returns the number of cells.

    Their digits and their power of ten are both exact, so one division rounds correctly (Clinger, 1990).
    """
    count = line = start = digits = points = 0
    mantissa, scale, sign = 0.0, 1.0, 1.0
    for place in range(len(characters)):
        character = characters[place]
        if _ZERO <= character <= _NINE:
            mantissa, digits = 10.0 * mantissa + (character - _ZERO), digits + 1
            scale *= 10.0 if points else 1.0
        elif character == _POINT:
            points += 1
        elif character == _MINUS and place == start:
            sign = -1.0
        elif character > _SPACE:
            digits += _EXACT_DIGITS + 1
        else:
            if place > start:
                numbers[count] = np.nan
                if 0 < digits <= _EXACT_DIGITS and points <= 1:
                    numbers[count] = sign * mantissa / scale
                    for taken in range(start, place):
                        characters[taken] = _SPACE
                count, widths[line] = count + 1, widths[line] + 1
            line += character == _NEWLINE
            start, digits, points, mantissa, scale, sign = place + 1, 0, 0, 0.0, 1.0, 1.0
    return count
