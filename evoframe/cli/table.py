"""A comparison as people read it."""

import math
import unicodedata

from evoframe.comparison.summaries import Entry, VariantSummary, summaries, value_name

_LEGEND = "IQR: interquartile range. p: Mann-Whitney test against the leader, with Holm's correction."


def table(entries: list[Entry]) -> str:
    ranked = summaries(entries)
    if not ranked:
        return "no run has finished"
    rows = [_cells(summary, value_name(entries)) for summary in ranked]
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


def _cells(summary: VariantSummary, measure: str) -> dict[str, str]:
    """A column whose cells are all empty is left out."""
    label, runs, wait = summary.label, summary.runs, summary.seconds_to_target
    return {
        "variant": label if label.isprintable() else repr(label),
        "runs": str(runs),
        "infeasible": str(runs - summary.feasible or ""),
        f"median {measure}": f"{summary.median:.10g}",
        "IQR": f"{summary.spread:.4g}",
        "best": f"{summary.best:.10g}",
        "success": "" if summary.successes is None else f"{summary.successes / runs:.0%}",
        "time to target": "" if wait is None else f"{wait:.3g} s" if math.isfinite(wait) else "-",
        "p": "leader" if summary.p_value is None else f"{summary.p_value:.2g}",
    }
