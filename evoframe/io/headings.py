"""What a line of column names says. `headings` maps each wanted column to a pattern for its usual names."""

import re
from collections.abc import Mapping
from itertools import permutations

_DELIMITER = re.compile(r"[,;\t]")
_UNIT_OR_QUOTE = re.compile(r'\([^()]*\)|\[[^][]*\]|"')
_WORD = re.compile(r"[^\W_]{2,}")


def named_order(title: str, headings: Mapping[str, str]) -> list[int] | None:
    """Where each column is, if the title gives them all a usual name."""
    names = _names(title, len(headings))
    for order in permutations(range(len(names))) if names else ():
        if all(_is_named(names[place], usual) for usual, place in zip(headings.values(), order, strict=True)):
            return list(order)
    return None


def misplaced_name(title: str, headings: Mapping[str, str]) -> str | None:
    """A column's usual name that stands in another's place, unless the title reads as a sentence."""
    if title == title.capitalize() and not _DELIMITER.search(title):
        return None
    for name, own in zip(_names(title, len(headings)), headings.values(), strict=False):
        if not _is_named(name, own) and any(_is_named(name, other) for other in headings.values()):
            return name
    return None


def _names(title: str, columns: int) -> list[str]:
    """One name for each column, or none at all."""
    bare = _UNIT_OR_QUOTE.sub("", title).strip()
    cells = _DELIMITER.split(bare) if _DELIMITER.search(bare) else bare.split()
    names = [cell.strip() for cell in cells if cell.strip()]
    if len(names) == columns - 1 > 1:  # pandas and R give their row numbers no name
        names.insert(0, "index")
    return names if len(names) == columns else []


def _is_named(name: str, usual: str) -> bool:
    return any(re.fullmatch(usual, part, re.I) for part in (name, *_WORD.findall(name)))
