"""Constraints that a QUBO carries as penalties: finding them, keeping them, and never relying on them."""

import itertools

import numpy as np
import pytest

import evoframe as ef
from evoframe.compute.threads import Threads
from evoframe.core.context import Context
from evoframe.problems.spin.generated import SpinGlass
from evoframe.problems.spin.operators import ExchangeMoves
from tests.problems.spin import models
from tests.problems.spin.models import all_bits, as_ising, shuffled, values


def rng():
    return np.random.default_rng(1)


def distances(cities):
    places = rng().integers(40, size=(cities, 2))
    return np.abs(places[:, None] - places).sum(axis=2)


EDGES = np.triu(rng().random((20, 20)) < 0.2, 1)
FOUND = {
    "a permutation grid of 6 × 6 bits": models.assignment(rng(), 6, 6, 200),
    "an assignment grid of 4 × 7 bits": models.assignment(rng(), 4, 7, 200),
    "a permutation grid of 8 × 8 bits": models.tour(distances(8), 70),
    "20 one-hot groups of 4 bits": models.colouring(EDGES, 4, 3),
    "a fixed count of 7 among 30 bits": models.k_of_n(rng(), 30, 7, 10),
    "pairs of bits that exclude each other": models.independent_set(rng(), 40, 0.2, 3),
}


FORMS = {
    "minimised": ef.Qubo,
    "maximised": lambda matrix: ef.Qubo(-matrix, sense="max"),
    "up is on": lambda matrix: as_ising(matrix, 1),
    "down is on": lambda matrix: as_ising(matrix, -1),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("finding", FOUND)
def test_structure_is_found_in_any_order_and_form(finding, form):
    assert finding in "\n".join(FORMS[form](shuffled(rng(), FOUND[finding])).build().findings())


@pytest.mark.parametrize(
    "glass",
    [
        SpinGlass(size=20, dimensions=2, field=0.5),
        SpinGlass(size=6, couplings="pm1", field=1),
        ef.Qubo(rng().integers(-100, 101, (100, 100))),
    ],
)
def test_a_glass_has_no_penalties(glass):
    assert not any("penalty" in line for line in glass.build().findings())


def exchanged(matrix, **settings):
    context = Context(ef.Qubo(matrix).build(), rng(), Threads())
    genomes = context.problem.space.sample(20, context.rng)
    ExchangeMoves(**settings).mutate(genomes, context)
    return genomes


@pytest.mark.parametrize(("rows", "columns"), [(6, 6), (4, 7)])
def test_a_grid_is_mended_and_no_exchange_is_left_that_gains(rows, columns):
    matrix = models.assignment(rng(), rows, columns, 200)
    for genome in exchanged(matrix, temperature=1e6):
        grid = genome.reshape(rows, columns)
        assert (grid.sum(axis=1) == 1).all()
        assert grid.sum(axis=0).max() == 1
        for one, other in itertools.combinations(range(columns), 2):
            swapped = grid.copy()
            swapped[:, [one, other]] = grid[:, [other, one]]
            assert swapped.ravel() @ matrix @ swapped.ravel() >= genome @ matrix @ genome


def test_groups_get_their_counts_and_exclusions_hold():
    colours = exchanged(models.colouring(EDGES, 4, 9), temperature=0.3, keep="groups")
    assert (colours.reshape(20, 20, 4).sum(axis=2) == 1).all()
    assert (exchanged(models.k_of_n(rng(), 30, 7, 10), temperature=0.3).sum(axis=1) == 7).all()
    matrix = models.independent_set(rng(), 40, 0.2, 3)
    assert not values(np.triu(matrix, 1), exchanged(matrix, temperature=100)).any()


def test_exchange_names_what_it_can_keep():
    with pytest.raises(ef.EvoframeError, match=r"mutation.keep must be .*groups; got grid"):
        ef.run(ef.Qubo(models.k_of_n(rng(), 30, 7, 10)), mutation={"name": "exchange", "keep": "grid"})


SMALL = {
    "assignment": lambda strength: models.assignment(rng(), 4, 4, 60 * strength),
    "rectangle": lambda strength: models.assignment(rng(), 3, 5, 40 * strength),
    "tour": lambda strength: models.tour(distances(4), 60 * strength),
    "colouring": lambda strength: models.colouring(np.ones((5, 5)), 3, 2 * strength),
    "k of n": lambda strength: models.k_of_n(rng(), 15, 5, 5 * strength),
    "independent set": lambda strength: models.independent_set(rng(), 15, 0.4, 3 * strength),
    "overlapping groups": lambda strength: models.overlapping(rng(), 15, 7, 4 * strength),
}


@pytest.mark.parametrize("strength", [1, 0.4, 0.1])
@pytest.mark.parametrize("kind", SMALL)
def test_brute_force_agrees_however_weak_the_penalty(kind, strength):
    matrix = shuffled(rng(), SMALL[kind](strength))
    lowest = values(matrix, all_bits(len(matrix))).min()
    result = ef.run(ef.Qubo(matrix), seed=1, stop={"target": lowest + 1e-9, "evaluations": 20_000})
    assert result.best_value == pytest.approx(lowest)
    assert result.best_genome @ matrix @ result.best_genome == pytest.approx(lowest)


def test_the_shortest_tour_is_found_among_81_bits():
    table = distances(9)
    orders = np.array([(0, *rest) for rest in itertools.permutations(range(1, 9))])
    lowest = table[orders, np.roll(orders, 1, axis=1)].sum(axis=1).min() - 18 * 500
    problem = ef.Qubo(shuffled(rng(), models.tour(table, 500)))
    one, two = (ef.run(problem, seed=1, threads=count, stop={"evaluations": 600}) for count in (1, 2))
    assert one.best_value == lowest
    assert one.history == two.history
