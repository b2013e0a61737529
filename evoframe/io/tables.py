"""Rows of numbers as programs, spreadsheets and people write them. docs/files.md states the rules."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Self

import numpy as np

from evoframe.compute.arrays import Floats, Indices, Mask
from evoframe.errors import InputError, short_repr
from evoframe.io import limits
from evoframe.io.headings import misplaced_name, named_order
from evoframe.io.numerals import parse_few_numerals, parse_numerals
from evoframe.io.text import fault, read_text

_LOOKALIKES = {"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-", "\N{NO-BREAK SPACE}": " ", "\u200b": ""}
# Only after a gap, so that 1.#INF is no number with a comment; and never a spreadsheet's #N/A or #DIV/0!.
_REMARK = re.compile(r'(?:#(?<![^\s,;"]#)(?!N/A|NV\b|[A-Z/0]{3,9}[!?])|//(?<!\S//)).*')
_COMMENT_LINE = re.compile(r"\n[ \t]*(?:[%!]|c(?!\S)).*")
_FILLED_LINE = re.compile(r'[^\s,;"].*')
_CELL = re.compile(r'[^\s,;"]+')
_NUMBER = re.compile(r"[-+]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:[ed][-+]?\d+)?|nan|inf|infinity)", re.I | re.A)
_TITLE_WORD = re.compile(r"(?!(?:none|null|missing|unknown|error)$)[^\W\d_]{3,}[:.]?", re.I)
_QUOTED_COMMA = re.compile(r'"[-+]?\d*,\d[^",\n]*"')
_QUOTED_OR_COMMA = re.compile(r'"([^"\n]*)"|,')
_GAP = re.compile(r"[\d.][ \t]+[-+.\d]")
_SURELY_DECIMAL_COMMA = re.compile(r",(?:(?!\d{3}(?![\deE]))|(?<=\d{4},)|(?<=\D0,)|(?<=\D,))")
_BLANKS = bytes.maketrans(b',;"\t\v\fdD', b"      ee")  # Fortran writes exponents with a D
_NUMERALS = b"0123456789+-.eE \n"
_EXACT_BELOW = 2.0**53
_BLOCK_CHARACTERS = 2**18
_BYTES_PER_CHARACTER = 12  # at worst, for the arrays made of a text and their copies


@dataclass(frozen=True)
class Table:
    """Finite numbers in rows of any width. It knows each row's line, for messages."""

    path: Path
    numbers: Floats  # row after row
    widths: Indices
    lines: Indices
    titles: Mapping[int, str]  # the lines of words above the data
    previous_line: int = 0  # of the row before these

    def __len__(self) -> int:
        return len(self.widths)

    def rows(self, start: int, stop: int | None = None) -> Self:
        """A run of rows, chosen like a slice."""
        widths = self.widths[start:stop]
        numbers = self.numbers[self.widths[:start].sum() :][: widths.sum()]
        lines, previous = self.lines[start:stop], int(self.lines[:start].max(initial=self.previous_line))
        return replace(self, numbers=numbers, widths=widths, lines=lines, previous_line=previous)

    def fault(self, row: int, cause: str) -> InputError:
        """The error for something wrong in a row."""
        return fault(self.path, int(self.lines[row]) if len(self) else None, cause)

    def columns(self, headings: Mapping[str, str]) -> list[Floats]:
        """One array for each name; every row must have just these. Each maps to a pattern for its heading."""
        names = list(headings)
        if (row := first_true(self.widths != len(names))) is not None:
            last = row == len(self) - 1 and self.widths[row] < len(names)
            raise self.fault(
                row,
                f"expected {len(names)} numbers ({', '.join(names)}), got {self.widths[row]}"
                + ("; is the file truncated?" if last else ""),
            )
        return [self.numbers[place :: len(names)] for place in self.order(headings)]

    def order(self, headings: Mapping[str, str]) -> list[int]:
        """Where each column is: in the usual place, unless a line of titles is all known headings."""
        for title in self.titles.values():
            if order := named_order(title, headings):
                return order
        above = [line for line in self.titles if len(self) and self.previous_line < line < self.lines[0]]
        if above and (name := misplaced_name(self.titles[above[-1]], headings)):
            raise fault(
                self.path,
                above[-1],
                f"the columns must be ({', '.join(headings)}), but {short_repr(name)} is out of place; "
                "give them all these names, or put # in front of a title",
            )
        return list(range(len(headings)))

    def whole(self, column: Floats, what: str, least: int = 0, most: int = limits.LARGEST_COUNT) -> Indices:
        """A column of counts or indices."""
        if (row := first_true((column < least) | (column > most) | (column != np.floor(column)))) is not None:
            raise self.fault(
                row, f"{what} must be a whole number from {least} to {most}, got {column[row]:.15g}"
            )
        return column.astype(np.int64)


def first_true(mask: Mask) -> int | None:
    """The position of the first offender."""
    return int(mask.argmax()) if mask.any() else None


def read_table(path: Path) -> Table:
    """A file of numbers, which may have a title and column names above them."""
    return parse_table(without_comments(read_text(path)), path)


def without_comments(text: str) -> str:
    """The text with its comments blanked, and typographic signs and spaces made plain."""
    if not text.isascii():
        for fancy, simple in _LOOKALIKES.items():
            text = text.replace(fancy, simple)
    if "#" in text or "//" in text:
        text = _REMARK.sub("", text)
    return _COMMENT_LINE.sub("\n", "\n" + text)[1:] if any(mark in text for mark in "%!c") else text


def parse_table(text: str, path: Path, first_line: int = 1) -> Table:
    """The numbers in a text without comments, which begins on `first_line` of its file."""
    limits.require_memory(_BYTES_PER_CHARACTER * len(text), f"{path}: reading it")
    text, titles = _without_titles(text, first_line)
    if "," in text:
        text = _with_decimal_points(text, path, first_line)
    parts = []
    for block in _blocks(text):
        parts.append(_parse_block(block, path, first_line))
        first_line += block.count("\n")
    numbers, widths, lines = map(np.concatenate, zip(*parts, strict=True))
    return Table(path, numbers, widths, lines, titles)


def _without_titles(text: str, first_line: int) -> tuple[str, dict[int, str]]:
    """Blank the lines of words above the data or below a count line, but never a row with a slip in it."""
    titles, kept, end, rows = {}, [], 0, 0
    for line in islice(_FILLED_LINE.finditer(text), 1000):
        cells = _CELL.findall(line[0][:1000])
        numeric = [bool(_NUMBER.fullmatch(cell)) for cell in cells]
        is_numbered_title = len(cells) == 2 and _TITLE_WORD.fullmatch(cells[0])  # such as "Instance 7"
        slip = numeric.count(False) == 1 and any(numeric) and not is_numbered_title
        if all(numeric) or slip or (rows and any(numeric)):
            rows += 1
            if rows == 2 or len(numeric) > 2:
                break
        else:
            kept.append(text[end : line.start()])
            first_line += kept[-1].count("\n")
            titles[first_line] = line[0][:200]
            end = line.end()
    return "".join([*kept, text[end:]]), titles


def _with_decimal_points(text: str, path: Path, first_line: int) -> str:
    """Commas are decimal where something else parts the cells. Otherwise they are left, as separators."""
    if '"' in text and _QUOTED_COMMA.search(text) and ";" not in text:
        text = _QUOTED_OR_COMMA.sub(lambda match: match[1] or " ", text)
    sample = [line for line in islice(_lines_with(",", text), 100) if _CELL.search(line)]
    if not any(";" in line or _GAP.search(line.replace('"', "")) for line in sample):
        return text
    if "." in text:
        doubt = "the file has both decimal points and commas within numbers"
    elif ";" not in text and not _SURELY_DECIMAL_COMMA.search("\n" + text):
        doubt = "a comma before three digits may mark decimals or thousands"
    else:
        return text.replace(",", ".")
    line = first_line + text.count("\n", 0, text.index(sample[0]))
    raise fault(
        path, line, f"{doubt}, in {short_repr(sample[0])}; write decimals with a point, and no thousands mark"
    )


def _lines_with(mark: str, text: str) -> Iterator[str]:
    end = 0
    while (position := text.find(mark, end)) >= 0:
        end = _line_end(text, position)
        yield text[text.rfind("\n", 0, position) + 1 : end].rstrip()


def _line_end(text: str, position: int) -> int:
    return text.find("\n", position) + 1 or len(text)


def _blocks(text: str) -> Iterator[str]:
    """Whole lines, a few at a time: a Python object for every cell of a large file would fill the memory."""
    start = 0
    while (stop := _line_end(text, start + _BLOCK_CHARACTERS)) < len(text):
        yield text[start:stop]
        start = stop
    yield text[start:]


def _parse_block(block: str, path: Path, first_line: int) -> tuple[Floats, Indices, Indices]:
    data = block.encode().translate(_BLANKS)
    if data.translate(None, _NUMERALS):
        _check_cells(block, path, first_line)
    try:
        numbers, widths = (parse_numerals if len(data) >= _BLOCK_CHARACTERS else parse_few_numerals)(data)
    except ValueError:
        _check_cells(block, path, first_line)
        raise
    if np.abs(numbers).max(initial=0) >= _EXACT_BELOW:
        _check_cells(block, path, first_line)
    filled = np.flatnonzero(widths)
    return numbers, widths[filled], filled + first_line


def _check_cells(block: str, path: Path, first_line: int) -> None:
    """The slow way through a block, to name the first cell that is wrong."""
    for line, row in enumerate(block.split("\n"), first_line):
        for cell in re.findall(r'[^ \t\v\f,;"]+', row):
            if not _NUMBER.fullmatch(cell):
                hint = "; a remark needs a # in front" if _TITLE_WORD.fullmatch(cell) else ""
                raise fault(path, line, f"expected a number, got {short_repr(cell)}{hint}")
            number = float(cell.lower().replace("d", "e"))
            if not abs(number) <= limits.LARGEST_NUMBER:
                raise fault(
                    path,
                    line,
                    f"numbers must be finite and within ±{limits.LARGEST_NUMBER}, got {short_repr(cell)}",
                )
            digits = cell.lstrip("+-0")
            if digits.isdigit() and int(digits) != abs(number):
                raise fault(
                    path, line, f"{short_repr(cell)} is too large to be held exactly; scale the numbers down"
                )
