"""A comparison as people read it."""

import math
import unicodedata

from evoframe.records.standings import Entry, Standing, standings, value_name

_LEGEND = "IQR: interquartile range. p: Mann-Whitney test against the leader, with Holm's correction."


def table(entries: list[Entry]) -> str:
    ranked = standings(entries)
    if not ranked:
        return "no run has finished"
    rows = [_cells(standing, value_name(entries)) for standing in ranked]
    columns = [name for name in rows[0] if any(row[name] for row in rows)]
    lines = [columns, *([row[name] or "-" for name in columns] for row in rows)]
    widths = [max(map(_width, column)) for column in zip(*lines, strict=True)]
    aligned = [
        "  ".join([label + " " * (widths[0] - _width(label)), *map(str.rjust, cells, widths[1:])])
        for label, *cells in lines
    ]
    return "\n".join([*aligned, "", _LEGEND])


def _width(text: str) -> int:
    """In a terminal's columns."""
    letters = [letter for letter in text if not unicodedata.combining(letter)]
    return len(letters) + sum(unicodedata.east_asian_width(letter) in "WF" for letter in letters)


def _cells(standing: Standing, measure: str) -> dict[str, str]:
    """A column whose cells are all empty is left out."""
    label, runs, wait = standing.label, standing.runs, standing.seconds_to_target
    return {
        "variant": label if label.isprintable() else repr(label),
        "runs": str(runs),
        "infeasible": str(runs - standing.feasible or ""),
        f"median {measure}": f"{standing.median:.10g}",
        "IQR": f"{standing.spread:.4g}",
        "best": f"{standing.best:.10g}",
        "success": "" if standing.successes is None else f"{standing.successes / runs:.0%}",
        "time to target": "" if wait is None else f"{wait:.3g} s" if math.isfinite(wait) else "-",
        "p": "leader" if standing.p_value is None else f"{standing.p_value:.2g}",
    }
