"""Our operators under DEAP's own algorithms."""

import math
import multiprocessing
import operator
import random
from functools import partial

import pytest
from deap import algorithms, base, creator, gp, tools

import evoframe as ef
from evoframe import deap as efd
from evoframe.core import Mutation
from evoframe.errors import InputError
from tests.deap.individuals import WHOLE, ones

creator.create("Tree", gp.PrimitiveTree, fitness=creator.Smaller)

LOOPS = {
    "eaSimple": partial(algorithms.eaSimple, cxpb=0.6, mutpb=0.3, verbose=False),
    "plus": partial(algorithms.eaMuPlusLambda, mu=40, lambda_=80, cxpb=0.6, mutpb=0.3, verbose=False),
    "comma": partial(algorithms.eaMuCommaLambda, mu=40, lambda_=80, cxpb=0.6, mutpb=0.3, verbose=False),
}
SELECTORS = [
    partial(efd.selRoulette, scaling="sigma"),
    partial(efd.selStochasticUniversalSampling, scaling="window"),
    partial(efd.selTournament, tournsize=3),
    efd.selRank,
    efd.selBoltzmann,
]
ONEMAX = {"problem": {"name": "onemax", "size": 20}, "population": 40}
REALS = {"name": "custom", "genome": ef.Real(0, 1, 1)}


def bit_toolbox(selector):
    toolbox = base.Toolbox()
    toolbox.register("evaluate", ones)
    toolbox.register("clone", efd.clone)
    toolbox.register("select", selector)
    toolbox.register("mate", efd.cxTwoPoint)
    toolbox.register("mutate", efd.mutFlipBit, indpb=0.05)
    return toolbox


def bit_strings(kind=creator.Listed):
    return [kind(random.choices((0, 1), k=20)) for _ in range(40)]


def configured(config, individual=None):
    toolbox = base.Toolbox()
    efd.register(toolbox, config, individual)
    return toolbox


def best(population):
    return max(individual.fitness for individual in population)


@pytest.mark.parametrize("loop", LOOPS)
@pytest.mark.parametrize(("selector", "kind"), list(zip(SELECTORS, WHOLE * 2, strict=False)))
def test_each_loop_solves_onemax_and_keeps_every_fitness_true(loop, selector, kind):
    population, _ = LOOPS[loop](bit_strings(kind), bit_toolbox(selector), ngen=40)
    assert len(population) == 40 and best(population).values == (20,)
    assert all(each.fitness.values == ones(each) for each in population)


def test_ring_migration_loses_and_repeats_nobody():
    islands = [[creator.Listed([10 * island + place]) for place in range(6)] for island in range(3)]
    for individual in sum(islands, []):  # noqa: RUF017
        individual.fitness.values = (100.0 ** (individual[0] % 10),)
    tools.migRing(islands, 4, partial(efd.selRoulette, replace=False))
    assert len({individual[0] for island in islands for individual in island}) == 18
    assert [sum(each[0] // 10 != home for each in island) for home, island in enumerate(islands)] == [4] * 3


@pytest.mark.parametrize("selector", SELECTORS[::2])
@pytest.mark.parametrize(
    "loop",
    [
        LOOPS["eaSimple"],
        partial(gp.harm, cxpb=0.6, mutpb=0.3, alpha=0.05, beta=10, gamma=0.25, rho=0.9, nbrindsmodel=150),
    ],
)
def test_trees_find_a_polynomial(selector, loop):
    primitives = gp.PrimitiveSet("main", 1)
    for function in (operator.add, operator.sub, operator.mul):
        primitives.addPrimitive(function, 2)

    def error(tree):
        function = gp.compile(tree, primitives)
        return (sum(abs(function(x) - (x**3 + x * x + x)) for x in (-1, -0.5, 0.5, 1, 1.5)),)

    short = gp.staticLimit(operator.attrgetter("height"), 6)
    toolbox = bit_toolbox(selector)
    toolbox.register("evaluate", error)
    toolbox.register("mate", short(gp.cxOnePoint))
    toolbox.register(
        "mutate", short(gp.mutUniform), expr=partial(gp.genFull, min_=0, max_=2), pset=primitives
    )
    trees = [creator.Tree(gp.genHalfAndHalf(primitives, 1, 2)) for _ in range(120)]
    trees, _ = loop(trees, toolbox, ngen=12, verbose=False)
    assert best(trees).values == (0,) and all(tree.fitness.values == error(tree) for tree in trees)


def test_a_process_pool_gives_the_serial_run():
    custom = {"name": "custom", "genome": ef.Real(-1, 1, 3), "objective": lambda genes: genes @ genes}
    toolbox = configured({"problem": custom, "population": 20})

    def evolve():
        random.seed(2)
        population, _ = LOOPS["eaSimple"](toolbox.population(), toolbox, ngen=3)
        return [(list(each), each.fitness.values) for each in population]

    serial = evolve()
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        toolbox.register("map", pool.map)
        assert evolve() == serial
        assert pool.starmap(efd.mutFlipBit, [([0, 1], 1)]) == [([1, 0],)]


@pytest.mark.parametrize("kind", [None, *WHOLE])
def test_a_configured_toolbox_solves_onemax(kind):
    toolbox = configured(ONEMAX, kind)
    population, _ = LOOPS["plus"](toolbox.population(), toolbox, ngen=25)
    assert best(population).values == (20,) and isinstance(toolbox.individual(), kind or list)


@pytest.mark.parametrize(
    "problem",
    [
        {"name": "spin_glass", "size": 6, "dimensions": 3, "seed": 1},
        {"name": "sphere", "size": 5},
        {"name": "zdt1", "size": 5},
        {
            "name": "custom",
            "genome": ef.Permutation("ABCDEFGHIJ"),
            "objective": lambda order: ord(order[0]) + sum(order[1:] < order[:-1]),
        },
        {
            "name": "custom",
            "genome": ef.Mixed({"x": ef.Real(0, 9), "kind": ["a", "bb"]}),
            "objective": lambda genes: genes["x"] + len(genes["kind"]),
        },
    ],
    ids=["spins", "reals", "two objectives", "labels", "mixed"],
)
def test_a_configured_toolbox_improves_on_each_kind_of_problem(problem):
    toolbox = configured({"problem": problem})
    first = toolbox.population(n=10)
    last, _ = LOOPS["plus"](list(first), toolbox, ngen=8)
    assert best(last) > best(first) and all(each.fitness.values == toolbox.evaluate(each) for each in last)


def test_a_violation_leads_the_fitness_so_that_the_feasible_win():
    problem = {
        "name": "custom",
        "genome": ef.Real(0, 1, 1),
        "objective": sum,
        "constraints": lambda x: 0.5 - x,
    }
    toolbox = configured({"problem": problem})
    assert toolbox.evaluate([0.25]) == (0.25, 0.25) and toolbox.evaluate([0.75]) == (0, 0.75)
    population, _ = LOOPS["plus"](toolbox.population(40), toolbox, ngen=10)
    assert best(population).values == pytest.approx((0, 0.5), abs=0.02)


def test_subsets_grow_and_shrink_unless_they_are_ndarrays():
    problem = {"name": "custom", "genome": ef.Subset(9, size=(1, 4)), "objective": sum, "sense": "maximize"}
    toolbox = configured({"problem": problem}, creator.Listed)
    individual = toolbox.individual()
    mutants = [tuple(toolbox.mutate(individual)[0]) for _ in range(200)]
    assert {len(each) for each in mutants} == {len(set(each)) for each in mutants} == {1, 2, 3, 4}
    toolbox = configured({"problem": problem}, creator.Arrayed)
    with pytest.raises(InputError, match="number of genes varies"):
        list(map(toolbox.mutate, toolbox.population(200)))


def test_a_skipped_objective_has_the_worst_value():
    problem = REALS | {"objective": sum, "constraints": lambda x: 0.5 - x, "skip_infeasible": True}
    toolbox = configured({"problem": problem})
    assert toolbox.evaluate([0.25]) == (0.25, math.inf) and toolbox.evaluate([0.75]) == (0, 0.75)


def test_constraints_that_only_the_objective_knows_are_refused():
    toolbox = configured({"problem": REALS | {"objective": lambda x: ef.Evaluation(1, constraints=[1])}})
    with pytest.raises(InputError, match="no room for constraints"):
        toolbox.evaluate([0.5])


def test_an_operator_keeps_its_memory_between_calls():
    def counting(genomes, rng, context):
        context.memory["calls"] = context.memory.get("calls", 0) + 1
        return genomes + context.memory["calls"]

    toolbox = configured({"problem": {"name": "sphere", "size": 1}, "mutation": counting})
    assert [toolbox.mutate([0.0]) for _ in range(2)] == [([1.0],), ([2.0],)]


class Learning(Mutation):
    def mutate(self, genomes, context):
        genomes[:] = context.memory["best"]

    def learn(self, pool, survivors, context):
        context.memory["best"] = pool.children[0]


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda: configured({"problem": {"name": "sphere", "size": 2}}, creator.Listed), "signs"),
        (lambda: configured({**ONEMAX, "portfolio": [{}, {"selection": "rank"}]}), "portfolio cannot go"),
        (lambda: configured({**ONEMAX, "mutation": Learning()}), "mutation .* learns from whole generations"),
        (lambda: configured(ONEMAX, list), "class with a fitness"),
        (lambda: configured(ONEMAX).evaluate([1]), "20 genes"),
        (lambda: configured(ONEMAX).select(bit_strings(), 2), "evaluated"),
        (lambda: configured({**ONEMAX, "selection": "rulette"}), "did you mean 'roulette'"),
    ],
)
def test_bad_input_is_named(act, message):
    with pytest.raises(InputError, match=message):
        act()
