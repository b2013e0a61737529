"""Carry out a comparison, and keep its folder: each finished run is a file, so it can go on at any time."""

import json
import math
import warnings
from collections.abc import Callable, Mapping
from contextlib import closing, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from evoframe.comparison.entries import entries_of, rules_in, taken_up, told_apart
from evoframe.comparison.report import RUN_COLUMNS, ComparisonResult
from evoframe.comparison.summaries import Entry
from evoframe.comparison.trials import Trial, begins_alike, run_trials
from evoframe.comparison.variants import Comparison
from evoframe.config.resolving import Config
from evoframe.engine.interruption import Interruption
from evoframe.errors import InputError, short_repr
from evoframe.io.writing import locked, write_text
from evoframe.result.result import strict
from evoframe.storage.checkpoint import has_checkpoint, versions
from evoframe.storage.encoding import decoded
from evoframe.storage.folder import COMPARISON
from evoframe.storage.formats import FORMAT, reading_json
from evoframe.storage.saved_keys import instance_files, saved_keys
from evoframe.storage.spreadsheets import cell, csv_text

RUNS, TABLE = "runs", "runs.csv"
_RUNS_CHECKED = 3  # the first generation of one run may match by chance


def compare(
    comparison: Comparison,
    given: Mapping[str, Any],
    folder: Path | None,
    notify: Callable[[int, int], object],
    interruption: Interruption,
) -> ComparisonResult:
    """Make the runs that the folder lacks. `given` holds the keys as written.

    `notify` hears how many runs are finished, and of how many.
    """
    configs = {variant.label: variant.config for variant in comparison.variants}
    entries, seeds = entries_of(comparison.variants), comparison.seeds
    with locked(folder) if folder else nullcontext(), interruption.listening():
        if folder:
            if "seeds" not in rules_in(given) and (folder / COMPARISON).exists():
                seeds = range(seeds.start, seeds.start + len(_read_index(folder)[1]))
            _adopt(folder, entries, configs, seeds)
            if any(len(entry.trials) < len(seeds) for entry in entries.values()):
                for label, entry in entries.items():
                    _set_aside_if_outdated(folder, entry, configs[label], interruption)
        entries = told_apart(entries, configs)
        if folder:
            _write_index(folder, entries, seeds)
        plans = {label: config.plan for label, config in configs.items()}
        wanted = [(label, seed) for seed in seeds for label in entries if seed not in entries[label].trials]
        total = len(entries) * len(seeds)
        done = total - len(wanted)
        notify(done, total)
        try:
            with closing(run_trials(plans, wanted, interruption)) as trials:
                for count, ((label, seed), trial) in enumerate(trials, done + 1):
                    entries[label].trials[seed] = trial
                    if folder:
                        content = {"format": FORMAT, **strict(trial._asdict())}
                        write_text(_trial_path(folder, entries[label].digest, seed), json.dumps(content))
                    notify(count, total)
        finally:
            result = ComparisonResult(list(entries.values()), total)
            if folder:
                heading = ["variant", *comparison.variants[0].grid, "seed", *RUN_COLUMNS]
                rows = [heading, *([run[name] for name in heading] for run in result.runs)]
                write_text(folder / TABLE, csv_text(map(cell, row) for row in rows))
    return result


def _trial_path(folder: Path, digest: str, seed: int) -> Path:
    return folder / RUNS / f"{digest}-{seed}.json"  # no label is ever part of a path


def _adopt(folder: Path, entries: dict[str, Entry], configs: dict[str, Config], seeds: range) -> None:
    """Take up the variants that the folder has. It may gain variants and seeds, and lose no run."""
    if (folder / COMPARISON).exists():
        for old in read_comparison(folder):
            if strays := old.trials.keys() - set(seeds):
                raise InputError(
                    f"{folder} holds runs with other seeds, such as {min(strays)}; choose another folder"
                )
            if old.label in entries and (kept := taken_up(old, entries[old.label], configs[old.label])):
                entries[old.label], configs[old.label] = kept
            elif old.trials:
                cause = (
                    " with other settings, code or data"
                    if old.label in entries
                    else ", which is missing here"
                )
                raise InputError(
                    f"{folder} holds runs of {short_repr(old.label)}{cause}; choose another folder"
                )
    elif has_checkpoint(folder) or (folder / TABLE).exists() or (folder / RUNS).exists():
        raise InputError(f"{folder} already holds other results; choose another folder")


def _set_aside_if_outdated(folder: Path, entry: Entry, config: Config, interruption: Interruption) -> None:
    """This version may read an unchanged file as another problem, and one table must not mix the two."""
    if not instance_files(saved_keys(config)):
        return
    checked = list(entry.trials.items())[:_RUNS_CHECKED]
    if all(begins_alike(replace(config.plan, seed=seed), trial, interruption) for seed, trial in checked):
        return
    warnings.warn(
        f"the runs of {short_repr(entry.label)} in {folder} cannot be repeated by this version, which may "
        f"read their file in another way ({config.plan.problem.reading}); they are made again, and the old "
        "ones are kept as *.outdated",
        stacklevel=1,
    )
    for seed in entry.trials:
        path = _trial_path(folder, entry.digest, seed)
        path.replace(path.with_suffix(".outdated"))
    entry.trials.clear()


def _write_index(folder: Path, entries: dict[str, Entry], seeds: range) -> None:
    variants = [
        {key: value for key, value in entry._asdict().items() if key != "trials"}
        for entry in entries.values()
    ]
    about = {"format": FORMAT, "versions": versions(), "seeds": list(seeds), "variants": variants}
    write_text(folder / COMPARISON, json.dumps(strict(about), indent=1))
    (folder / RUNS).mkdir(exist_ok=True)


def read_comparison(folder: Path) -> list[Entry]:
    """Each variant in the folder, with its finished runs."""
    entries, seeds = _read_index(folder)
    for entry in entries:
        for seed in seeds:
            if (path := _trial_path(folder, entry.digest, seed)).exists():
                try:
                    entry.trials[seed] = _read_trial(path, entry)
                except InputError as error:
                    error.add_note("A run whose file is deleted is made again.")
                    raise
    return entries


def _read_index(folder: Path) -> tuple[list[Entry], list[int]]:
    with reading_json(folder / COMPARISON) as about:
        entries = [_record(Entry, variant | {"trials": {}}) for variant in about["variants"]]
        for entry in entries:
            bytes.fromhex(entry.digest)  # since it is part of a path
            dict(decoded(entry.keys, {}))
        return entries, list(map(int, about["seeds"]))


def _read_trial(path: Path, entry: Entry) -> Trial:
    with reading_json(path) as fields:
        for key, infinity in (
            ("best_value", math.inf if entry.maximise else -math.inf),
            ("violation", math.inf),
        ):
            fields[key] = infinity if fields[key] is None else float(fields[key])  # JSON has no infinity
        if entry.maximised:
            fields["front"] = np.array(fields["front"], float).reshape(-1, len(entry.maximised)).tolist()
        trial: Trial = _record(Trial, fields)
        return trial


def _record(kind: Any, fields: dict[str, Any]) -> Any:
    """A field that an older file lacks gets its default, and one from a later version is skipped."""
    return kind(**{name: fields[name] for name in kind._fields if name in fields})
