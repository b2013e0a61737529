"""A comparison as people read it."""

import math

from evoframe.records.standings import Entry, Standing, standings

_LEGEND = "IQR: interquartile range. p: Mann-Whitney test against the leader, with Holm's correction."


def table(entries: list[Entry]) -> str:
    ranked = standings(entries)
    if not ranked:
        return "no run has finished"
    rows = [_cells(standing, entries[0].value_name) for standing in ranked]
    columns = [name for name in rows[0] if any(row[name] for row in rows)]
    lines = [columns, *([row[name] or "-" for name in columns] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    aligned = ["  ".join([line[0].ljust(widths[0]), *map(str.rjust, line[1:], widths[1:])]) for line in lines]
    return "\n".join([*aligned, "", _LEGEND])


def _cells(standing: Standing, value_name: str) -> dict[str, str]:
    """A column whose cells are all empty is left out."""
    label, runs, wait = standing.label, standing.runs, standing.seconds_to_target
    return {
        "variant": label if label.isprintable() else repr(label),
        "runs": str(runs),
        "infeasible": str(runs - standing.feasible or ""),
        f"median {value_name}": f"{standing.median:.10g}",
        "IQR": f"{standing.spread:.4g}",
        "best": f"{standing.best:.10g}",
        "success": "" if standing.successes is None else f"{standing.successes / runs:.0%}",
        "time to target": "" if wait is None else f"{wait:.3g} s" if math.isfinite(wait) else "-",
        "p": "leader" if standing.p_value is None else f"{standing.p_value:.2g}",
    }
