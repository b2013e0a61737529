"""Rank runs of several objectives by the volume that their fronts dominate (Zitzler and Thiele, 1998)."""

import numpy as np

from evoframe.comparison.summaries import Entry
from evoframe.compute.arrays import Floats

MOST_OBJECTIVES = 31  # what moocore can measure
MOST_EXACT = 6  # objectives; each further one makes the exact volume many times slower
_SAMPLES = 50_000
_MARGIN = 0.1  # of each objective's range, so that the ends of a front count too


def reference_points(entries: list[Entry]) -> dict[str, Floats]:
    """For each problem, by its digest: a point just beyond the worst values on any of its runs' fronts."""
    points = {}
    for problem in dict.fromkeys(entry.problem for entry in entries if entry.maximised):
        own = [entry for entry in entries if entry.problem == problem]
        if rows := [row for entry in own for trial in entry.trials.values() for row in trial.front or ()]:
            costs = np.array(rows) * _signs(own[0])
            ranges = np.ptp(costs, axis=0)
            points[problem] = (costs.max(axis=0) + np.where(ranges > 0, _MARGIN * ranges, 1)) * _signs(own[0])
    return points


def with_hypervolumes(entries: list[Entry]) -> list[Entry]:
    """The same entries, in which each run of several objectives has its hypervolume for its value."""
    points = reference_points(entries)

    def measured(entry: Entry) -> Entry:
        trials = {
            seed: trial._replace(
                best_value=_hypervolume((points[entry.problem] - trial.front) * _signs(entry))
                if trial.front
                else 0.0
            )
            for seed, trial in entry.trials.items()
        }
        return entry._replace(trials=trials)

    return [measured(entry) if entry.maximised else entry for entry in entries]


def _signs(entry: Entry) -> Floats:
    return np.where(np.array(entry.maximised), -1.0, 1.0)


def _hypervolume(sides: Floats) -> float:
    """Of the union of boxes with a corner in common. Each row holds the lengths of one box's sides."""
    import moocore

    corner = np.zeros(sides.shape[1])
    if sides.shape[1] <= MOST_EXACT:
        return float(moocore.hypervolume(-sides, ref=corner))
    scales = sides.max(axis=0)  # sampling is poor unless the objectives have one scale
    # Not moocore's quasi-random "DZ2019-HW", which ran for minutes on 31 objectives.
    share = moocore.hv_approx(-sides / scales, ref=corner, nsamples=_SAMPLES, seed=0, method="DZ2019-MC")
    return float(share * scales.prod())
