import csv
import itertools
import math
import signal
import threading
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import evoframe as ef
from evoframe.compute.threads import Threads
from evoframe.core.context import Context
from evoframe.problems.tsp.edge_assembly import EdgeAssembly
from evoframe.problems.tsp.problem import Tsp
from evoframe.problems.tsp.two_opt import TwoOpt

TOWNS = Path(__file__).parents[3] / "configs" / "data" / "towns200.tsp"
LAYOUTS = {
    "FULL_MATRIX": lambda outer, inner: True,
    "UPPER_ROW": lambda row, column: column > row,
    "LOWER_ROW": lambda row, column: column < row,
    "UPPER_DIAG_ROW": lambda row, column: column >= row,
    "LOWER_DIAG_ROW": lambda row, column: column <= row,
    "UPPER_COL": lambda column, row: row < column,
    "LOWER_COL": lambda column, row: row > column,
    "UPPER_DIAG_COL": lambda column, row: row <= column,
    "LOWER_DIAG_COL": lambda column, row: row >= column,
}


def from_points(folder, points, rule="EUC_2D"):
    head = f"EDGE_WEIGHT_TYPE: {rule}\nNODE_COORD_SECTION\n" if rule else ""
    path = folder / "points.tsp"
    path.write_text(head + "".join(f"{city} {x} {y}\n" for city, (x, y) in enumerate(points, 1)))
    return Tsp(file=path)


def from_matrix(folder, matrix, layout="FULL_MATRIX"):
    cells = [str(matrix[place]) for place in np.ndindex(matrix.shape) if LAYOUTS[layout](*place)]
    rows = "\n".join(" ".join(cells[start : start + 4]) for start in range(0, len(cells), 4))
    path = folder / "matrix.tsp"
    path.write_text(
        f"DIMENSION: {len(matrix)}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
        f"EDGE_WEIGHT_SECTION\n{rows}"
    )
    return Tsp(file=path)


def random_matrix(size, rng):
    upper = np.triu(rng.integers(0, 100, (size, size)), 1)
    return upper + upper.T


def lengths(problem, tours):
    return problem.evaluate(np.array(tours, np.int32), Threads())


def shortest(matrix):
    tours = np.array([(0, *rest) for rest in itertools.permutations(range(1, len(matrix)))])
    return matrix[tours, np.roll(tours, 1, axis=1)].sum(axis=1).min()


def are_tours(tours):
    return (np.sort(tours) == np.arange(tours.shape[-1])).all()


@pytest.mark.parametrize(
    ("rule", "points", "distance"),
    [
        ("EUC_2D", [(0, 0), (1, 1)], 1),
        ("EUC_2D", [(0, 0), (2.5, 0)], 3),
        ("CEIL_2D", [(0, 0), (1, 1)], 2),
        ("CEIL_2D", [(0, 0), (3, 4)], 5),
        ("ATT", [(0, 0), (10, 0)], 4),
        ("ATT", [(0, 0), (30, 10)], 10),
        ("GEO", [(0, -0.3), (0, 0.3)], 112),  # twice 30 minutes along the equator, 111.3 km
        (None, [(0, 0), (1, 1)], math.sqrt(2)),
    ],
)
def test_distances(tmp_path, rule, points, distance):
    assert lengths(from_points(tmp_path, points, rule).build(), [[0, 1]]) == 2 * distance


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_explicit_layout(tmp_path, layout):
    matrix = random_matrix(6, np.random.default_rng(0))
    assert np.array_equal(from_matrix(tmp_path, matrix, layout).build().metric.table, matrix)


@pytest.mark.parametrize("size", range(1, 10))
def test_defaults_agree_with_brute_force(tmp_path, size):
    rng = np.random.default_rng(size)
    points, explicit = rng.random((size, 2)), random_matrix(size, rng)
    for problem, matrix in (
        (from_points(tmp_path, points, None), np.linalg.norm(points[:, None] - points, axis=2)),
        (from_matrix(tmp_path, explicit), explicit),
    ):
        result = ef.run(problem, seed=1, stop={"generations": 20})
        tour = np.array(result.best_genome)
        assert are_tours(tour)
        assert result.best_value == pytest.approx(matrix[tour, np.roll(tour, 1)].sum())
        assert result.best_value == pytest.approx(shortest(matrix))


@given(
    size=st.integers(4, 150),
    spread=st.sampled_from([1, 3, 1000]),
    clusters=st.integers(1, 3),
    segment=st.sampled_from([0, 1, 3, 50]),
    greedy=st.booleans(),
    seed=st.integers(0, 1000),
)
def test_operators_keep_tours_and_never_lengthen_them(
    tmp_path, size, spread, clusters, segment, greedy, seed
):
    """Also among cities that coincide, and in clusters so remote that no neighbour lies outside."""
    rng = np.random.default_rng(seed)
    points = rng.integers(spread, size=(size, 2)) + 10**6 * rng.integers(clusters, size=(size, 1))
    problem = from_points(tmp_path, points).build()
    context, tours = Context(problem, rng, Threads()), problem.space.sample(7, rng)
    for _ in range(3):
        pool = rng.integers(7, size=7)
        children = EdgeAssembly().cross(tours, pool, context)
        assert are_tours(children)
        crossed = lengths(problem, children)
        assert (crossed <= lengths(problem, tours[pool])).all()
        TwoOpt(segment=segment, greedy_start=greedy).improve(tours := children, context)
        assert are_tours(tours)
        assert (lengths(problem, tours) <= crossed).all()


@pytest.mark.parametrize("size", [300, 2500])
def test_a_circle_is_solved_with_neighbours_from_a_matrix_and_from_a_tree(tmp_path, size):
    angles = np.random.default_rng(0).permutation(size) * 2 * np.pi / size
    problem = from_points(tmp_path, np.column_stack([np.cos(angles), np.sin(angles)]), None)
    nearest = problem.build().neighbours[:, :2]
    assert np.allclose(np.cos(angles[nearest] - angles[:, None]), np.cos(2 * np.pi / size), rtol=1e-9)
    result = ef.run(problem, seed=1, population=4, stop={"generations": 5})
    assert result.best_value == pytest.approx(2 * size * math.sin(math.pi / size))


def test_a_seed_gives_one_run_on_any_number_of_threads():
    one, two = (ef.run(Tsp(file=TOWNS), seed=5, threads=count, stop={"generations": 15}) for count in (1, 2))
    assert one.history == two.history
    assert np.array_equal(one.best_genome, two.best_genome)
    assert one.best_value < one.history[0]["best"]


def test_another_crossover_brings_mutation_and_local_search_of_children():
    result = ef.run(Tsp(file=TOWNS), crossover="ox", seed=1, stop={"generations": 20})
    assert are_tours(np.array(result.best_genome))
    assert result.best_value < result.history[0]["best"]


def test_the_clock_and_ctrl_c_cut_into_the_first_local_search(tmp_path):
    problem = from_points(tmp_path, np.random.default_rng(0).integers(10**6, size=(50_000, 2)))
    ef.run(Tsp(file=TOWNS), stop={"generations": 1})  # compiling cannot be interrupted
    results = [ef.run(problem, local_search={"greedy_start": False}, stop={"seconds": 0.05})]

    def press_ctrl_c_once_searching():
        while signal.getsignal(signal.SIGINT) is usual:
            threading.Event().wait(0.01)
        signal.raise_signal(signal.SIGINT)

    usual = signal.default_int_handler
    previous = signal.signal(signal.SIGINT, usual)  # a background job starts with it ignored
    threading.Thread(target=press_ctrl_c_once_searching, daemon=True).start()
    results.append(ef.run(problem, local_search={"greedy_start": False}))
    signal.signal(signal.SIGINT, previous)
    assert [result.stop_reason for result in results] == ["seconds", "interrupted"]
    built = problem.build()
    for result in results:
        assert are_tours(np.array(result.best_genome))
        assert result.best_value == lengths(built, [result.best_genome])
        assert result.best_value > 2 * 0.7124e6 * math.sqrt(50_000)  # twice the optimum: far from finished


@pytest.fixture(scope="module")
def published(instances):
    with (instances / "index.csv").open(newline="") as index:
        return {instances / row["file"]: row for row in csv.DictReader(index) if row["problem"] == "tsp"}


def test_every_optimal_tour_has_its_published_length(instances, published):
    files = sorted(instances.glob("tsp/*.opt.tour"))
    for file in files:
        path = file.with_name(file.name.replace(".opt.tour", ".tsp"))
        cells = file.read_text().partition("TOUR_SECTION")[2].split()
        tour = [int(cell) - 1 for cell in cells[: cells.index("-1")]]
        assert lengths(Tsp(file=path).build(), [tour]) == int(published[path]["best_known"]), file
    assert files


def test_defaults_find_the_published_optima_of_the_small_instances(published):
    for path, row in published.items():
        if row["target"] == row["best_known"]:
            stop = {"target": int(row["target"]), "generations": 2000}
            assert ef.run(Tsp(file=path), seed=1, stop=stop).best_value == int(row["best_known"]), path


def test_tours_are_as_far_apart_as_their_edges(tmp_path):
    problem = from_points(tmp_path, [(city, city**2) for city in range(5)]).build()
    others = np.array([[2, 3, 4, 0, 1], [4, 3, 2, 1, 0], [0, 2, 1, 3, 4], [0, 2, 4, 1, 3]], np.int32)
    assert problem.distances(np.tile(np.arange(5, dtype=np.int32), (4, 1)), others).tolist() == [0, 0, 0.4, 1]


def test_an_archive_holds_each_round_trip_once(tmp_path):
    (tmp_path / "five.txt").write_text("0 0\n1 7\n4 2\n9 3\n6 8\n")
    keys = {"crossover": "none", "local_search": "none", "mutation": "scramble", "population": 200, "seed": 1}
    result = ef.run(
        {"problem": {"name": "tsp", "file": tmp_path / "five.txt"}},
        archive="all",
        stop={"generations": 3},
        **keys,
    )
    assert len(result.archive) == 12  # 4! / 2
