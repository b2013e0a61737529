"""Tables with text in them, such as the names of nodes, places or items. docs/files.md states the rules."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from evoframe.errors import InputError, short_repr
from evoframe.io.comments import HASH, end_of_marks, with_plain_signs
from evoframe.io.headings import places_named
from evoframe.io.limits import require_memory
from evoframe.io.reading import skipped
from evoframe.io.tables import Table, first_true, is_number, parse_cells
from evoframe.io.text import UNREADABLE, fault

SAMPLE_ROWS = 100  # enough to tell how a table is laid out

# A lone c begins no comment here, since it may be a name. Nor does the # in "Store #12".
_COMMENT_LINE = re.compile(rf"^[ \t]*(?:{HASH}(?![,;\t])|%(?![,;\t])|!|//).*", re.M)
_REMARK = re.compile(r'[ \t](?:#|//)(?: [^"\n]*+)?$', re.M)
_GROUP = r'"[^"\n]*"|\([^()\n]*\)'  # NetworkX writes the nodes of a grid as (0, 1)
_SPACED_CELL = re.compile(rf"(?:{_GROUP})(?!\S)|\S+")
_SPACE_AFTER_QUOTE = re.compile(r'(?<=[^\s,;]") +(?=[,;\t]|$)', re.M)
_SEPARATING_COMMA = re.compile(r"(?<!\d),|,(?!\d)")
_TOTAL = re.compile(r"(?:grand )?(?:totals?|sum|summe|gesamt)\W*", re.I)
_BYTES_PER_CHARACTER = 60  # for a Python string in each cell


@dataclass(frozen=True)
class Records:
    """Rows of text cells. It knows each row's line, for messages."""

    path: Path
    rows: list[list[str]]
    lines: list[int]
    separator: str  # empty for spaces
    comments: int
    heading: list[str] = field(default_factory=list)
    heading_line: int | None = None
    above: Mapping[int, list[str]] = field(default_factory=dict)  # the lines before the table

    @property
    def width(self) -> int:
        """The cells in a row: as many as are named, or as most rows have."""
        usual = Counter(map(len, self.rows[:SAMPLE_ROWS])).most_common(1)
        return len(self.heading) or (usual[0][0] if usual else 0)

    def fault(self, row: int, cause: str) -> InputError:
        """The error for something wrong in a row."""
        return fault(self.path, self.lines[row], cause)

    def heading_fault(self, cause: str) -> InputError:
        """The error for something wrong in the names of the columns."""
        return fault(self.path, self.heading_line, cause)

    def under(self, is_heading: Callable[[list[str]], bool]) -> Self | None:
        """The rows under the first line of words that passes for a heading."""
        for row, cells in enumerate(self.rows[:SAMPLE_ROWS]):
            if not any(map(is_number, cells)) and is_heading(cells):
                return self.under_row(row)
        return None

    def under_row(self, row: int) -> Self:
        """The table that this row is the heading of."""
        heading, below = self.rows[row], self.rows[row + 1 :]
        is_one_short = len(heading) > 2 and all(len(cells) == len(heading) + 1 for cells in below)
        if below and is_one_short and _are_row_numbers(below):
            heading = ["", *heading]  # R, and pandas between spaces, leave out the name of that column
        table = replace(self._from_row(row), heading=heading, heading_line=self.lines[row])
        return replace(table, rows=below, lines=self.lines[row + 1 :])

    def headed_by(self, heading: list[str]) -> Self:
        """The same rows, with the names that their columns are taken to have."""
        return replace(self, heading=heading)

    def without_titles(self) -> Self:
        """A table without a heading, from the first line that could be one of its rows."""
        width = self.width
        for row, cells in enumerate(self.rows):
            if not (len(cells) == 1 if self.separator else len(cells) > width and _is_prose(cells)):
                return self._from_row(row)
        return self

    def _from_row(self, row: int) -> Self:
        above = dict(zip(self.lines[:row], self.rows[:row], strict=True))
        return replace(self, rows=self.rows[row:], lines=self.lines[row:], above=above)

    def counts_above(self) -> dict[int, list[str]]:
        """The lines before the table that hold nothing but numbers."""
        return {line: cells for line, cells in self.above.items() if all(map(is_number, cells))}

    def rectangular(self, name_place: int | None = None) -> Self:
        """Every row with a cell for each column. Between spaces, the name may be of several words."""
        width, rows = self.width, []
        if not self.rows:
            raise self.heading_fault("has no rows under this heading; is the file truncated?")
        for row, cells in enumerate(self.rows):
            if len(cells) > width and name_place is not None and not self.separator:
                cells = _with_one_name(cells, name_place, len(cells) - width)
            if len(cells) > width or (len(cells) < width and not (self.heading and self.separator)):
                raise self.fault(row, f"expected {width} cells, got {len(cells)}: {short_repr(cells)}")
            rows.append(cells if len(cells) == width else cells + [""] * (width - len(cells)))
        for line, cells in self.above.items():
            if len(cells) == width and sum(map(is_number, cells)) > 1:
                raise fault(self.path, line, "could be a row, but is above the heading; move it down")
        return replace(self, rows=rows)

    def place(self, what: str, usual: str) -> int | None:
        """The column that has one of these usual names."""
        places = places_named(self.heading, usual)
        if len(places) > 1:
            names = " and ".join(short_repr(self.heading[place]) for place in places[:2])
            raise self.heading_fault(f"both {names} could be the {what}; rename or remove one")
        return places[0] if places else None

    def holds_numbers(self, place: int) -> bool:
        """Whether most of the filled cells of a column are numbers."""
        cells = [row[place] for row in self.rows[:SAMPLE_ROWS] if place < len(row) and row[place]]
        return 2 * sum(map(is_number, cells)) > len(cells)

    def name_place(self, usual: Sequence[str], *taken: int | None) -> int | None:
        """The column that names the rows: text before numbers, and then by the order of `usual` names."""
        others = [place for place in range(self.width) if place not in taken]
        named = [place for names in usual for place in places_named(self.heading, names) if place in others]
        with_text = [place for place in named if not self.holds_numbers(place)]
        distinct = [place for place in others if not self.holds_numbers(place) and self._is_distinct(place)]
        return next(iter([*with_text, *distinct, *(place for place in named if self.heading[place])]), None)

    def _is_distinct(self, place: int) -> bool:
        cells = [row[place] if place < len(row) else "" for row in self.rows[:SAMPLE_ROWS]]
        return all(cells) and len(set(cells)) == len(cells)

    def check_no_total(self) -> None:
        """Refuse a last row that may hold the sums of the others."""
        if total := next(filter(_TOTAL.fullmatch, self.rows[-1]), None):
            raise self.fault(
                -1, f"{short_repr(total)} could be a name or the sums; remove the row, or rename it"
            )

    def names(self, place: int, what: str) -> list[str]:
        """A column as text."""
        names = [cells[place] for cells in self.rows]
        for row, name in enumerate(names):
            if not name:
                raise self.fault(row, f"the {what} is missing")
            if "\x1b" in name:  # the summary prints names
                raise self.fault(row, f"{short_repr(name)} holds a terminal's control codes; remove them")
            if UNREADABLE in name:
                raise self.fault(row, f"{short_repr(name)} is in a legacy code page; save the file as UTF-8")
        return names

    def numbers(self, places: Sequence[int], whats: Sequence[str]) -> Table:
        """Some columns as numbers, by the same rules as in a table of numbers."""
        columns = [[cells[place] for cells in self.rows] for place in places]
        for column, what in zip(columns, whats, strict=True):
            if "" in column:
                raise self.fault(column.index(""), f"the {what} is missing")
        lines = [""] * self.lines[-1]  # blank ones too, so that messages name the right line
        for line, joined in zip(self.lines, map("\t".join, zip(*columns, strict=True)), strict=True):
            lines[line - 1] = joined
        table = parse_cells(with_plain_signs("\n".join(lines)), self.path, self.separator == ";")
        if len(table) != len(self.rows) or (table.widths != len(places)).any():
            row = first_true(table.widths != len(places)) or 0
            cells = [self.rows[row][place] for place in places]
            raise self.fault(row, f"expected one number in each cell, got {short_repr(cells)}")
        return table

    def unread(self, *used: int | None) -> list[str]:
        """The columns and lines that were not read, as phrases."""
        others = [short_repr(name) for place, name in enumerate(self.heading) if name and place not in used]
        counts = self.counts_above()
        titles = {line: " ".join(cells) for line, cells in self.above.items() if line not in counts}
        return [
            f"columns not used: {', '.join(others[:9])}" if others else "",
            skipped(titles, self.comments),
        ]


def records_in(text: str, path: Path) -> Records:
    """A file's text, cut into cells."""
    require_memory(_BYTES_PER_CHARACTER * len(text), f"{path}: reading it")
    end = end_of_marks(text, "#%!/")
    marked, comments = _COMMENT_LINE.subn("", text[:end])
    text = _REMARK.sub("", marked) + text[end:]
    separator = _separator(text)
    rows, lines = [], []
    for line, cells in _delimited(text, separator, path) if separator else _spaced(text):
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append(cells)
            lines.append(line)
    if rows and not any(cells[0] for cells in rows):  # a spreadsheet's empty columns at the left
        margin = min(next(place for place, cell in enumerate(cells) if cell) for cells in rows)
        rows = [cells[margin:] for cells in rows]
    return Records(path, rows, lines, separator, comments)


def sample_of(text: str, path: Path) -> Records:
    """The first rows alone, to tell at little cost whether a file is such a table at all."""
    found = re.match(rf"(?:\s*+(?:[#%].*+\s*+)*+.*+){{{SAMPLE_ROWS}}}", text)
    sample = found[0] if found else text
    try:
        return records_in(sample, path)
    except InputError:  # a quote is left open, or closes further down
        return records_in(sample.replace('"', ""), path)


def _separator(text: str) -> str:
    """The mark that most lines have, outside quotes and brackets."""
    lines = [
        re.sub(_GROUP, "_", line[:2000]) for line in text.lstrip().split("\n", SAMPLE_ROWS)[:SAMPLE_ROWS]
    ]
    lines = [line.strip(" ") for line in lines if line.strip()]
    for mark in ";\t,":
        marked = [line for line in lines if mark in line]
        are_decimal = mark == "," and all(
            " " in line and not _SEPARATING_COMMA.search(line) for line in marked
        )
        if marked and 2 * len(marked) >= len(lines) and not are_decimal:
            return mark
    return ""


def _delimited(text: str, separator: str, path: Path) -> Iterator[tuple[int, list[str]]]:
    lines = (_SPACE_AFTER_QUOTE.sub("", text) if '"' in text else text).split("\n")
    reader = csv.reader(
        (f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True, strict=True
    )
    line = 1
    try:
        for cells in reader:
            yield line, [" ".join(cell.split()) for cell in cells]
            line = reader.line_num + 1
    except csv.Error as error:
        raise fault(path, line, f"cannot be cut into cells ({error}); is a quote left open?") from error


def _spaced(text: str) -> Iterator[tuple[int, list[str]]]:
    for line, row in enumerate(text.split("\n"), 1):
        is_grouped = '"' in row or "(" in row
        yield line, [cell.strip('"') for cell in _SPACED_CELL.findall(row)] if is_grouped else row.split()


def _are_row_numbers(rows: list[list[str]]) -> bool:
    return any(all(cells[0] == str(number) for number, cells in enumerate(rows, first)) for first in (0, 1))


def _is_prose(cells: list[str]) -> bool:
    return not any(map(is_number, cells[:3]))


def _with_one_name(cells: list[str], place: int, surplus: int) -> list[str]:
    words = cells[place : place + surplus + 1]
    if is_number(words[-1]):  # it could as well be a column too many
        return cells
    return [*cells[:place], " ".join(words), *cells[place + surplus + 1 :]]
