"""The hypervolume over time, and the end of a front that has converged."""

import json

import numpy as np
import pytest

import evoframe as ef
from evoframe.api.plotting import plot_folder


def bowls(x):
    return np.c_[(x**2).sum(axis=1), ((x - 2) ** 2).sum(axis=1)]


def run(objective=bowls, **keys):
    return ef.minimize(objective, ef.Real(-5, 5, size=5), objectives=2, vectorized=True, seed=1, **keys)


def area(front, reference):
    """Of the staircase of a front that is minimised."""
    firsts, seconds = front[(front < reference).all(axis=1)].T
    return np.diff([*firsts, reference[0]]) @ (reference[1] - seconds)


def test_the_history_has_the_hypervolume_of_each_front_as_it_was():
    seen = {}
    result = run(stop={"generations": 60}, callback=lambda now: seen.update({now.generations: now.front}))
    rows = result.hypervolume_history([20, 20])
    assert [row["generation"] for row in (*rows[:3], rows[-1])] == [0, 1, 2, 60]
    assert len(rows) < 35
    for row in rows:
        assert row["evaluations"] == result.history[row["generation"]]["evaluations"]
        assert row["hypervolume"] == pytest.approx(area(seen[row["generation"]], [20, 20]))
    assert result.hypervolume([20, 20]) == rows[-1]["hypervolume"] == pytest.approx(1000 / 3, rel=0.01)
    assert "hypervolume" not in result.history[0]


def test_a_maximised_front_is_measured_from_below(tmp_path):
    keys = {"objectives": 2, "stop": {"generations": 3}, "seed": 1, "out": tmp_path / "run"}
    result = ef.maximize(lambda x: (x[0], 10 - x[0]), ef.Integer(0, 10), **keys)
    assert result.hypervolume([0, 0]) == 45
    stored = json.loads((tmp_path / "run" / "result.json").read_text())
    assert (stored["reference_point"], stored["hypervolume"]) == ([-1, -1], 66)
    assert "66, up to -1 -1" in str(result)
    (line,) = result.plot(tmp_path / "a.png").axes[-1].lines
    assert line.get_xydata()[-1].tolist() == [result.generations, 66]
    plot_folder(tmp_path / "run", tmp_path / "b.png", print)
    assert (tmp_path / "a.png").read_bytes() == (tmp_path / "b.png").read_bytes()


@pytest.mark.parametrize("point", [[1], [1, np.nan], "far", 3])
def test_a_wrong_reference_point_is_refused(point):
    with pytest.raises(ef.EvoframeError, match="reference_point must be 2 finite numbers"):
        run(stop={"generations": 0}).hypervolume(point)


def test_one_objective_has_no_hypervolume():
    result = ef.maximize(sum, ef.Binary(3), stop={"generations": 0})
    assert result.reference_point is None
    with pytest.raises(ef.EvoframeError, match="the problem has 1"):
        result.hypervolume()


@pytest.mark.parametrize("keys", [{}, {"islands": 2}, {"algorithm": "nsga2"}], ids=str)
def test_patience_ends_a_front_when_it_has_converged_and_no_sooner(keys):
    result = run(stop={"patience": 10, "generations": 1000}, **keys)
    assert result.stop_reason == "patience"
    assert result.hypervolume([20, 20]) > 0.995 * 1000 / 3


def test_tolerance_is_a_share_whatever_the_units():
    def generations(tolerance, scale):
        stop = {"patience": 5, "tolerance": tolerance}
        return run(lambda x: bowls(x) * scale, algorithm="nsga2", stop=stop).generations

    assert generations(0.01, 1) == generations(0.01, [2**-30, 2**30]) < generations(0.001, 1)


def test_patience_counts_from_the_last_new_member():
    sizes, keys = [], {"objectives": 2, "algorithm": "nsga2", "population": 20, "stop": {"patience": 30}}
    keys |= {"callback": lambda now: sizes.append(len(now.front)), "seed": 1}
    result = ef.minimize(lambda x: (x.sum(), -x.sum()), ef.Binary(12), **keys)
    assert result.generations == sizes.index(13) + 30
