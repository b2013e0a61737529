"""Each crossover against its definition."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import evoframe as ef
from evoframe.core.declarations import choose
from evoframe.core.operators import Crossover
from tests.operators.arenas import context_for


def mate(name, space, first, second, pairs=2000, seed=1, **parameters):
    """The first and the second child of many matings of the same two parents."""
    operator = choose(Crossover, {"name": name, "rate": 1, **parameters})
    children = operator.cross(
        space.encode([first, second]), np.arange(2 * pairs) % 2, context_for(space, seed)
    )
    return children[::2], children[1::2]


def rows(genomes):
    return set(map(tuple, genomes.tolist()))


def assert_equally_likely(genomes, expected):
    assert rows(genomes) == expected
    assert stats.chisquare(np.unique(genomes, axis=0, return_counts=True)[1]).pvalue > 1e-3


def two_orders(least=2):
    return st.integers(least, 9).flatmap(lambda size: st.tuples(*[st.permutations(range(size))] * 2))


@pytest.mark.parametrize("name", ["one_point", "two_point", "uniform"])
@pytest.mark.parametrize("size", [1, 6, 64, 131])
def test_children_of_zeros_and_ones_sum_to_one(name, size):
    first, second = mate(name, ef.Binary(size), [0] * size, [1] * size, pairs=100)
    assert (first + second == 1).all()


def test_one_point_cuts_evenly_between_genes():
    first, _ = mate("one_point", ef.Binary(6), [0] * 6, [1] * 6)
    assert_equally_likely(first, {(0,) * cut + (1,) * (6 - cut) for cut in range(1, 6)})


def test_two_point_exchanges_every_stretch_equally_often():
    first, _ = mate("two_point", ef.Binary(6), [0] * 6, [1] * 6)
    cuts = itertools.combinations(range(1, 7), 2)
    assert_equally_likely(first, {tuple(int(a <= gene < b) for gene in range(6)) for a, b in cuts})


def test_uniform_tosses_a_coin_of_its_own_for_each_gene():
    first, _ = mate("uniform", ef.Binary(130), [0] * 130, [1] * 130, pairs=10_000)
    assert np.abs(first.mean(axis=0) - 0.5).max() < 0.02
    assert np.abs(np.corrcoef(first.T) - np.eye(130)).max() < 0.05


@pytest.mark.parametrize("rate", [0, 0.3, 1])
def test_the_rate_is_the_share_of_pairs_that_are_crossed(rate):
    first, _ = mate("one_point", ef.Binary(4), [0] * 4, [1] * 4, pairs=20_000, rate=rate)
    assert first.any(axis=1).mean() == pytest.approx(rate, abs=0.01 if 0 < rate < 1 else 0)


def test_an_odd_one_out_mates_with_the_first_of_the_pool():
    space = ef.Integer(0, 2, size=20)
    genomes = space.encode([[0] * 20, [1] * 20, [2] * 20])
    operator = choose(Crossover, {"name": "one_point", "rate": 1})
    assert set(operator.cross(genomes, np.arange(3), context_for(space))[2]) == {0, 2}


@pytest.mark.parametrize("eta", [0, 2, 15])
def test_sbx_spreads_children_by_the_law_of_deb_and_agrawal(eta):
    first, second = mate("sbx", ef.Real(-1e9, 1e9), [1.0], [3.0], pairs=20_000, eta=eta)
    np.testing.assert_allclose(first + second, 4)
    moved = first[first != 1]
    assert len(moved) / len(first) == pytest.approx(0.5, abs=0.015)
    assert (moved > 2).mean() == pytest.approx(0.5, abs=0.02)

    def law(spread):
        return np.where(spread <= 1, spread ** (eta + 1) / 2, 1 - spread ** -(eta + 1.0) / 2)

    assert stats.kstest(np.abs(moved - 2), law).pvalue > 1e-3


def test_blend_is_uniform_on_the_widened_range():
    first, second = mate("blend", ef.Real(-9, 9), [1.0], [3.0], pairs=10_000, alpha=0.25)
    for children in (first, second):
        assert stats.kstest(children[:, 0], stats.uniform(0.5, 3).cdf).pvalue > 1e-3


@pytest.mark.parametrize("name", ["sbx", "blend"])
def test_choices_are_exchanged_and_never_averaged(name):
    first, second = mate(name, ef.Mixed({"c": list("abcde")}), {"c": "a"}, {"c": "e"})
    assert rows(np.hstack([first, second])) == {(0, 4), (4, 0)}


@pytest.mark.parametrize("parameters", [{"name": "sbx", "eta": 0}, {"name": "blend", "alpha": 100}])
def test_parents_on_their_bounds_have_real_children_inside_them(parameters):
    low, high = np.array([0.0001, 2, -8e307]), np.array([4, 2, 8e307])
    for children in mate(space=ef.Real(low, high), first=low, second=high, **parameters):
        assert children.dtype == np.float64
        assert ((children >= low) & (children <= high)).all()


def stretches(size):
    return itertools.combinations(range(size + 1), 2)


def order_child(kept, other, left, right):
    rest = [item for item in other[right:] + other[:right] if item not in kept[left:right]]
    tail = len(kept) - right
    return (*rest[tail:], *kept[left:right], *rest[:tail])


def mapped_child(own, other, left, right):
    partner = dict(zip(other[left:right], own[left:right], strict=True))

    def mapped(item):
        return mapped(partner[item]) if item in partner else item

    return (*map(mapped, own[:left]), *other[left:right], *map(mapped, own[right:]))


@pytest.mark.parametrize(("name", "textbook"), [("ox", order_child), ("pmx", mapped_child)])
@given(two_orders())
def test_ox_and_pmx_make_the_textbook_children(name, textbook, parents):
    one, other = parents
    children = np.hstack(mate(name, ef.Permutation(len(one)), one, other, pairs=1000))
    cuts = stretches(len(one))
    assert rows(children) == {textbook(one, other, *cut) + textbook(other, one, *cut) for cut in cuts}


def test_cycle_makes_the_children_of_the_usual_example():
    one, other = [1, 2, 3, 4, 5, 6, 7, 8, 9], [4, 1, 2, 8, 7, 6, 9, 3, 5]
    first, _ = mate("cycle", ef.Permutation(one), one, other)
    assert rows(first + 1) == {(1, 2, 3, 4, 7, 6, 9, 8, 5), (4, 1, 2, 8, 5, 6, 7, 3, 9)}


@given(two_orders())
def test_cycle_leaves_each_item_where_a_parent_has_it(parents):
    one, other = parents
    first, second = mate("cycle", ef.Permutation(len(one)), one, other, pairs=20)
    assert (((first == one) & (second == other)) | ((first == other) & (second == one))).all()
    assert (np.sort(first) == np.arange(len(one))).all()


def edges(tour):
    return {frozenset(edge) for edge in zip(tour, np.roll(tour, 1), strict=True)}


@given(two_orders(least=3))
def test_edge_recombination_only_jumps_when_no_neighbour_is_left(parents):
    inherited = edges(parents[0]) | edges(parents[1])
    for child in np.vstack(mate("edge_recombination", ef.Permutation(len(parents[0])), *parents, pairs=10)):
        for place in range(1, len(child)):
            ways = [item for item in child[place:] if frozenset((child[place - 1], item)) in inherited]
            assert not ways or child[place] in ways


def test_edge_recombination_inherits_nearly_every_edge():
    rng = np.random.default_rng(1)
    one, other = rng.permutation(100), rng.permutation(100)
    children, _ = mate("edge_recombination", ef.Permutation(100), one, other, pairs=50)
    assert np.mean([len(edges(child) - edges(one) - edges(other)) for child in children]) < 6
    for parent in one, other:  # and from both parents alike
        assert np.mean([len(edges(child) & edges(parent)) for child in children]) == pytest.approx(49, abs=4)


def differential_children(space, members, share):
    operator, pool = choose(Crossover, {"name": "differential", "share": share}), np.arange(20_000) % 2
    return operator.cross(space.encode(members), pool, context_for(space))


def test_differential_steps_run_along_a_difference_from_the_middle_of_the_parents():
    children = differential_children(ef.Real(-99, 99, size=2), [[1, 10], [3, 14]], share=1)
    scales = (children - [2, 12]) / [2, 4]
    np.testing.assert_allclose(scales[:, 0], scales[:, 1])
    assert stats.kstest(np.abs(scales[:, 0]), stats.loguniform(0.3, 2).cdf).pvalue > 1e-3
    assert (scales > 0).mean() == pytest.approx(0.5, abs=0.015)


def test_the_other_children_take_genes_from_either_parent_but_are_never_copies():
    children = differential_children(ef.Real(-9, 9, size=3), [[0] * 3, [1] * 3], share=0.2)
    inherited = np.isin(children[:, 0], [0, 1])
    assert inherited.mean() == pytest.approx(0.8 * 6 / 8, abs=0.015)
    assert_equally_likely(
        children[inherited], set(itertools.product((0, 1), repeat=3)) - {(0,) * 3, (1,) * 3}
    )


def test_choices_take_no_differential_step():
    children = differential_children(ef.Mixed({"c": list("abcde")}), [{"c": "a"}, {"c": "e"}], share=1)
    assert_equally_likely(children, {(0,), (4,)})
