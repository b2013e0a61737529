"""Draw what a folder holds. It takes no lock, so a run can be watched, and runs none of the user's code."""

from pathlib import Path

import numpy as np

from evoframe.ground.errors import InputError
from evoframe.ground.problem import Problem
from evoframe.records.checkpoint import has_checkpoint, read_checkpoint
from evoframe.records.comparing import read_comparison
from evoframe.records.files import read_json
from evoframe.records.folder import COMPARISON, RESULT
from evoframe.records.pictures import Run, draw_comparison, draw_run
from evoframe.records.saved_keys import restored

_DRAWN_PROBLEMS = ("tsp", "spin_glass")


def plot_folder(folder: Path, path: Path) -> None:
    if (folder / COMPARISON).exists():
        entries = [entry for entry in read_comparison(folder) if entry.trials]
        if not entries:
            raise InputError(f"{folder} holds no finished run yet")
        draw_comparison(entries, path)
    elif has_checkpoint(folder):
        draw_run(_run_in(folder), path)
    else:
        raise InputError(f"{folder} holds neither a run nor a comparison")


def _run_in(folder: Path) -> Run:
    (keys, state), result = read_checkpoint(folder), read_json(folder / RESULT)
    problem: Problem | None = None
    if keys["problem"]["name"] in _DRAWN_PROBLEMS:
        problem = restored({"problem": keys["problem"]}, {}).plan.problem
    front = np.array(result["front"], float) if "front" in result else None
    return Run([row._asdict() for row in state.history], result.get("best_genome"), front, problem)
