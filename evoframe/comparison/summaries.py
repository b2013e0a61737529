"""The statistics of a comparison."""

import math
import statistics
from typing import Any, NamedTuple

import numpy as np

from evoframe.comparison.trials import Trial


class Entry(NamedTuple):
    """A variant and its finished runs."""

    label: str
    grid: dict[str, Any]
    digest: str  # of all that decides its runs
    problem: str  # likewise, of the problem alone
    value_name: str
    maximise: bool
    trials: dict[int, Trial]  # by seed
    written: str  # a digest of the keys that the user wrote, and of the files that they name
    keys: Any  # every setting that it began with, as JSON
    maximised: list[bool] | None = None  # for each objective, if there are several


class VariantSummary(NamedTuple):
    label: str
    runs: int
    feasible: int
    median: float
    spread: float  # the interquartile range
    best: float
    successes: int | None
    seconds_to_target: float | None  # the median over all runs, so infinite unless most reach it
    p_value: float | None  # against the leader on the same problem, for which it is None


def value_name(entries: list[Entry]) -> str:
    """What all the variants' values are, even if they are of different problems."""
    names = {entry.value_name for entry in entries}
    return names.pop() if len(names) == 1 else "value"


def curves(entries: list[Entry]) -> dict[str, list[list[list[float]]]]:
    """The course of each run, by its variant's label."""
    return {entry.label: [trial.curve for trial in entry.trials.values()] for entry in entries}


def summaries(entries: list[Entry]) -> list[VariantSummary]:
    entries = [entry for entry in entries if entry.trials]
    p_values: dict[str, float] = {}
    for problem in {entry.problem for entry in entries}:
        p_values |= _against_the_leader([entry for entry in entries if entry.problem == problem])
    return [_summary(entry, p_values.get(entry.label)) for entry in entries]


def _summary(entry: Entry, p_value: float | None) -> VariantSummary:
    trials = list(entry.trials.values())
    feasible = [trial for trial in trials if trial.feasible]
    values = [trial.best_value for trial in feasible or trials]
    with np.errstate(invalid="ignore"):
        low, high = np.percentile(values, [25, 75]).tolist()
    has_target = trials[0].reached_target is not None
    waits = [trial.seconds if trial.reached_target else math.inf for trial in trials]
    return VariantSummary(
        entry.label,
        len(trials),
        len(feasible),
        statistics.median(values),
        high - low,
        max(values) if entry.maximise else min(values),
        sum(map(math.isfinite, waits)) if has_target else None,
        statistics.median(waits) if has_target else None,
        p_value,
    )


def _merit(entry: Entry, trial: Trial) -> tuple[float, float, float]:
    """Smaller is better. Runs that reach the target differ only in the evaluations that they took."""
    if trial.reached_target:
        return 0.0, -math.inf, trial.evaluations
    return trial.violation, -trial.best_value if entry.maximise else trial.best_value, math.inf


def _against_the_leader(entries: list[Entry]) -> dict[str, float]:
    """Two-sided Mann-Whitney tests against the best mean rank, with Holm's correction."""
    if len(entries) < 2:
        return {}
    from scipy.stats import mannwhitneyu, rankdata

    merits = [_merit(entry, trial) for entry in entries for trial in entry.trials.values()]
    levels = {merit: level for level, merit in enumerate(sorted(set(merits)))}
    pooled = rankdata([levels[merit] for merit in merits])
    parts = np.split(pooled, np.cumsum([len(entry.trials) for entry in entries])[:-1])
    ranks = {entry.label: part for entry, part in zip(entries, parts, strict=True)}
    leading = ranks.pop(min(ranks, key=lambda label: ranks[label].mean()))
    raw = {
        label: float(np.nan_to_num(mannwhitneyu(leading, own).pvalue, nan=1.0))
        for label, own in ranks.items()
    }
    corrected, floor = {}, 0.0
    for place, label in enumerate(sorted(raw, key=raw.__getitem__)):
        corrected[label] = floor = max(floor, min(1.0, (len(raw) - place) * raw[label]))
    return corrected
