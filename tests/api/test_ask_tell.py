"""A loop that belongs to the caller."""

import numpy as np
import pytest

import evoframe as ef

CUBE = ef.Real(-5, 5, size=3)


@pytest.mark.parametrize("stop", [{"generations": 8}, {"evaluations": 123}])
@pytest.mark.parametrize("genome", [CUBE, ef.Binary(9), ef.Permutation(6)], ids=lambda genome: genome.name)
def test_asking_and_telling_makes_the_run_that_maximize_makes(genome, stop):
    def value(x):
        return x @ np.arange(len(x))

    ga, expected = (
        ef.GA(genome, sense="max", stop=stop, seed=1),
        ef.maximize(value, genome, stop=stop, seed=1),
    )
    while not ga.done:
        ga.tell([value(x) for x in ga.ask()])
    assert (ga.result.history, ga.result.evaluations) == (expected.history, expected.evaluations)
    np.testing.assert_array_equal(ga.result.best_genome, expected.best_genome)


def test_asking_twice_gives_the_same_genomes_even_if_the_first_were_overwritten():
    ga = ef.GA(CUBE, seed=1)
    first = ga.ask()
    kept, first[:] = first.copy(), 0
    np.testing.assert_array_equal(ga.ask(), kept)


def test_nothing_is_asked_beyond_the_budget():
    ga = ef.GA(CUBE, population=10, stop={"evaluations": 4}, seed=1)
    ga.ask()
    ga.tell([4, 2, 3, 5])
    assert (ga.done, len(ga.ask()), ga.result.best_value) == (True, 0, 2)


def test_values_can_come_from_a_map():
    ga = ef.GA(CUBE, population=5, seed=1)
    genomes = ga.ask()
    ga.tell(map(max, genomes))
    assert ga.result.best_value == genomes.max(axis=1).min()


def test_each_tell_needs_its_own_ask():
    ga = ef.GA(CUBE, population=2, seed=1)
    for _ in range(2):
        with pytest.raises(ef.EvoframeError, match="needs an ask"):
            ga.tell([1, 2])
        ga.tell(ga.ask().sum(axis=1))


@pytest.mark.parametrize(
    "values", [[1, 2], 1.0, None, ["1", "2", "3"], [[1], [2, 3], 4], np.ones((3, 2)), [1j] * 3]
)
def test_wrong_values_are_refused_and_can_be_told_again(values):
    ga = ef.GA(CUBE, population=3, seed=1)
    genomes = ga.ask()
    with pytest.raises(ef.EvoframeError, match=r"\(3,\)"):
        ga.tell(values)
    ga.tell([3, 1, 2])
    np.testing.assert_array_equal(ga.result.best_genome, genomes[1])


def test_constraints_are_checked_for_the_caller():
    ga = ef.GA({"name": "custom", "genome": ef.Real(0, 1), "constraints": lambda x: 0.5 - x[0]}, seed=1)
    for _ in range(30):
        ga.tell(ga.ask()[:, 0])
    assert 0.5 <= ga.result.best_value < 0.501


def test_several_objectives_are_told_in_rows():
    ga = ef.GA(ef.Integer(0, 5), sense=["min", "max"], seed=1)
    ga.tell(np.tile(ga.ask(), 2))
    assert ga.result.front.tolist() == [[n, n] for n in range(6)]
