"""The default portfolio for numbers, and each of its learning members alone, against known optima."""

import doctest

import numpy as np
import pytest

import evoframe as ef
from evoframe.algorithms import coordinate_search as coordinate
from evoframe.algorithms import shade
from evoframe.algorithms.cma_es import operator
from evoframe.algorithms.cma_es.gaussian import Distribution
from evoframe.config.resolving import resolve
from evoframe.core import Crossover, SurvivalPool
from evoframe.core.declarations import choose
from evoframe.operators.constraint_handling import allowance
from tests.operators.arenas import context_for
from tests.support import config_of, final_state, whole

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

MIXED = ef.Mixed(
    {"rate": ef.Real(1e-8, 1, log=True), "n": ef.Integer(1, 300), "kind": list("abcde"), "only": [None]}
)


def mixed_loss(x):
    return (np.log10(x["rate"]) + 5) ** 2 + abs(x["n"] - 77) / 50 + (x["kind"] != "d")


def rosenbrock(x):
    return (100 * (x[:, 1:] - x[:, :-1] ** 2) ** 2 + (1 - x[:, :-1]) ** 2).sum(axis=1)


def rastrigin(x):
    return (x * x + 10 - 10 * np.cos(2 * np.pi * x)).sum(axis=1)


def minimum(objective, genome, evaluations, target=None, seed=1, **keys):
    stop = {"evaluations": evaluations, "target": target}
    return ef.minimize(objective, genome, vectorized=genome is not MIXED, stop=stop, seed=seed, **keys)


@pytest.fixture(params=["cma", "coordinate", "shade"])
def alone(request):
    """The keys of a run with only this member of the default portfolio."""
    problem = {"name": "custom", "genome": ef.Real(0, 1, size=3), "objective": sum}
    members = resolve({"problem": problem}).plain()["portfolio"]
    return {"portfolio": [next(each for each in members if f"'{request.param}'" in str(each))]}


@pytest.mark.parametrize("module", [operator, shade, coordinate, allowance])
def test_the_examples_run(module):
    failed, attempted = doctest.testmod(module)
    assert attempted and not failed


def test_without_stop_rosenbrock_is_solved_and_the_run_ends():
    result = ef.minimize(rosenbrock, ef.Real(-5, 5, size=10), vectorized=True, seed=1)
    assert result.best_value < 1e-8
    assert result.stop_reason == "patience" and result.evaluations < 100_000


def test_a_tiny_problem_ends_soon():
    result = ef.minimize(
        lambda x: ((x - 1) ** 2).sum(axis=1), ef.Real(-5, 5, size=2), vectorized=True, seed=1
    )
    assert result.best_value < 1e-20 and result.evaluations < 20_000


def test_a_rotated_ellipsoid_takes_little_more_than_cma_es_is_known_to_need():
    axes = np.linalg.qr(np.random.default_rng(1).normal(size=(10, 10)))[0] * np.logspace(0, 3, 10)
    result = minimum(lambda x: (((x - 3) @ axes) ** 2).sum(axis=1), ef.Real(-5, 5, size=10), 8000, 1e-8)
    assert result.stop_reason == "target"


def test_independent_genes_find_their_best_basins():
    assert minimum(rastrigin, ef.Real(-4, 6, size=10), 6000, 1e-8).stop_reason == "target"


def test_many_genes_learn_their_scales_without_a_matrix():
    scales = np.logspace(0, 3, 300)
    keys = {"crossover": "cma", "mutation": "none", "population": 20}
    config = config_of(lambda x: ((x * scales) ** 2).sum(axis=1), ef.Real(-4, 6, size=300), vectorized=True)
    state = final_state(config, stop={"evaluations": 20_000}, seed=1, **keys)
    model = Distribution(*state.demes[0].memories["crossover"]["gaussian"])
    assert np.corrcoef(np.log(model.deviations), -np.log(scales))[0, 1] > 0.6
    assert state.best.outcome[0] < 5000
    assert max(array.size for array in model) == 300


def test_a_matrix_that_cannot_fit_is_refused():
    with pytest.raises(ef.EvoframeError, match=r"covariance.*must be diagonal"):
        ef.minimize(
            sum, ef.Real(0, 1, size=10**6), crossover={"name": "cma", "covariance": "full"}, population=2
        )


def test_six_genes_on_a_grid_always_reach_the_optimum():
    for seed in range(20):
        optimum = np.random.default_rng(seed).integers(201, size=6) / 4
        grid = ef.Real(0, 50, size=6, step=0.25)
        result = minimum(lambda x, best=optimum: ((x - best) ** 2).sum(axis=1), grid, 3000, 0, seed)
        assert result.best_value == 0


def test_a_given_genome_is_refined_within_its_own_basin():
    def narrow_well(x):
        return np.minimum(1 + (x * x).sum(axis=1), 1e3 * ((x - 3) ** 2).sum(axis=1))

    result = minimum(narrow_well, ef.Real(-5, 5, size=8), 1200, 1e-4, initial=[np.full(8, 3.01)])
    assert result.stop_reason == "target"


def test_each_member_solves_a_mixed_genome(alone):
    best = minimum(mixed_loss, MIXED, 4000, 1e-8, **alone).best_genome
    assert best == {"rate": pytest.approx(1e-5, rel=1e-3), "n": 77, "kind": "d", "only": None}


def spoilt_by(value):
    return lambda x: np.where(x.sum(axis=1) > -1, value, ((x + 1) ** 2).sum(axis=1))


UNLIKE = np.array([1e-200, 1.0, 1e250])
AWKWARD = {  # each is least at 0
    "NaN": (spoilt_by(np.nan), ef.Real(-2, 4, size=3)),
    "infinity": (spoilt_by(np.inf), ef.Real(-2, 4, size=3)),
    "the largest float": (spoilt_by(1.7e308), ef.Real(-2, 4, size=3)),
    "plateaus": (lambda x: np.floor(abs(x - 1)).sum(axis=1), ef.Real(-9, 9, size=3)),
    "one gene": (lambda x: (x[:, 0] - 1) ** 2, ef.Real(-5, 5)),
    "fixed genes": (lambda x: ((x - 2) ** 2).sum(axis=1), ef.Real([2, 0, 2], [2, 5, 2])),
    "unlike scales": (lambda x: ((x / UNLIKE - 0.3) ** 2).sum(axis=1), ef.Real(-UNLIKE, UNLIKE)),
    "far bounds": (lambda x: ((x - 1.234) ** 2).sum(axis=1), ef.Real(-1e9, 1e9, size=2)),
    "a corner": (lambda x: x[:, 0] - x[:, 1] + x[:, 2] + 1, ef.Real(0, 1, size=3)),
    "huge integers": (lambda x: abs(x - 12345).sum(axis=1), ef.Integer(-(10**9), 10**9, size=2)),
}


@pytest.mark.parametrize("case", AWKWARD)
def test_each_member_solves_an_awkward_problem(alone, case):
    assert minimum(*AWKWARD[case], 20_000, 1e-8, **alone).stop_reason == "target"


@pytest.mark.parametrize(
    ("objective", "genome"),
    [
        (lambda x: np.zeros(len(x)), ef.Real(0, 1, size=3)),
        (lambda x: x.sum(axis=1), ef.Real(2, 2, size=2)),
        (lambda x: np.where(x[:, 0] > 0, -np.inf, 1.0), ef.Real(-1, 1, size=2)),
        (lambda x: x[:, 0] * np.sign(x[:, 1]), ef.Real(-8e307, 8e307, size=2)),
        (lambda x: (x[:, 0] - x[:, 1]) ** 2, ef.Real(-1, 1, size=2)),  # the matrix tends to a singular one
    ],
)
def test_each_member_goes_on_where_there_is_nothing_to_learn(alone, objective, genome):
    member = alone["portfolio"][0] | {"restart": "none"}
    result = ef.minimize(
        objective, genome, vectorized=True, portfolio=[member], stop={"generations": 200}, seed=1
    )
    genomes = result.population.genomes
    assert result.generations == 200
    assert ((genomes >= genome.low) & (genomes <= genome.high)).all()


@pytest.mark.parametrize(
    "keys",
    [
        {"population": 2},
        {"population": 3, "unique": True},
        {"rescore": True},
        {"islands": 2},
        {"survival": {"name": "steady_state", "children": 1}},
        {"survival": "comma", "population": 5},
    ],
    ids=str,
)
@pytest.mark.parametrize("crossover, mutation", [("cma", None), ("shade", None), (None, "coordinate")])
def test_an_operator_gains_beside_any_other_keys(crossover, mutation, keys):
    """No other operator makes a new genome, so every gain is this one's."""
    result = minimum(mixed_loss, MIXED, 400, crossover=crossover, mutation=mutation, **keys)
    assert result.best_value < 0.9 * result.history[0]["best"]


def test_shade_remembers_the_settings_of_the_children_that_won():
    """Weighted by their gains: the Lehmer mean of the scales, and the plain mean of the rates."""
    context, genomes = context_for(ef.Real(0, 1)), np.zeros((3, 1))
    context.notes["shade_settings"] = np.array([[0.2, 0.4], [0.9, 0.9], [0.6, 0.8]])
    scores = np.array([0.0, 0, 0, 1, -5, 3])
    pool = SurvivalPool(genomes, genomes, np.arange(3), scores, -scores[:, None])
    choose(Crossover, "shade").learn(pool, np.array([3, 1, 5]), context)
    assert shade.ShadeState(context.memory).successes[-1] == pytest.approx([1.12 / 2, 0.7])


def test_a_resumed_run_is_the_unbroken_one(tmp_path):
    keys = {"constraints": lambda x: abs(x["n"] - 90) - 1}
    unbroken = minimum(mixed_loss, MIXED, 1500, **keys)
    minimum(mixed_loss, MIXED, 1500, out=tmp_path / "run", callback=lambda run: run.generations, **keys)
    for evaluations in (777, 1500):
        resumed = ef.resume(tmp_path / "run", objective=mixed_loss, stop={"evaluations": evaluations}, **keys)
    assert whole(resumed)[1:] == whole(unbroken)[1:]


@pytest.mark.parametrize("step", [0.2, 1e-5])
def test_many_genes_soon_find_their_step(step):
    optimum, keys = np.linspace(-0.3, 0.3, 1000), {"algorithm": {"name": "cma_es", "step": step}}
    result = minimum(lambda x: ((x - optimum) ** 2).sum(axis=1), ef.Real(-1, 1, size=1000), 10_000, **keys)
    assert result.best_value < 0.2 * optimum @ optimum


@pytest.mark.parametrize("sign", [1, -1])
def test_under_noise_the_answer_is_far_better_than_any_single_value_could_show(sign):
    rng, solve = np.random.default_rng(5), ef.minimize if sign > 0 else ef.maximize
    keys = {"vectorized": True, "rescore": True, "stop": {"evaluations": 8000}, "seed": 1}
    result = solve(
        lambda x: sign * ((x - 1) ** 2).sum(axis=1) + rng.normal(size=len(x)), ef.Real(-5, 5, size=10), **keys
    )
    assert ((result.best_genome - 1) ** 2).sum() < 0.06


def test_under_noise_a_clear_lead_or_the_target_goes_before_the_average():
    rng, genome = np.random.default_rng(5), ef.Real(-4, 6, size=6)
    rugged = minimum(lambda x: rastrigin(x) + 0.01 * rng.normal(size=len(x)), genome, 6000, rescore=True)
    assert rastrigin(rugged.best_genome[None]) < 0.1
    lucky = minimum(lambda x: rng.normal(size=len(x)), genome, 6000, target=-3, rescore=True)
    assert lucky.stop_reason == "target" and lucky.best_value <= -3
