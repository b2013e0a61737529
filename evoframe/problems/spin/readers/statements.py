"""Comments in which a file says something of itself: its format, its variables or its offset."""

import re

from evoframe.io.cells import is_number

BANNER = re.compile(r'^MatrixMarket[\s,;"]+(?:matrix|vector)\b', re.I)
VARTYPE = re.compile(r"vartype[ \t]*[:=][ \t]*(?:Vartype\.)?([-\w.]*)", re.I)
QS_MARK = re.compile(r"^(?:ObjectiveOffset\b|Vars\W+Non-zeros(\W+Offset)?)", re.I)
BIPARTITE = re.compile(r"^bip\s+\w*(?:weighted|signed|positive|dynamic)$")  # KONECT's
FORMAT_MARKS = {"mtx": BANNER, "coo": VARTYPE, "qs": QS_MARK, "edges": BIPARTITE}
_OFFSET = re.compile(r'(?:^(?:objective|energy)?[ _]?|vartype.*\W)offset\b[\s:=,;"]*([^#]*)', re.I)


def offset_in(comment: str) -> str | None:
    """The offset that a comment gives. After QOBLIB's own word, anything counts as one."""
    value = found[1].strip() if (found := _OFFSET.search(comment)) else None
    return value if value is not None and (is_number(value) or QS_MARK.search(comment)) else None


def is_statement(comment: str) -> bool:
    """Whether a comment is read, as opposed to skipped."""
    return offset_in(comment) is not None or any(mark.search(comment) for mark in FORMAT_MARKS.values())
