"""What a comparison hands back."""

import html
import math
import os
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from evoframe.comparison.hypervolumes import reference_points, with_hypervolumes
from evoframe.comparison.summaries import Entry, VariantSummary, curves, summaries, value_name
from evoframe.compute.arrays import Floats
from evoframe.core.hypervolume import FINE
from evoframe.errors import InputError
from evoframe.plotting.comparisons import draw_comparison, draw_hypervolumes
from evoframe.result.display import aligned_lines, html_table, printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

RUN_COLUMNS = (
    "best_value",
    "feasible",
    "reached_target",
    "generations",
    "evaluations",
    "seconds",
    "stop_reason",
)
_LEGEND = "IQR: interquartile range. p: Mann-Whitney test against the leader, with Holm's correction."
_EMPTY = "no run has finished"


class ComparisonResult:
    """The runs of a comparison, and their statistics. It prints as the table of `evoframe compare`.

    Attributes:
        rows: A dict for each variant, with `variant`, `runs`, `infeasible`, `median`, `iqr`, `best`,
            `success`, `time_to_target` and `p`. Without a target, `success` and `time_to_target` are None,
            and so is the leader's `p`.
        runs: A dict for each finished run, with the columns of `runs.csv`.
        reference_points: With several objectives, the point from which each variant's hypervolumes are
            measured, by its label. Variants of one problem share it.
        planned: The number of runs in all.
        complete: False if the comparison was interrupted.
    """

    def __init__(self, entries: list[Entry], planned: int) -> None:
        self._entries = [entry for entry in with_hypervolumes(entries) if entry.trials]
        self.planned = planned
        self.runs = [_run(entry, seed) for entry in self._entries for seed in sorted(entry.trials)]
        self.complete = len(self.runs) == planned
        points = reference_points(entries)
        self.reference_points = {
            each.label: points[each.problem] for each in entries if each.problem in points
        }

    @cached_property
    def rows(self) -> list[dict[str, Any]]:
        return list(map(_row, summaries(self._entries)))

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw each variant's best value by evaluations or, with several objectives, its hypervolumes.

        Args:
            path: A .png, .svg or .pdf file to write. Without one, the figure is pyplot's, to be shown.
        """
        entries = self._entries
        if not entries:
            raise InputError(f"there is nothing to draw: {_EMPTY}")
        if not entries[0].maximised:
            return draw_comparison(curves(entries), value_name(entries), path)
        volumes = {entry.label: [trial.best_value for trial in entry.trials.values()] for entry in entries}
        return draw_hypervolumes(volumes, list(map(_median_front, entries)), path)

    def __repr__(self) -> str:
        return "\n".join([aligned_lines(self._table()), "", *self._notes()]) if self.runs else _EMPTY

    def _repr_html_(self) -> str:
        if not self.runs:
            return _EMPTY
        heading, *rows = self._table()
        return html_table(rows, heading) + "".join(f"<p>{html.escape(note)}</p>" for note in self._notes())

    def _table(self) -> list[list[str]]:
        """With its heading. A column whose cells are all empty is left out."""
        rows = [_cells(row, value_name(self._entries)) for row in self.rows]
        columns = [name for name in rows[0] if any(row[name] for row in rows)]
        return [columns, *([row[name] or "-" for name in columns] for row in rows)]

    def _notes(self) -> list[str]:
        notes = [_LEGEND]
        for point in dict.fromkeys(map(tuple, self.reference_points.values())):
            how = "measured" if len(point) <= FINE.most_exact else "estimated"
            notes.append(f"Hypervolumes are {how} from ({', '.join(f'{value:.6g}' for value in point)}).")
        if not self.complete:
            notes.append(f"Only {len(self.runs)} of {self.planned} runs have finished.")
        return notes


def _run(entry: Entry, seed: int) -> dict[str, Any]:
    figures = {name: getattr(entry.trials[seed], name) for name in RUN_COLUMNS}
    return {"variant": entry.label, **entry.grid, "seed": seed, **figures}


def _row(summary: VariantSummary) -> dict[str, Any]:
    return {
        "variant": summary.label,
        "runs": summary.runs,
        "infeasible": summary.runs - summary.feasible,
        "median": summary.median,
        "iqr": summary.spread,
        "best": summary.best,
        "success": None if summary.successes is None else summary.successes / summary.runs,
        "time_to_target": summary.seconds_to_target,
        "p": summary.p_value,
    }


def _cells(row: dict[str, Any], measure: str) -> dict[str, str]:
    wait = row["time_to_target"]
    return {
        "variant": printable(row["variant"]),
        "runs": str(row["runs"]),
        "infeasible": str(row["infeasible"] or ""),
        f"median {measure}": f"{row['median']:.10g}",
        "IQR": f"{row['iqr']:.4g}",
        "best": f"{row['best']:.10g}",
        "success": "" if row["success"] is None else f"{row['success']:.0%}",
        "time to target": "" if wait is None else f"{wait:.3g} s" if math.isfinite(wait) else "-",
        "p": "leader" if row["p"] is None else f"{row['p']:.2g}",
    }


def _median_front(entry: Entry) -> Floats:
    trials = sorted(entry.trials.values(), key=lambda trial: trial.best_value)
    return np.array(trials[len(trials) // 2].front, float).reshape(-1, len(entry.maximised or ()))
