"""Excel workbooks, which are read as the CSV of their first sheet."""

import io
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from evoframe.errors import import_extra
from evoframe.io.arrays import as_damage, checked_archive
from evoframe.io.unpacking import check_ratio, check_size


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in data


def workbook_as_csv(data: bytes, path: Path) -> str:
    """A line for each row of the first sheet with data, so that messages give the sheet's row numbers."""
    openpyxl = import_extra("openpyxl", "xlsx")
    texts: dict[str, str] = {}
    with as_damage(path, ".xlsx"), checked_archive(data, path):
        for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()  # some programs state them wrongly, and rows would be lost
            if not texts and (text := "\n".join(_lines(sheet, path, len(data)))).strip(",\n"):
                texts[sheet.title] = text
            elif texts and any(line.strip(",") for line in _lines(sheet, path, len(data))):
                texts[sheet.title] = ""
    first, *others = texts or [""]
    if others:
        warnings.warn(f"{path}: only the sheet {first!r} is read, and not {str(others)[1:-1]}", stacklevel=1)
    return texts.get(first, "")


def _lines(sheet: Any, path: Path, packed_size: int) -> Iterator[str]:
    size = 0
    for row in sheet.iter_rows(values_only=True):
        is_alone = row.count(None) == len(row) - 1  # a title or a comment
        line = ",".join(_cell(value, is_alone) for value in row)
        size += len(line) + 1  # a few bytes can name a far cell, or one long text many times
        check_size(path, size)
        check_ratio(path, size, packed_size)
        yield line


def _cell(value: Any, is_alone: bool) -> str:
    if value is None or isinstance(value, int | float):
        return "" if value is None else repr(value)
    text = " ".join(str(value).split())
    return text if is_alone and "," not in text else '"' + text.replace('"', '""') + '"'
