"""What a line of column names says. `headings` maps each wanted column to a pattern for its usual names."""

import re
from collections.abc import Mapping, Sequence
from itertools import permutations

_DELIMITER = re.compile(r"[,;\t]")
_UNIT_OR_QUOTE = re.compile(r'\([^()]*\)|\[[^][]*\]|"')
_WORD = re.compile(r"[^\W_]{2,}")
_DEFAULT_NAME = re.compile(r"(?:v|x|var|col|column|field|unnamed:)[ _]?\d+", re.I)  # it says nothing
_LIKE_A_NAME = re.compile(r"(?!.* \d\d)\S+(?: \S+){0,2}")


def named_order(title: str, headings: Mapping[str, str]) -> list[int] | None:
    """Where each column is, if the title gives them all a usual name."""
    names = _names(title, len(headings))
    for order in permutations(range(len(names))) if names else ():
        if all(_is_named(names[place], usual) for usual, place in zip(headings.values(), order, strict=True)):
            return list(order)
    return None


def misplaced_name(title: str, headings: Mapping[str, str]) -> str | None:
    """A column's usual name that stands in another's place, unless the title reads as a sentence."""
    if _is_sentence(title):
        return None
    for name, own in zip(_names(title, len(headings)), headings.values(), strict=False):
        if not _is_named(name, own) and any(_is_named(name, other) for other in headings.values()):
            return name
    return None


def is_unknown_heading(title: str, headings: Mapping[str, str], separator: str, is_inside: bool) -> bool:
    """Whether a title is plainly one name for each column, and too few are known to tell their order.

    Plainly means that it is separated as the rows are, or that it stands inside, below a count line.
    """
    names = _names(title, len(headings))
    is_plain = (separator and separator in title) or (is_inside and not _is_sentence(title))
    if not is_plain or not reads_as_names(title, len(headings)):
        return False
    known = [
        _is_named(name, usual) or bool(_DEFAULT_NAME.fullmatch(name))
        for name, usual in zip(names, headings.values(), strict=True)
    ]
    return not (known[-1] or all(known[:-1]))


def reads_as_names(title: str, columns: int) -> bool:
    """Whether a title is a short name for each column, and not prose that has as many commas."""
    names = _names(title, columns)
    is_prose = ", " in title and len(title.partition(",")[0].split()) > 2
    return bool(names) and all(map(_LIKE_A_NAME.fullmatch, names)) and not is_prose


def names_more_columns(title: str, headings: Mapping[str, str], separator: str) -> bool:
    """Whether a heading has more names than the rows have numbers, so that a whole column is empty."""
    names = [name for name in title.split(separator) if name.strip()] if separator else []
    is_heading = all(places_named(names, usual) for usual in headings.values())
    return is_heading and len(names) > len(headings)


def places_named(names: Sequence[str], usual: str) -> list[int]:
    """Where a heading has one of these usual names: as a whole name if it can, or else as a word of one."""
    bare = [_UNIT_OR_QUOTE.sub("", name[:200]).strip() for name in names]
    whole = [place for place, name in enumerate(bare) if re.fullmatch(usual, name, re.I)]
    return whole or [place for place, name in enumerate(bare) if _is_named(name, usual)]


def _is_sentence(title: str) -> bool:
    return title == title.capitalize() and not _DELIMITER.search(title)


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
