"""What the learning operators for bits and permutations owe any run."""

import numpy as np
import pytest

import evoframe as ef
from tests.support import whole

WALK = {"selection": "latest", "crossover": "none", "survival": "annealing"}
RECIPES = {
    "flips": (ef.Binary(20), WALK | {"mutation": "learned_flip"}),
    "mixing": (ef.Binary(20), {"crossover": "optimal_mixing", "mutation": "none"}),
    "orders": (ef.Permutation(8), WALK | {"mutation": "learned_rearrange"}),
}
TINY = [
    ef.Binary(1),
    ef.Spin(3),
    ef.Mixed({"a": ["x"], "b": [1, 2, 3]}),
    ef.Permutation(1),
    ef.Permutation(3),
]


def rising(x):
    return float(x @ np.arange(1, len(x) + 1))


def rugged(x):
    return float(np.sin(x @ np.arange(len(x)) ** 2) + x[::2].sum())


def best_of(genome):
    return rising(np.ones(20) if genome.has("two_valued") else np.arange(8))


@pytest.mark.parametrize("genome", TINY, ids=lambda genome: genome.name)
def test_a_tiny_space_is_left_soon(genome):
    result = ef.minimize(lambda x: len(str(x)), genome, cache=False, seed=1)
    assert result.stop_reason == "patience"
    assert result.evaluations < 500


@pytest.mark.parametrize("recipe", RECIPES)
@pytest.mark.parametrize("bad", [np.nan, -np.inf, -1.7e308])
def test_genomes_without_a_usable_value_are_passed_over(recipe, bad):
    genome, keys = RECIPES[recipe]
    stop = {"target": best_of(genome), "evaluations": 5000}
    result = ef.maximize(
        lambda x: bad if x[0] > x[1] else rising(x), genome, stop=stop, seed=1, population=8, **keys
    )
    assert result.stop_reason == "target"


@pytest.mark.parametrize("genome", [ef.Binary(9), ef.Permutation(5)], ids=["bits", "orders"])
@pytest.mark.parametrize("values", [[0.0], [0, np.inf], [-1.7e308, 1.7e308, np.nan], [0, 5e-324]], ids=str)
def test_the_default_goes_on_across_plateaus_and_extremes(genome, values):
    def value(x):
        return values[int(rising(x)) % len(values)]

    keys = {"constraints": lambda x: value(x[::-1]), "stop": {"evaluations": 1500}, "cache": False, "seed": 1}
    assert ef.maximize(value, genome, **keys).evaluations == 1500
    assert ef.maximize(value, genome, **keys | {"constraints": None}).best_value == np.nanmax(values)


@pytest.mark.parametrize("recipe", RECIPES)
@pytest.mark.parametrize(
    "keys",
    [
        {"population": 2},
        {"unique": True},
        {"rescore": True},
        {"islands": {"count": 2, "every": 3}},
        {"restart": {"patience": 30, "population_growth": 2}},
        {"selection": "roulette", "survival": {"name": "comma", "children": 30}},
        {"constraints": lambda x: x[0] - 1, "constraint_handling": "penalty"},
    ],
    ids=lambda keys: "-".join(keys),
)
def test_an_operator_reaches_the_optimum_beside_other_keys(recipe, keys):
    genome, own = RECIPES[recipe]
    keys = {"population": 8, "stop": {"target": best_of(genome), "evaluations": 10_000}} | own | keys
    assert ef.maximize(rising, genome, seed=1, **keys).stop_reason == "target"


@pytest.mark.parametrize("genome", [ef.Binary(14), ef.Permutation(9)], ids=["bits", "orders"])
def test_a_resumed_default_run_is_the_unbroken_one(genome, tmp_path):
    keys = {"constraints": "tests.algorithms.test_discrete_defaults:excess", "seed": 1}
    objective = "tests.algorithms.test_discrete_defaults:rugged"
    unbroken = ef.maximize(objective, genome, stop={"evaluations": 4000}, **keys)
    ef.maximize(objective, genome, stop={"evaluations": 2501}, out=tmp_path / "run", **keys)
    assert unbroken.restarts > 0
    assert whole(ef.resume(tmp_path / "run", stop={"evaluations": 4000}))[1:] == whole(unbroken)[1:]


def excess(x):
    return x[:5].sum() - 0.3 * x.sum()


def test_a_short_order_under_the_cache_spends_its_budget():
    keys = {"cache": True, "seed": 1, "stop": {"evaluations": 4000}}
    result = ef.minimize(lambda order: float(order @ np.arange(10)), ef.Permutation(10), **keys)
    assert (result.evaluations, result.best_value) == (4000, 120) and result.generations < 3000
