"""Carry out a comparison, and keep its folder: each finished run is a file, so it can go on at any time."""

import csv
import hashlib
import io
import json
import math
from collections.abc import Callable
from contextlib import closing, nullcontext
from pathlib import Path
from typing import Any

from evoframe.config.variants import Comparison, Variant
from evoframe.engine.interruption import Interruption
from evoframe.ground.errors import InputError, shown
from evoframe.records.checkpoint import has_checkpoint, versions
from evoframe.records.encoding import encoded
from evoframe.records.files import FORMAT, locked, read_json, write_text
from evoframe.records.folder import COMPARISON
from evoframe.records.result import strict
from evoframe.records.saved_keys import identity, saved_keys
from evoframe.records.standings import Entry
from evoframe.records.trials import Trial, run_trials

RUNS, TABLE = "runs", "runs.csv"
_UNIMPORTANT = ("seed", "threads", "workers", "checkpoint")
_COLUMNS = [name for name in Trial._fields if name not in ("violation", "curve")]


def compare(comparison: Comparison, folder: Path | None, notify: Callable[[int], object]) -> list[Entry]:
    """Each variant with its finished runs: all, unless interrupted. `notify` hears how many there are."""
    entries = {variant.label: _entry(variant) for variant in comparison.variants}
    plans = {variant.label: variant.config.plan for variant in comparison.variants}
    with locked(folder) if folder else nullcontext(), Interruption().listening() as interruption:
        if folder:
            _adopt(folder, list(entries.values()), comparison.seeds)
        wanted = [
            (label, seed)
            for seed in comparison.seeds
            for label in entries
            if seed not in entries[label].trials
        ]
        done = len(entries) * len(comparison.seeds) - len(wanted)
        notify(done)
        try:
            with closing(run_trials(plans, wanted, interruption)) as trials:
                for count, ((label, seed), trial) in enumerate(trials, done + 1):
                    entries[label].trials[seed] = trial
                    if folder:
                        content = {"format": FORMAT, **strict(trial._asdict())}
                        write_text(_trial_path(folder, entries[label].digest, seed), json.dumps(content))
                    notify(count)
        finally:
            if folder:
                write_text(folder / TABLE, _tidy_table(list(entries.values())))
    return list(entries.values())


def _entry(variant: Variant) -> Entry:
    keys = identity(
        {key: value for key, value in saved_keys(variant.config).items() if key not in _UNIMPORTANT}
    )
    problem = variant.config.plan.problem
    digests = _digest([variant.label, keys]), _digest(keys["problem"])
    return Entry(variant.label, variant.grid, *digests, problem.value_name, problem.maximise[0], {})


def _digest(keys: Any) -> str:
    return hashlib.sha256(json.dumps(encoded(_without_nones(keys), {})).encode()).hexdigest()[:16]


def _without_nones(keys: Any) -> Any:
    """So that a key which a later version adds does not make this another experiment."""
    if isinstance(keys, dict):
        return {key: _without_nones(value) for key, value in keys.items() if value is not None}
    return list(map(_without_nones, keys)) if isinstance(keys, list) else keys


def _trial_path(folder: Path, digest: str, seed: int) -> Path:
    return folder / RUNS / f"{digest}-{seed}.json"  # no label is ever part of a path


def _adopt(folder: Path, entries: list[Entry], seeds: range) -> None:
    """Take up the runs that the folder has. A comparison may gain variants and seeds, and lose none."""
    if (folder / COMPARISON).exists():
        digests = {entry.digest for entry in entries}
        earlier = [entry for entry in read_comparison(folder) if entry.trials]
        for entry in earlier:
            if entry.digest not in digests:
                raise InputError(
                    f"{folder} holds runs of {shown(entry.label)} with other settings, code or data; "
                    "choose another folder"
                )
            if strays := entry.trials.keys() - set(seeds):
                raise InputError(
                    f"{folder} holds runs with other seeds, such as {min(strays)}; choose another folder"
                )
        for entry in entries:
            entry.trials.update(next((old.trials for old in earlier if old.digest == entry.digest), {}))
    elif has_checkpoint(folder) or (folder / TABLE).exists() or (folder / RUNS).exists():
        raise InputError(f"{folder} already holds other results; choose another folder")
    variants = [
        {key: value for key, value in entry._asdict().items() if key != "trials"} for entry in entries
    ]
    about = {"format": FORMAT, "versions": versions(), "seeds": list(seeds), "variants": variants}
    write_text(folder / COMPARISON, json.dumps(strict(about), indent=1))
    (folder / RUNS).mkdir(exist_ok=True)


def read_comparison(folder: Path) -> list[Entry]:
    path = folder / COMPARISON
    about = read_json(path)
    try:
        entries = [Entry(**variant, trials={}) for variant in about["variants"]]
        for entry in entries:
            for seed in about["seeds"]:
                if (path := _trial_path(folder, f"{int(entry.digest, 16):016x}", int(seed))).exists():
                    fields = read_json(path)
                    for key, default in (
                        ("best_value", math.inf if entry.maximise else -math.inf),
                        ("violation", math.inf),
                    ):
                        fields[key] = (
                            default if fields[key] is None else float(fields[key])
                        )  # JSON has no infinity
                    entry.trials[seed] = Trial(*(fields[name] for name in Trial._fields))
    except InputError:
        raise
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"{path} is damaged: {error!r}") from error
    return entries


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
