"""Carry out a comparison, and keep its folder: each finished run is a file, so it can go on at any time."""

import csv
import io
import json
import math
from collections.abc import Callable, Mapping
from contextlib import closing, nullcontext
from pathlib import Path
from typing import Any

from evoframe.comparison.entries import entries_of, rules_in, taken_up
from evoframe.comparison.summaries import Entry
from evoframe.comparison.trials import Trial, run_trials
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

RUNS, TABLE = "runs", "runs.csv"
_COLUMNS = [name for name in Trial._fields if name not in ("violation", "curve")]


def compare(
    comparison: Comparison,
    given: Mapping[str, Any],
    folder: Path | None,
    notify: Callable[[int, int], object],
) -> tuple[list[Entry], int]:
    """Each variant with its finished runs, and the number of runs in all. `given` holds the keys as written.

    `notify` hears how many runs are finished, and of how many.
    """
    entries, seeds = entries_of(comparison.variants), comparison.seeds
    configs = {variant.label: variant.config for variant in comparison.variants}
    with locked(folder) if folder else nullcontext(), Interruption().listening() as interruption:
        if folder:
            if "seeds" not in rules_in(given) and (folder / COMPARISON).exists():
                seeds = range(seeds.start, seeds.start + len(_read_index(folder)[1]))
            _adopt(folder, entries, configs, seeds)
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
            if folder:
                write_text(folder / TABLE, _tidy_table(list(entries.values())))
    return list(entries.values()), total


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
    variants = [
        {key: value for key, value in entry._asdict().items() if key != "trials"}
        for entry in entries.values()
    ]
    about = {"format": FORMAT, "versions": versions(), "seeds": list(seeds), "variants": variants}
    write_text(folder / COMPARISON, json.dumps(strict(about), indent=1))
    (folder / RUNS).mkdir(exist_ok=True)


def read_comparison(folder: Path) -> list[Entry]:
    entries, seeds = _read_index(folder)
    for entry in entries:
        for seed in seeds:
            if (path := _trial_path(folder, entry.digest, seed)).exists():
                try:
                    entry.trials[seed] = _read_trial(path, entry.maximise)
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


def _read_trial(path: Path, maximise: bool) -> Trial:
    with reading_json(path) as fields:
        for key, infinity in (("best_value", math.inf if maximise else -math.inf), ("violation", math.inf)):
            fields[key] = infinity if fields[key] is None else float(fields[key])  # JSON has no infinity
        trial: Trial = _record(Trial, fields)
        return trial


def _record(kind: Any, fields: dict[str, Any]) -> Any:
    """A field that an older file lacks gets its default, and one from a later version is skipped."""
    return kind(**{name: fields[name] for name in kind._fields if name in fields})


def _tidy_table(entries: list[Entry]) -> str:
    """A row for each run. Text is quoted and numbers are not."""
    with io.StringIO() as text:
        writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
        writer.writerow(map(_cell, ["variant", *entries[0].grid, "seed", *_COLUMNS]))
        for entry in entries:
            for seed, trial in sorted(entry.trials.items()):
                figures = [getattr(trial, name) for name in _COLUMNS]
                writer.writerow(map(_cell, [entry.label, *entry.grid.values(), seed, *figures]))
        return text.getvalue()


def _cell(value: Any) -> Any:
    """A spreadsheet would run text that begins like a formula, unless an apostrophe comes first."""
    if value is None or isinstance(value, int | float):
        return value
    text = value if isinstance(value, str) else json.dumps(value)
    return (
        f"'{text}" if text.startswith(("\t", "\r", "\n")) or text.lstrip().startswith(tuple("=+-@")) else text
    )
