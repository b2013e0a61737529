"""Rows of numbers as programs, spreadsheets and people write them. docs/files.md states the rules."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import Self

import numpy as np

from evoframe.compute.arrays import Floats, Indices, Mask
from evoframe.errors import InputError, short_repr
from evoframe.io import limits
from evoframe.io.comments import comment_lines, without_comments
from evoframe.io.headings import is_unknown_heading, misplaced_name, named_order, names_more_columns
from evoframe.io.numerals import parse_few_numerals, parse_numerals
from evoframe.io.reading import skipped
from evoframe.io.text import fault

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
_MOST_TITLES = 1000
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
    separator: str = ""  # between the cells of the first row, unless it is a space
    comments: Mapping[int, str] = field(default_factory=dict)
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

    @property
    def heading(self) -> tuple[int, str] | None:
        """The line and text of the title right above these rows."""
        above = [line for line in self.titles if len(self) and self.previous_line < line < self.lines[0]]
        return (above[-1], self.titles[above[-1]]) if above else None

    def order(self, headings: Mapping[str, str]) -> list[int]:
        """Where each column is: in the usual place, unless a line of titles is all known headings."""
        for title in self.titles.values():
            if order := named_order(title, headings):
                return order
        if self.heading:
            self._check_heading(*self.heading, headings)
        return list(range(len(headings)))

    def _check_heading(self, line: int, title: str, headings: Mapping[str, str]) -> None:
        if names_more_columns(title, headings, self.separator):
            cause = f"{short_repr(title)} names more columns than the {len(headings)} that the rows fill"
            raise fault(self.path, line, f"{cause}; fill the empty one, or remove its name")
        if name := misplaced_name(title, headings):
            doubt = f"{short_repr(name)} is out of place"
        elif is_unknown_heading(title, headings, self.separator, self.previous_line > 0):
            doubt = f"the names in {short_repr(title)} are not known"
        else:
            return
        cure = "give them all these names, or put # in front of a title"
        raise fault(self.path, line, f"the columns must be ({', '.join(headings)}), but {doubt}; {cure}")

    def check_comments(self, headings: Mapping[str, str]) -> None:
        """Refuse a comment above the rows that names the columns in another order than is read."""
        for line, comment in islice(self.comments.items(), _MOST_TITLES):
            order = named_order(comment, headings) if len(self) and line < self.lines[0] else None
            if order and order != self.order(headings):
                cause = f"this comment names the columns in another order than ({', '.join(headings)})"
                raise fault(self.path, line, f"{cause}; remove its # if it is right, or else the line")

    def check_titles(self) -> None:
        """Refuse a title that could be a row. It is for rows that no count line vouches for."""
        width = int(self.widths[0]) if len(self) else 0
        for line, title in reversed(list(self.titles.items())):
            cells = [cell.strip(' "') for cell in title.rstrip(",; \t").split(self.separator or None)]
            if len(cells) == width and not any(map(is_number, cells)):
                return  # no row stands above the names of the columns
            if _could_be_row(cells, width, bool(self.separator)):
                cure = "mend it, or put # in front of a title or a remark"
                raise fault(self.path, line, f"{short_repr(title)} could be a row or a title; {cure}")

    def skipped(self, *headings: Mapping[str, str]) -> str:
        """The lines that were not read, as a phrase. A title that names columns was read."""
        unread = {
            line: title
            for line, title in self.titles.items()
            if not any(named_order(title, names) for names in headings)
        }
        return skipped(unread, len(self.comments))

    def whole(self, column: Floats, what: str, least: int = 0, most: int = limits.LARGEST_COUNT) -> Indices:
        """A column of counts or indices."""
        column = np.ascontiguousarray(column)  # the passes below are faster than over a table's stride
        if (row := first_true((column < least) | (column > most) | (column != np.floor(column)))) is not None:
            raise self.fault(
                row, f"{what} must be a whole number from {least} to {most}, got {column[row]:.15g}"
            )
        return column.astype(np.int64)


def _could_be_row(cells: list[str], width: int, is_delimited: bool) -> bool:
    numeric = [is_number(cell) for cell in cells]
    if [True, True] in (numeric[:2], numeric[-2:]):
        return True
    has_words = not is_delimited and any(_TITLE_WORD.fullmatch(cell) for cell in cells)
    return len(cells) == width and any(numeric) and not has_words


def is_number(cell: str) -> bool:
    """Whether a cell is written as a number, with a decimal point or a decimal comma."""
    return bool(_NUMBER.fullmatch(cell.replace(",", ".").replace("\N{MINUS SIGN}", "-")))


def first_true(mask: Mask) -> int | None:
    """The position of the first offender."""
    return int(mask.argmax()) if mask.any() else None


def table_in(text: str, path: Path) -> Table:
    """The numbers in a file's whole text, which may have comments, a title and column names."""
    return replace(parse_table(without_comments(text), path), comments=comment_lines(text))


def parse_table(text: str, path: Path, first_line: int = 1) -> Table:
    """The numbers in a text without comments, which begins on `first_line` of its file."""
    limits.require_memory(_BYTES_PER_CHARACTER * len(text), f"{path}: reading it")
    text, titles = _without_titles(text, first_line)
    first_row = _FILLED_LINE.search(text)
    separator = next((mark for mark in ";\t," if first_row and mark in first_row[0]), "")
    if "," in text:
        text = _with_decimal_points(text, path, first_line)
    return Table(path, *_parse_blocks(text, path, first_line), titles, separator)


def parse_cells(text: str, path: Path, from_semicolons: bool) -> Table:
    """Cells cut out of a wider table and joined by tabs, so no comma separates and no line is a title."""
    if "," in text:
        text = _commas_as_points(text, next(_lines_with(",", text)), path, 1, from_semicolons)
    return Table(path, *_parse_blocks(text, path, 1), {})


def _parse_blocks(text: str, path: Path, first_line: int) -> tuple[Floats, Indices, Indices]:
    parts = []
    for block in _blocks(text):
        numbers, widths = _parse_block(block, path, first_line)
        filled = np.flatnonzero(widths)
        parts.append((numbers, widths[filled], filled + first_line))
        first_line += len(widths) - 1
    numbers, widths, lines = map(np.concatenate, zip(*parts, strict=True))
    return numbers, widths, lines


def _without_titles(text: str, first_line: int) -> tuple[str, dict[int, str]]:
    """Blank the lines of words above the data or below a count line, but never a row with a slip in it."""
    titles, kept, end, rows = {}, [], 0, 0
    for line in islice(_FILLED_LINE.finditer(text), _MOST_TITLES):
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
    """Commas are decimal where something else separates the cells. Otherwise they are left, as separators."""
    if '"' in text and _QUOTED_COMMA.search(text) and ";" not in text:
        text = _QUOTED_OR_COMMA.sub(lambda match: match[1] or " ", text)
    sample = [line for line in islice(_lines_with(",", text), 100) if _CELL.search(line)]
    if not any(";" in line or _GAP.search(line.replace('"', "")) for line in sample):
        return text
    return _commas_as_points(text, sample[0], path, first_line, ";" in text)


def _commas_as_points(text: str, example: str, path: Path, first_line: int, has_semicolons: bool) -> str:
    if "." in text:
        doubt = "the file has both decimal points and commas within numbers"
    elif not has_semicolons and not _SURELY_DECIMAL_COMMA.search("\n" + text):
        doubt = "a comma before three digits may mark decimals or thousands"
    else:
        return text.replace(",", ".")
    line = first_line + text.count("\n", 0, text.index(example))
    raise fault(
        path, line, f"{doubt}, in {short_repr(example)}; write decimals with a point, and no thousands mark"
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


def _parse_block(block: str, path: Path, first_line: int) -> tuple[Floats, Indices]:
    """The numbers, and how many are on each line."""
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
    return numbers, widths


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
