"""Stop rules, the history, callbacks and the error policy, in one process."""

import itertools
import json
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time

import numpy as np
import pytest

import evoframe as ef
from tests.support import BOX, ONEMAX, command, sphere, whole, write

KEYS = {"population": 10, "seed": 1}


@pytest.mark.parametrize("generations", [0, 1, 7])
def test_generations_are_counted_after_the_first_population(generations):
    result = ef.run({"problem": ONEMAX}, stop={"generations": generations}, **KEYS)
    assert (result.stop_reason, result.generations) == ("generations", generations)
    assert [row["generation"] for row in result.history] == list(range(generations + 1))


@pytest.mark.parametrize("islands", [None, 3])
@pytest.mark.parametrize("budget", [1, 9, 10, 11, 137])
def test_the_budget_is_spent_exactly_and_the_best_of_it_is_reported(budget, islands):
    values = []

    def objective(x):
        values.append(sphere(x))
        return values[-1]

    result = ef.minimize(objective, BOX, stop={"evaluations": budget}, islands=islands, **KEYS)
    assert (result.stop_reason, result.evaluations, len(values)) == ("evaluations", budget, budget)
    assert result.best_value == min(values) == sphere(result.best_genome)


@pytest.mark.parametrize(("optimise", "sign"), [(ef.minimize, 1), (ef.maximize, -1)])
def test_a_target_ends_the_first_generation_that_meets_it(optimise, sign):
    result = optimise(lambda x: sign * sphere(x), BOX, stop={"target": sign * 0.01}, **KEYS)
    *before, last = [sign * row["best"] for row in result.history]
    assert result.stop_reason == "target"
    assert last <= 0.01 < min(before)


def test_patience_counts_from_the_last_improvement():
    result = ef.run({"problem": {"name": "onemax", "size": 12}}, stop={"patience": 5}, **KEYS)
    best = [row["best"] for row in result.history]
    assert result.stop_reason == "patience"
    assert best.index(max(best)) == result.generations - 5


def test_time_that_runs_out_at_once_still_gives_a_genome():
    result = ef.minimize(sphere, BOX, stop={"seconds": 1e-9}, **KEYS)
    assert (result.stop_reason, result.evaluations) == ("seconds", 1)
    assert result.best_value == sphere(result.best_genome)


def test_the_history_describes_the_population():
    start = [[0, 0, 0], [1, 1, 1]]
    result = ef.minimize(sphere, BOX, algorithm="ga", population=2, initial=start, stop={"generations": 0})
    assert result.history == [{"generation": 0, "evaluations": 2, "best": 0, "mean": 1.5, "diversity": 1}]


def test_a_callback_sees_each_generation_changes_nothing_and_can_stop():
    seen, keys = [], KEYS | {"stop": {"generations": 4}}
    watched = ef.run({"problem": ONEMAX}, callback=seen.append, **keys)
    assert [(len(result.history), result.stop_reason) for result in seen] == [(n, None) for n in range(1, 6)]
    assert whole(watched) == whole(ef.run({"problem": ONEMAX}, **keys))
    stopped = ef.run({"problem": ONEMAX}, callback=lambda result: result.generations == 2, **keys)
    assert (stopped.stop_reason, stopped.generations) == ("callback", 2)


def test_a_drawn_seed_repeats_the_run_even_in_another_thread():
    first, again = ef.run({"problem": ONEMAX}, stop={"generations": 3}), []
    keys = {"stop": {"generations": 3}, "seed": first.seed}
    thread = threading.Thread(target=lambda: again.append(ef.run({"problem": ONEMAX}, **keys)))
    thread.start()
    thread.join()
    assert whole(again[0]) == whole(first)


def test_tied_scores_give_one_run_whatever_the_hash_seed(tmp_path):
    write(tmp_path / "ties.py", "def f(genes):\n    return len(genes['word']) + genes['n'] // 20\n")
    variables = {"word": ["ab", "cd", "ef", "ghi"], "n": {"name": "integer", "low": 0, "high": 99}}
    problem = {
        "name": "custom",
        "objective": "ties.py:f",
        "genome": {"name": "mixed", "variables": variables},
    }
    keys = KEYS | {"stop": {"generations": 5}, "cache": True, "unique": True, "islands": {"every": 2}}
    config = write(tmp_path / "run.yaml", json.dumps({"problem": problem} | keys))
    ef.run(config, out=tmp_path / "here")
    for seed in "12":
        with command(
            "run", config, "--out", tmp_path / seed, env=os.environ | {"PYTHONHASHSEED": seed}
        ) as run:
            assert "stopped by" in run.communicate()[0]
        assert whole(ef.resume(tmp_path / seed)) == whole(ef.resume(tmp_path / "here"))


def test_a_result_can_be_pickled_whatever_its_objective():
    result = ef.minimize(lambda x: x[0], BOX, stop={"generations": 1})
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.to_json(), copy.history) == (result.to_json(), result.history)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="only a fork inherits signal handlers")
def test_a_process_forked_during_a_run_can_still_be_terminated():
    context = multiprocessing.get_context("fork")
    started = context.Event()
    child = context.Process(target=lambda: started.set() or time.sleep(20))

    def fork_and_end(_):
        child.start()
        started.wait()
        child.terminate()
        child.join()

    ef.run({"problem": ONEMAX}, stop={"generations": 0}, callback=fork_and_end)
    assert child.exitcode == -signal.SIGTERM


def fragile(x):
    if np.any(x[..., 0] > 0.9):
        raise OverflowError("too hot")
    return -x[..., 0]


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_failure_names_the_genome_the_cause_and_the_line(vectorized):
    start = [[0.5, 0, 0], [0.95, 0, 1]]
    with pytest.raises(
        ef.EvoframeError, match=r"\[0.95, 0.0, 1.0\]: OverflowError: too hot.*test_engine"
    ) as caught:
        ef.minimize(fragile, BOX, vectorized=vectorized, population=2, initial=start)
    assert isinstance(caught.value.__cause__, OverflowError)
    assert not isinstance(caught.value, ValueError)


def test_failures_ranked_last_are_counted_and_act_as_nan():
    failed, keys = [], KEYS | {"stop": {"generations": 15}}

    def with_nan(x):
        failed.append(x[0] > 0.9)
        return np.nan if failed[-1] else -x[0]

    expected = ef.minimize(with_nan, BOX, **keys)
    for vectorized in (False, True):
        result = ef.minimize(fragile, BOX, vectorized=vectorized, on_error="rank_last", **keys)
        assert result.history == expected.history
        assert result.failures == sum(failed) > 0
        assert 0.8 < result.best_genome[0] <= 0.9


def test_retries_outlast_a_flaky_objective_and_have_an_end():
    calls, keys = itertools.count(1), KEYS | {"stop": {"generations": 3}}

    def flaky(x):
        return sphere(x) if next(calls) % 4 == 0 else sys.exit("no licence")

    assert whole(ef.minimize(flaky, BOX, on_error="retry", **keys)) == whole(ef.minimize(sphere, BOX, **keys))
    with pytest.raises(ef.EvoframeError, match="in 3 tries: SystemExit: no licence"):
        ef.minimize(flaky, BOX, on_error={"action": "retry", "retries": 2}, **keys)


def test_a_wrong_return_or_nothing_but_failures_is_never_passed_over():
    with pytest.raises(ValueError, match="must return one real number"):
        ef.minimize(lambda x: "text", BOX, on_error="rank_last")
    with pytest.raises(ValueError, match="failed, for all"):
        ef.minimize(lambda x: 1 / 0, BOX, on_error="rank_last")
