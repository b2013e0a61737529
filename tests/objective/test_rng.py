"""Objectives that draw random numbers."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import evoframe as ef
from evoframe.core.user_code import load_user_code
from evoframe.parallel.shipping import reaches_generator
from tests.support import BOX, whole, write

KEYS = {"seed": 1, "stop": {"evaluations": 90}, "population": 12}


def noisy(x, *, rng):
    return x @ x + rng.normal()


@pytest.mark.parametrize("keys", [{}, {"islands": 3}, {"rescore": True}, {"constraints": lambda x: -1}])
def test_every_evaluation_of_every_seed_gets_its_own_numbers(keys):
    drawn = []

    def objective(x, scale, rng):
        drawn.append(rng.random())
        return scale * x.sum() + drawn[-1]

    for seed in (1, 2):
        ef.minimize(objective, ef.Binary(3), args=2, **KEYS | keys | {"seed": seed})
    assert len(set(drawn)) == len(drawn) == 180


@pytest.mark.parametrize(
    "keys", [{}, {"islands": 2}, {"constraints": lambda x: x[0] - 0.5, "skip_infeasible": True}]
)
def test_one_seed_gives_one_run_on_any_workers_and_across_a_resume(keys, tmp_path):
    unbroken = whole(ef.minimize(noisy, BOX, **KEYS, **keys))
    with ThreadPoolExecutor(5) as threads:
        assert whole(ef.minimize(noisy, BOX, workers=threads, **KEYS, **keys)) == unbroken
    ef.minimize(noisy, BOX, out=tmp_path, **KEYS | keys | {"stop": {"evaluations": 31}})
    resumed = ef.resume(tmp_path, noisy, constraints=keys.get("constraints"), stop=KEYS["stop"])
    assert whole(resumed) == unbroken


def test_a_vectorised_objective_gets_a_generator_for_each_batch():
    def objective(x, *, rng):
        drawn.extend(noise := rng.normal(size=len(x)))
        return noise

    drawn = []
    for _ in range(2):
        ef.minimize(objective, BOX, vectorized=True, **KEYS)
    assert len(set(drawn)) == 90 and drawn[:90] == drawn[90:]


def test_a_parameter_that_the_user_fills_stays_theirs():
    own, seen = np.random.default_rng(1), set()
    ef.minimize(lambda x, rng: seen.add(rng) or 0, BOX, args=own, **KEYS)
    ef.minimize(lambda x, rng=own: seen.add(rng) or 0, BOX, **KEYS)
    assert seen == {own}


def test_a_generator_is_found_wherever_the_objective_keeps_it(tmp_path, monkeypatch):
    source = "import numpy as np\nsource = np.random.default_rng(1)\ndata = source.random(3)\n"
    source += (
        "def draws(x): return source.random()\ndef calls(x): return draws(x)\ndef reads(x): return data @ x\n"
    )
    write(tmp_path / "simulated.py", source)
    monkeypatch.syspath_prepend(tmp_path)
    found = [reaches_generator(load_user_code(f"simulated:{name}")) for name in ("draws", "calls", "reads")]
    assert found == [True, True, False]


def test_a_generator_that_workers_would_copy_gives_a_warning():
    source = np.random.default_rng(1)
    with pytest.warns(UserWarning, match="keyword `rng`"):
        ef.minimize(lambda x: source.random(), BOX, workers=2, stop={"evaluations": 2})
    with warnings.catch_warnings(action="error"), ThreadPoolExecutor(2) as threads:
        ef.minimize(lambda x: source.random(), BOX, workers=threads, stop={"evaluations": 2})
