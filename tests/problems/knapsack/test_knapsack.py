import csv
import itertools
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import evoframe as ef
from evoframe.compute.threads import Threads
from evoframe.problems.knapsack.problem import Knapsack

CARGO = Path(__file__).parents[3] / "configs" / "data" / "cargo60.txt"
item_lists = st.lists(st.tuples(st.integers(0, 50), st.integers(0, 50)), min_size=1, max_size=10)


def knapsack(folder, items, capacity):
    path = folder / "items.txt"
    path.write_text(
        f"{len(items)} {capacity}\n" + "".join(f"{profit} {weight}\n" for profit, weight in items)
    )
    return Knapsack(file=path)


def every_choice(count):
    return np.array(list(itertools.product((0, 1), repeat=count)))


@given(items=item_lists, capacity=st.integers(0, 200))
def test_defaults_agree_with_brute_force(tmp_path, items, capacity):
    profits, weights = (every_choice(len(items)) @ items).T
    result = ef.run(knapsack(tmp_path, items, capacity), seed=1, stop={"generations": 30})
    profit, weight = np.array(result.best_genome) @ items
    assert result.best_value == profit == profits[weights <= capacity].max()
    assert result.details["weight"] == weight <= capacity
    assert result.feasible


@given(items=item_lists, capacity=st.integers(0, 200))
def test_repair_fits_fills_up_and_keeps_what_fitted(tmp_path, items, capacity):
    problem, weights = knapsack(tmp_path, items, capacity).build(), np.array(items)[:, 1]
    before = every_choice(len(items)).astype(problem.space.dtype)
    assert np.array_equal(
        problem.evaluate(before, Threads())[:, 1], np.maximum(before @ weights - capacity, 0)
    )
    after = before.copy()
    problem.repair(after, Threads())
    room = capacity - after @ weights
    assert (room >= 0).all()
    assert (after.astype(bool) | (weights > room[:, None])).all()
    assert (after >= before)[before @ weights <= capacity].all()


@pytest.mark.parametrize(
    ("items", "capacity", "profit"),
    [
        ([(1, 0.1), (1, 0.2)], 0.3, 2),
        ([(1, 0.1), (1, 0.2000001)], 0.3, 1),
        ([(1, 2**52), (2, 1)], 2**52, 2),
        ([(1e100, 5e-324), (1, 1e100)], 1, 1e100),
    ],
)
def test_rounding_neither_gives_nor_takes_room(tmp_path, items, capacity, profit):
    result = ef.run(knapsack(tmp_path, items, capacity), seed=1, stop={"generations": 3})
    assert (result.best_value, result.feasible) == (profit, True)


def test_the_shipped_cargo_agrees_with_dynamic_programming_on_any_number_of_threads():
    (_, capacity), *items = np.loadtxt(CARGO, np.int64)
    best = np.zeros(capacity + 1, np.int64)
    for profit, weight in items:
        best[weight:] = np.maximum(best[weight:], best[:-weight] + profit)
    one, two = (ef.run(Knapsack(file=CARGO), seed=1, threads=count) for count in (1, 2))
    assert one.best_value == best[-1]
    assert one.history == two.history


def test_public_instances_give_their_published_optima(instances):
    with (instances / "index.csv").open(newline="") as index:
        rows = [row for row in csv.DictReader(index) if row["problem"] == "knapsack"]
    for row in rows:
        problem, optimum = Knapsack(file=instances / row["file"]), int(row["best_known"])
        solution = np.array([problem.file.read_text().split()[-int(row["n"]) :]], np.int64)
        built = problem.build()
        assert built.evaluate(built.space.encode(solution), Threads()).tolist() == [[optimum, 0]]
        assert ef.run(problem, seed=1, stop={"target": optimum}).best_value == optimum
    assert rows
