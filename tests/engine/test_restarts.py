"""A population that has converged, or only creeps, begins again."""

import pytest

import evoframe as ef

PLAIN = {"crossover": "differential", "stop": {"evaluations": 60_000}, "seed": 1}


def rosenbrock(x):
    return (100 * (x[:, 1:] - x[:, :-1] ** 2) ** 2 + (1 - x[:, :-1]) ** 2).sum(axis=1)


def run(objective, **restart):
    return ef.minimize(
        objective, ef.Real(-5, 5, size=10), vectorized=True, restart={"patience": 50, **restart}, **PLAIN
    )


@pytest.mark.parametrize("scale", [1, 1e-9, -1e6])
def test_creeping_along_a_valley_counts_as_stalled(scale):
    def objective(x):
        return abs(scale) * rosenbrock(x) + min(scale, 0) * 100

    assert run(objective).restarts > 0
    assert run(objective, tolerance=0).restarts == 0  # the rule that stored runs keep


@pytest.mark.parametrize("offset", [0, 1000])
def test_a_population_that_closes_in_on_an_optimum_may_finish(offset):
    result = run(lambda x: ((x - 1) ** 2).sum(axis=1) + offset)
    assert result.best_value - offset < 1e-6
    assert result.restarts > 0


def test_endless_gains_near_zero_count_as_converged():
    assert run(lambda x: (x**2).sum(axis=1)).restarts > 0


def test_defaults_that_are_written_out_change_nothing():
    assert run(rosenbrock, growth=1.5, population_growth=1.0).history == run(rosenbrock).history


@pytest.mark.parametrize("keys", [{}, {"mutation": {"rate": 0.5}}])
def test_the_same_keys_may_be_given_again_on_resuming(keys, tmp_path):
    keys = keys | {"restart": {"patience": 20}}
    ef.run({"problem": "sphere"}, stop={"evaluations": 100}, out=tmp_path, **keys)
    assert ef.resume(tmp_path, stop={"evaluations": 200}, **keys).evaluations == 200
    with pytest.raises(ef.EvoframeError, match="patience cannot change"):
        ef.resume(tmp_path, restart={"patience": 21})
