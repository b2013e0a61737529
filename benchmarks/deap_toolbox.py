"""DEAP's operators beside ours, and `eaSimple` with only its `register` lines changed."""

import copy
import random
from collections.abc import Callable
from typing import Any

from deap import algorithms, base, creator, tools

from benchmarks.measure import print_table
from benchmarks.rivalry import seconds_in_turn, verdict
from evoframe import deap as efd

MEMBERS, GENES, GENERATIONS = 1000, 100, 10

creator.create("FitnessMax", base.Fitness, weights=(1.0,))
creator.create("Individual", list, fitness=creator.FitnessMax)


def ones(individual: Any) -> tuple[float]:
    return (sum(individual),)


def bit_strings() -> list[Any]:
    population = [creator.Individual(random.choices((0, 1), k=GENES)) for _ in range(MEMBERS)]
    for individual in population:
        individual.fitness.values = ones(individual)
    return population


def with_choices(population: list[Any], k: int) -> list[Any]:
    """The quickest roulette that the standard library offers."""
    return random.choices(population, [individual.fitness.wvalues[0] for individual in population], k=k)


def selection(name: str, peer: Callable[..., object], target: float, *options: int) -> list[object]:
    population, selector = bit_strings(), getattr(efd, name)
    ours, theirs = seconds_in_turn(
        lambda: selector(population, MEMBERS, *options),
        lambda: peer(population, MEMBERS, *options),
        rounds=12,
    )
    peer_name = "random.choices" if peer is with_choices else "DEAP"
    return [name, ours * 1e6, peer_name, theirs * 1e6, *verdict(theirs / ours, target)]


def evolution(operators: Any, clone: Callable[[Any], Any]) -> Callable[[], object]:
    toolbox = base.Toolbox()
    toolbox.register("evaluate", ones)
    toolbox.register("clone", clone)
    toolbox.register("select", operators.selRoulette)
    toolbox.register("mate", operators.cxTwoPoint)
    toolbox.register("mutate", operators.mutFlipBit, indpb=0.05)
    population = bit_strings()
    return lambda: algorithms.eaSimple(list(population), toolbox, 0.5, 0.2, GENERATIONS, verbose=False)


def whole_loop() -> list[object]:
    ours, theirs = seconds_in_turn(evolution(efd, efd.clone), evolution(tools, copy.deepcopy), rounds=3)
    return [ours / GENERATIONS * 1e3, theirs / GENERATIONS * 1e3, *verdict(theirs / ours, 10)]


def variation(name: str, gene: str, options: dict[str, float]) -> list[object]:
    def call(operator: Callable[..., object]) -> Callable[[], object]:
        parents = [creator.Individual(GENOMES[gene]()) for _ in range(2 if name.startswith("cx") else 1)]
        # Fresh genes each time, since parents that are crossed again and again grow alike or drift apart.
        return lambda: operator(*map(list.copy, parents), **options)

    ours, theirs = seconds_in_turn(call(getattr(efd, name)), call(getattr(tools, name)))
    return [name, ours * 1e6, theirs * 1e6, theirs / ours]


GENOMES: dict[str, Callable[[], list[Any]]] = {
    "bits": lambda: random.choices((0, 1), k=GENES),
    "reals": lambda: [random.random() for _ in range(GENES)],
    "order": lambda: random.sample(range(GENES), GENES),
}
VARIATIONS: list[tuple[str, str, dict[str, float]]] = [
    ("cxOnePoint", "bits", {}),
    ("cxTwoPoint", "bits", {}),
    ("cxUniform", "bits", {"indpb": 0.5}),
    ("mutFlipBit", "bits", {"indpb": 0.01}),
    ("mutUniformInt", "bits", {"low": 0, "up": 9, "indpb": 0.01}),
    ("cxBlend", "reals", {"alpha": 0.5}),
    ("cxSimulatedBinary", "reals", {"eta": 15}),
    ("cxSimulatedBinaryBounded", "reals", {"eta": 15, "low": 0.0, "up": 1.0}),
    ("mutGaussian", "reals", {"mu": 0.0, "sigma": 1.0, "indpb": 0.01}),
    ("mutPolynomialBounded", "reals", {"eta": 20, "low": 0.0, "up": 1.0, "indpb": 0.01}),
    ("cxOrdered", "order", {}),
    ("cxPartialyMatched", "order", {}),
    ("mutShuffleIndexes", "order", {"indpb": 0.01}),
    ("mutInversion", "order", {}),
]


def main() -> None:
    random.seed(1)
    selections = [
        ("selRoulette", tools.selRoulette, 500),
        ("selRoulette", with_choices, 1),
        ("selTournament", tools.selTournament, 4, 3),
    ]
    print_table(
        f"Selectors, N = k = {MEMBERS}",
        ["selector", "evoframe, µs", "peer", "peer, µs", "ratio", "target", ""],
        (selection(*case) for case in selections),
    )
    print_table(
        f"A generation of eaSimple with roulette, {MEMBERS} × {GENES} bits",
        ["evoframe, ms", "DEAP, ms", "ratio", "target", ""],
        [whole_loop()],
    )
    print_table(
        f"Variation, lists of {GENES} genes",
        ["operator", "evoframe, µs", "DEAP, µs", "ratio"],
        (variation(*case) for case in VARIATIONS),
    )


if __name__ == "__main__":
    main()
