"""Folders of format 2 keep opening and go on. `python -m tests.storage.test_format2 DIR` makes them."""

import json
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

import evoframe as ef
from evoframe.storage.checkpoint import read_checkpoint
from tests.support import cli

FIXTURES = Path(__file__).parent / "format2"
GENOME = ef.Integer(0, 99, size=4)
NOTHING_ELSE = dict.fromkeys(["local_search", "schedule", "constraint_handling", "restart"], "none")
RELEASED = {
    "selection": {"name": "tournament", "size": 2},
    "crossover": {"name": "uniform", "rate": 0.9},
    "survival": "plus",
    **NOTHING_ELSE,
}
CUT, END = 37, 120  # evaluations


def simulate(x):
    extras = {"sum": int(x.sum()), "label": f"={x[0]}", "sorted": np.sort(x)}
    return ef.Evaluation(abs(x - 30).sum(), constraints=[40 - x[0]], extras=extras)


def narrowing(genomes, rng, context):
    reach = context.memory["reach"] = max(1, context.memory.get("reach", 20) - 2)
    return np.clip(genomes + rng.integers(-reach, reach + 1, genomes.shape), 0, 99)


def run(evaluations, out=None):
    members = [{"population": 6, "mutation": narrowing}, {"population": 4, "mutation": "none"}]
    keys = {"portfolio": members, "turns": "together", "archive": 5, "seed": 1, **RELEASED}
    return ef.minimize(simulate, GENOME, stop={"evaluations": evaluations}, out=out, **keys)


def comparison(seeds, out=None):
    base = {
        "problem": {"name": "zdt1", "size": 3},
        "mutation": "none",
        "stop": {"generations": 2},
        **RELEASED,
    }
    return ef.compare(base, out, compare={"seeds": seeds, "grid": {"population": [4, 8]}})


@pytest.fixture
def copies(tmp_path):
    return shutil.copytree(FIXTURES, tmp_path / "copies")


def test_a_portfolio_cut_inside_a_generation_goes_on_exactly(copies, capfd):
    state = read_checkpoint(copies / "run").state
    assert state.offspring.waiting.any() and state.archive and state.extras
    assert state.demes[0].memories["mutation"]["reach"] < 20
    assert cli(capfd, "plot", copies / "run")[0] == 0
    resumed, unbroken = (
        ef.resume(copies / "run", simulate, mutation=narrowing, stop={"evaluations": END}),
        run(END),
    )
    assert json.loads(resumed.to_json()) | {"seconds": 0} == json.loads(unbroken.to_json()) | {"seconds": 0}
    assert resumed.history == unbroken.history


def test_what_the_folder_said_is_what_it_still_means(copies):
    ef.resume(copies / "run", simulate, mutation=narrowing)
    for name in "archive.csv", "history.csv":
        assert (copies / "run" / name).read_text() == (FIXTURES / "run" / name).read_text()


def test_a_comparison_of_several_objectives_goes_on(copies):
    def column(result, name):
        return [run[name] for run in result.runs]

    before = json.loads(min(copies.glob("comparison/runs/*-1.json")).read_text())
    grown = comparison(2, copies / "comparison")
    assert before["seconds"] in column(grown, "seconds")
    assert column(grown, "best_value") == pytest.approx(column(comparison(2), "best_value"))


def test_they_hold_no_path():
    keys = read_checkpoint(FIXTURES / "run").keys
    texts = [path.read_text() for path in FIXTURES.rglob("*.*") if path.suffix in (".json", ".yaml", ".csv")]
    assert not any("/" in text or "\\\\" in text for text in [repr(keys), *texts])


if __name__ == "__main__":
    run(CUT, Path(sys.argv[1], "run"))
    comparison(1, Path(sys.argv[1], "comparison"))
