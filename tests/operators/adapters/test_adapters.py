"""Users' operators and DEAP's, run through the engine."""

import random
import subprocess
import sys

import cloudpickle
import numpy as np
import pytest
from deap import base, tools

import evoframe as ef
from evoframe.compute.threads import Threads
from evoframe.config.loading import load_config
from evoframe.core.context import Context
from evoframe.errors import InputError, RunError

ONEMAX = {"name": "onemax", "size": 20}
SPHERE = {"name": "sphere", "size": 4}


def run(problem=ONEMAX, generations=30, **keys):
    return ef.run(
        {"problem": problem, "population": 31, "seed": 1, "stop": {"generations": generations}, **keys}
    )


def custom(genome, objective=lambda genes: 0.0):
    return {"name": "custom", "objective": objective, "genome": genome}


def best_first(scores, k, rng):
    return np.argsort(-scores)[:k]


def duels(scores, k, rng, size=2):
    entrants = rng.integers(len(scores), size=(k, size))
    return entrants[np.arange(k), scores[entrants].argmax(axis=1)]


def coin_cross(first, second, rng):
    swap = rng.random(first.shape) < 0.5
    return np.where(swap, second, first), np.where(swap, first, second)


def flip_in_place(genomes, rng, rate):
    genomes ^= rng.random(genomes.shape) < rate


class Flip:
    def __init__(self, rate):
        self.rate = rate

    def __call__(self, genomes, rng):
        return genomes ^ (rng.random(genomes.shape) < self.rate)


def flip_one(individual):
    individual[random.randrange(len(individual))] ^= 1
    del individual.fitness.values
    return (individual,)


@pytest.mark.parametrize(
    "keys",
    [
        {"selection": {"name": duels, "size": 3}},
        {"selection": lambda s, n, generator: duels(s, n, generator)},
        {"survival": best_first},
        {"crossover": coin_cross},
        {"mutation": {"name": flip_in_place, "rate": 0.05}},
        {"mutation": {"name": Flip, "rate": 0.05}},
        {"mutation": Flip(0.05)},
        {"mutation": lambda genomes, *, rng: Flip(0.05)(genomes, rng).tolist()},
        {"mutation": flip_one},
        {"local_search": lambda genomes, rng: np.ones_like(genomes), "generations": 0},
        {"selection": {"name": "deap.tools:selTournament", "tournsize": 3}},
        {"selection": "deap.tools:selRoulette"},
        {"selection": "deap.tools:selStochasticUniversalSampling"},
        {"selection": "deap.tools:selLexicase"},
        {"survival": "deap.tools:selBest"},
        {"crossover": "deap.tools:cxTwoPoint"},
        {"mutation": {"name": "deap.tools:mutFlipBit", "indpb": 0.05}},
        {"selection": "evoframe.deap:selRoulette", "crossover": "evoframe.deap:cxOnePoint"},
    ],
)
def test_each_kind_of_operator_solves_onemax(keys):
    assert run(**keys).best_value == 20


@pytest.mark.parametrize("wheel", ["selRoulette", "selStochasticUniversalSampling"])
def test_deaps_wheels_favour_the_cheapest_when_minimising(wheel):
    plan = load_config({"problem": SPHERE, "selection": f"deap.tools:{wheel}"}).plan
    context = Context(plan.problem, np.random.default_rng(1), Threads())
    pool = plan.recipes[0].selection.select(np.array([-1.0, -2.0, -np.inf, -7.0]), 4600, context)
    assert np.bincount(pool) == pytest.approx([2800, 1400, 0, 400], rel=0.1)


def test_a_deap_style_selector_sees_values_and_their_sense():
    def cheapest(individuals, k):
        assert all(each.fitness.weights == (-1.0,) and each.fitness.values[0] >= 0 for each in individuals)
        return sorted(individuals, key=lambda each: each.fitness.values)[:k]

    assert run(SPHERE, survival=cheapest).best_value < 0.1


def test_deaps_nsga2_sees_every_objective():
    seen = set()

    def nsga2(individuals, k):
        seen.update(len(each.fitness.values) for each in individuals)
        return tools.selNSGA2(individuals, k)

    run({"name": "zdt1", "size": 4}, 3, survival=nsga2)
    assert seen == {2}


def test_the_seed_decides_the_run_and_the_global_generators_are_left_alone():
    def sloppy(genomes, rng):
        return genomes + np.random.normal(size=genomes.shape) * random.random()  # noqa: NPY002

    toolbox = base.Toolbox()
    toolbox.register("mate", tools.cxBlend, alpha=0.5)
    values = set()
    for seed in (1, 2):
        random.seed(seed)
        np.random.seed(seed)  # noqa: NPY002
        values.add(run(SPHERE, 5, crossover=toolbox.mate, mutation=sloppy).best_value)
        assert random.random() == random.Random(seed).random()
        assert np.random.random() == np.random.RandomState(seed).random()  # noqa: NPY002
    assert len(values) == 1


@pytest.mark.parametrize(
    "space", [ef.Real(0.0001, 4, 3), ef.Real(0.0001, 4, 3, log=True), ef.Integer(1, 4, 3)]
)
@pytest.mark.parametrize(
    "mutation",
    [
        {"name": "deap.tools:mutGaussian", "mu": 0, "sigma": 100, "indpb": 1},
        lambda genomes, rng: genomes + rng.choice([-np.inf, 0.3, 1e30], genomes.shape),
    ],
)
def test_the_objective_never_sees_a_gene_out_of_bounds(space, mutation):
    seen = []
    run(custom(space, lambda genes: seen.extend(genes) or 0.0), 3, mutation=mutation)
    assert (min(seen), max(seen)) == (space.low, 4)


def test_mixed_genes_keep_their_types_and_bounds():
    seen = []
    space = ef.Mixed({"n": ef.Integer(50, 200), "x": ef.Real(0, 1), "kind": ["a", "b"]})
    run(
        custom(space, lambda genes: seen.append(genes) or 0.0),
        3,
        crossover="deap.tools:cxOnePoint",
        mutation=lambda genomes, rng: [{**genes, "n": genes["n"] * 1.7} for genes in genomes],
    )
    assert max(genes["n"] for genes in seen) == 200
    assert {tuple(map(type, genes.values())) for genes in seen} == {(int, float, str)}


@pytest.mark.parametrize("labels", ["ABCDEF", [10, 20, 30, 40]])
@pytest.mark.parametrize("crossover", ["deap.tools:cxOrdered", "deap.tools:cxPartialyMatched"])
def test_deaps_permutation_operators_keep_labels(labels, crossover):
    seen = set()
    problem = custom(ef.Permutation(labels), lambda genes: seen.add(tuple(sorted(genes))) or 0.0)
    run(problem, 3, crossover=crossover, mutation="deap.tools:mutInversion")
    assert seen == {tuple(labels)}


def test_deaps_bit_flip_flips_spins():
    plan = load_config(
        {"problem": custom(ef.Spin(3)), "mutation": {"name": "deap.tools:mutFlipBit", "indpb": 1}}
    ).plan
    genomes = np.array([[1, -1, 1]], np.int8)
    plan.recipes[0].mutation.mutate(genomes, Context(plan.problem, np.random.default_rng(1), Threads()))
    assert genomes.tolist() == [[-1, 1, -1]]


def test_children_stand_where_their_first_parents_do():
    plan = load_config(
        {"problem": custom(ef.Integer(0, 99)), "crossover": lambda a, b, rng: (10 * a + b, b)}
    ).plan
    context = Context(plan.problem, np.random.default_rng(1), Threads())
    children = plan.recipes[0].crossover.cross(np.arange(5)[:, None], np.array([3, 1, 4]), context)
    assert children.ravel().tolist() == [31, 1, 43]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"mutation": "deap.tools:mutFlipBit"}, "mutation.indpb is required"),
        (
            {"mutation": {"name": "deap.tools:mutFlipBit", "indbp": 0.1}},
            "indbp is not .* did you mean 'indpb'",
        ),
        ({"mutation": {"name": "deap.tools:mutFlipBit", "indpb": 5}}, "indpb must be between 0 and 1, got 5"),
        ({"mutation": {"name": "deap.tools:mutFlipBit", "indpb": "a"}}, "cannot work here.*TypeError"),
        ({"mutation": "deap.tools:cxTwoPoint"}, r"needs one of DEAP's mut\*"),
        ({"crossover": "deap.tools:cxOrdered"}, "does not fit binary genomes; it fits permutation"),
        ({"crossover": "deap.tools:cxMessyOnePoint"}, "does not fit binary"),
        ({"crossover": "deap.tools:cxOnePoint", "problem": custom(ef.Permutation(5))}, "does not fit perm"),
        ({"selection": lambda scores, k: []}, r"needs a function of \(scores, k, rng\)"),
        ({"crossover": lambda genomes, rng: genomes}, r"needs a function of \(first, second, rng\)"),
        ({"mutation": flip_in_place}, "mutation.rate is required"),
        ({"mutation": {"name": Flip, "rat": 1}}, "did you mean 'rate'"),
        ({"mutation": object}, "needs a __call__"),
    ],
)
def test_mistakes_are_refused_up_front(keys, message):
    with pytest.raises(InputError, match=message):
        load_config({"problem": ONEMAX, **keys})


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"selection": lambda scores, k, rng: [0]}, "expected 31 picks, got 1"),
        ({"selection": lambda scores, k, rng: [-1] * k}, "between 0 and 30, got -1"),
        ({"survival": lambda scores, k, rng: [62] * k}, "between 0 and 61, got 62"),
        ({"selection": lambda scores, k, rng: scores}, "expected 31 indices"),
        ({"selection": lambda scores, k, rng: None}, "expected 31 indices"),
        ({"selection": lambda individuals, k: [0] * k}, "individuals that it was given"),
        ({"crossover": lambda first, second, rng: first}, "expected a pair"),
        ({"mutation": lambda genomes, rng: genomes[1:]}, "expected 31 genomes, got 30"),
        ({"mutation": lambda genomes, rng: genomes + 2}, "gene 0 of genome 0 must be 0 or 1"),
        ({"mutation": lambda individual: individual.append(1)}, "must be a list of 20 genes"),
        ({"mutation": lambda genomes, rng: genomes * np.nan, "problem": SPHERE}, "got nan"),
        ({"mutation": lambda genomes, rng: genomes * 1j, "problem": SPHERE}, "must be a number"),
        ({"mutation": lambda genomes, rng: 1 / 0}, r"failed: ZeroDivisionError.*test_adapters.py:\d+"),
    ],
)
def test_faults_in_the_run_name_the_operator(keys, message):
    with pytest.raises(RunError, match=f"{next(iter(keys))} <lambda> .*{message}"):
        run(**keys)


def test_an_operator_from_a_file_is_written_back_and_travels_to_another_process(tmp_path):
    file = tmp_path / "mine.py"
    file.write_text("def first(scores, k, rng, index):\n    return [index] * k\n")
    choice = {"name": f"{file.resolve()}:first", "index": 2}
    selection = load_config({"problem": ONEMAX, "selection": choice}).plan.recipes[0].selection
    assert selection.plain() == choice
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer).function(None, 2, None))"
    done = subprocess.run(
        [sys.executable, "-c", script], input=cloudpickle.dumps(selection), capture_output=True
    )
    assert done.stdout.strip() == b"[2, 2]", done.stderr
