"""DEAP's operators beside ours: in whole scripts, in a generation, and one call at a time.

Name tables to get only those: python -m benchmarks.deap_toolbox scripts selectors
"""

import argparse
import compileall
import copy
import os
import random
import resource
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from deap import algorithms, base, creator, tools

from benchmarks.measure import print_table, seconds_in_turn
from evoframe import deap as efd

Row = list[object]

MEMBERS, GENES = 1000, 100

creator.create("FitnessMax", base.Fitness, weights=(1.0,))
creator.create("Individual", list, fitness=creator.FitnessMax)

GENOMES: dict[str, Callable[[int], list[Any]]] = {
    "bits": lambda size: random.choices((0, 1), k=size),
    "reals": lambda size: [random.random() for _ in range(size)],
    "order": lambda size: random.sample(range(size), size),
}
VARIATIONS: dict[str, tuple[str, dict[str, float]]] = {
    "cxOnePoint": ("bits", {}),
    "cxTwoPoint": ("bits", {}),
    "cxUniform": ("bits", {"indpb": 0.5}),
    "mutFlipBit": ("bits", {"indpb": 0.01}),
    "mutUniformInt": ("bits", {"low": 0, "up": 9, "indpb": 0.01}),
    "cxBlend": ("reals", {"alpha": 0.5}),
    "cxSimulatedBinary": ("reals", {"eta": 15}),
    "cxSimulatedBinaryBounded": ("reals", {"eta": 15, "low": 0.0, "up": 1.0}),
    "mutGaussian": ("reals", {"mu": 0.0, "sigma": 1.0, "indpb": 0.01}),
    "mutPolynomialBounded": ("reals", {"eta": 20, "low": 0.0, "up": 1.0, "indpb": 0.01}),
    "cxOrdered": ("order", {}),
    "cxPartialyMatched": ("order", {}),
    "mutShuffleIndexes": ("order", {"indpb": 0.01}),
    "mutInversion": ("order", {}),
}


def process_seconds(script: str, swapped: str, package_folder: Path) -> float:
    """The CPU time of a whole process, which finds evoframe in `package_folder` and caches nothing."""
    command = [sys.executable, "-B", "-P", str(Path(__file__).with_name("deap_scripts.py")), script, swapped]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(command, env=os.environ | {"PYTHONPATH": str(package_folder)}, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def scripts(rounds: int = 5) -> Iterator[Row]:
    """A first run has no cache of any kind, not even evoframe's bytecode."""
    with tempfile.TemporaryDirectory() as folder:
        cold, warm = Path(folder, "cold"), Path(folder, "warm")
        for home in (cold, warm):
            shutil.copytree(
                Path(efd.__file__).parents[1], home / "evoframe", ignore=lambda *_: ["__pycache__"]
            )
        compileall.compile_dir(warm, quiet=1)
        runs = [("deap", warm), ("all", cold), ("all", warm), ("operators", cold), ("operators", warm)]
        for script in ("onemax", "tsp", "regression"):
            times = [[process_seconds(script, *run) for run in runs] for _ in range(rounds)]
            yield [script, *map(min, zip(*times, strict=True))]


def ones(individual: Any) -> tuple[float]:
    return (sum(individual),)


def evolution(
    operators: Any, genome: str, select: Callable[..., Any], names: list[str]
) -> Callable[[], object]:
    toolbox = base.Toolbox()
    toolbox.register("evaluate", ones)
    toolbox.register("clone", getattr(operators, "clone", copy.deepcopy))
    toolbox.register("select", select)
    for alias, name in zip(("mate", "mutate"), names, strict=True):
        toolbox.register(alias, getattr(operators, name), **VARIATIONS[name][1])
    population = [creator.Individual(GENOMES[genome](GENES)) for _ in range(MEMBERS)]
    return lambda: algorithms.eaSimple(list(population), toolbox, 0.5, 0.2, ngen=3, verbose=False)


def generations() -> Iterator[Row]:
    for selector, options, *names in [
        ("selRoulette", {}, "cxTwoPoint", "mutFlipBit"),
        ("selTournament", {"tournsize": 3}, "cxSimulatedBinaryBounded", "mutPolynomialBounded"),
        ("selTournament", {"tournsize": 3}, "cxOrdered", "mutShuffleIndexes"),
    ]:
        genome = VARIATIONS[names[0]][0]
        calls = [
            evolution(side, genome, partial(getattr(side, selector), **options), names)
            for side in (efd, tools)
        ]
        ours, theirs = seconds_in_turn(*calls, rounds=4)
        yield [", ".join([selector, *names]), ours / 3 * 1e3, theirs / 3 * 1e3, theirs / ours]


def evaluated(members: int, objectives: int, draw: Callable[[], float] = random.random) -> list[Any]:
    fitness = type("Fitness", (base.Fitness,), {"weights": (1.0,) * objectives, "crowding_dist": 0.0})
    population = [creator.Individual() for _ in range(members)]
    for individual in population:
        individual.fitness = fitness([draw() for _ in range(objectives)])
    return population


def with_choices(population: list[Any], k: int) -> list[Any]:
    """The quickest roulette that the standard library offers."""
    return random.choices(population, [individual.fitness.wvalues[0] for individual in population], k=k)


def selection(name: str, case: str, *arguments: Any, peer: Any = None, rounds: int = 12) -> Row:
    calls = (partial(selector, *arguments) for selector in (getattr(efd, name), peer or getattr(tools, name)))
    ours, theirs = seconds_in_turn(*calls, rounds=rounds)
    return [name, case, len(arguments[0]), arguments[1], ours * 1e3, theirs * 1e3, theirs / ours]


def selectors() -> Iterator[Row]:
    population = evaluated(MEMBERS, 1)
    yield selection("selRoulette", "", population, MEMBERS, rounds=5)
    yield selection("selStochasticUniversalSampling", "", population, MEMBERS, rounds=5)
    for members in (30, MEMBERS, 100_000):
        population = evaluated(members, 1)
        peer = "against random.choices"
        yield selection("selRoulette", peer, population, members, peer=with_choices, rounds=5)
        yield selection("selTournament", "size 3", population, members, 3, rounds=5)
    yield selection("selBest", "", population[:MEMBERS], MEMBERS // 2)
    yield selection("selRandom", "", population[:MEMBERS], MEMBERS)


def nsga() -> Iterator[Row]:
    for objectives, divisions in ((2, 99), (3, 12), (5, 6)):
        population, case = evaluated(MEMBERS, objectives), f"{objectives} objectives"
        directions = tools.uniform_reference_points(objectives, divisions)
        yield selection("selNSGA2", case, population, MEMBERS // 2, rounds=3)
        yield selection("selNSGA2", f'{case}, nd="log"', population, MEMBERS // 2, "log")
        yield selection("selNSGA3", case, population, MEMBERS // 2, directions)
    yield selection("selTournamentDCD", case, population, MEMBERS)


def lexicase() -> Iterator[Row]:
    passes = evaluated(MEMBERS, 20, lambda: float(random.random() < 0.5))
    errors = evaluated(MEMBERS, 20)
    yield selection("selLexicase", "20 cases, passed or failed", passes, MEMBERS, rounds=1)
    yield selection("selLexicase", "2 cases, real", evaluated(MEMBERS, 2), MEMBERS, rounds=1)
    yield selection("selEpsilonLexicase", "20 cases, real", errors, MEMBERS, 0.2, rounds=1)
    yield selection("selAutomaticEpsilonLexicase", "20 cases, real", errors, MEMBERS, rounds=1)


def variation_ratio(name: str, size: int) -> float:
    genome, options = VARIATIONS[name]
    parents = [GENOMES[genome](size) for _ in range(2 if name.startswith("cx") else 1)]

    def call(operator: Callable[..., object]) -> object:
        # Fresh genes each time, since parents that are crossed again and again grow alike or drift apart.
        return operator(*map(list.copy, parents), **options)

    ours, theirs = seconds_in_turn(*(partial(call, getattr(side, name)) for side in (efd, tools)))
    return theirs / ours


def variation() -> Iterator[Row]:
    for name in VARIATIONS:
        yield [name, *(variation_ratio(name, size) for size in (10, 30, 100, 1000))]


TIMES = ["evoframe, ms", "DEAP, ms", "ratio"]
SELECTION = ["selector", "case", "N", "k", *TIMES]
TABLES = {
    scripts: (
        "Whole processes, 300 members for 40 generations, in CPU seconds",
        ["script", "DEAP", "first run", "later runs", "first, with DEAP's clone", "later, with DEAP's clone"],
    ),
    generations: (f"A generation of eaSimple, {MEMBERS} members of {GENES} genes", ["operators", *TIMES]),
    selectors: ("Selection on one objective", SELECTION),
    nsga: ("Selection on several objectives", SELECTION),
    lexicase: ("Lexicase selection", SELECTION),
    variation: (
        "Variation on lists: DEAP's time over ours",
        ["operator", "10 genes", "30 genes", "100 genes", "1000 genes"],
    ),
}


def main() -> None:
    by_name = {table.__name__: table for table in TABLES}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(by_name)}; all by default")
    names = parser.parse_args().tables or by_name
    if unknown := set(names) - set(by_name):
        parser.error(f"there is no table called {unknown.pop()}")
    for name in names:
        random.seed(1)
        print_table(*TABLES[by_name[name]], by_name[name]())


if __name__ == "__main__":
    main()
