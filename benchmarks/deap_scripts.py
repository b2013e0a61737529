"""Three short DEAP scripts, which `deap_toolbox` times as whole processes.

Usage: python deap_scripts.py {onemax,tsp,regression} {deap,operators,all}
With `operators`, selection and variation are evoframe's; with `all`, so is `clone`.
"""

import array
import math
import operator
import random
import sys
from functools import partial
from typing import Any

from deap import algorithms, base, creator, tools

MEMBERS, GENERATIONS = 300, 40


def onemax(toolbox: Any, operators: Any) -> list[Any]:
    creator.create("Fitness", base.Fitness, weights=(1.0,))
    creator.create("Individual", array.array, typecode="b", fitness=creator.Fitness)
    toolbox.register("evaluate", lambda bits: (sum(bits),))
    toolbox.register("mate", operators.cxTwoPoint)
    toolbox.register("mutate", operators.mutFlipBit, indpb=0.05)
    return [creator.Individual(random.choices((0, 1), k=100)) for _ in range(MEMBERS)]


def tsp(toolbox: Any, operators: Any, size: int = 24) -> list[Any]:
    towns = [(random.random(), random.random()) for _ in range(size)]
    distances = [[math.dist(one, other) for other in towns] for one in towns]
    creator.create("Fitness", base.Fitness, weights=(-1.0,))
    creator.create("Individual", array.array, typecode="i", fitness=creator.Fitness)
    toolbox.register("evaluate", lambda tour: (sum(distances[tour[i - 1]][tour[i]] for i in range(size)),))
    toolbox.register("mate", operators.cxPartialyMatched)
    toolbox.register("mutate", operators.mutShuffleIndexes, indpb=0.05)
    return [creator.Individual(random.sample(range(size), size)) for _ in range(MEMBERS)]


def regression(toolbox: Any, operators: Any) -> list[Any]:
    """Tree variation stays DEAP's. A limit on size keeps the work alike, whichever way a run goes."""
    from deap import gp

    primitives = gp.PrimitiveSet("main", 1)
    for function in (operator.add, operator.sub, operator.mul):
        primitives.addPrimitive(function, 2)
    points = [step / 10 for step in range(-10, 10)]

    def error(tree: Any) -> tuple[float]:
        function = gp.compile(tree, primitives)
        return (sum((function(x) - x**4 - x**3 - x**2 - x) ** 2 for x in points),)

    creator.create("Fitness", base.Fitness, weights=(-1.0,))
    creator.create("Individual", gp.PrimitiveTree, fitness=creator.Fitness)
    short, grow = gp.staticLimit(len, 15), partial(gp.genFull, min_=0, max_=2)
    toolbox.register("evaluate", error)
    toolbox.register("mate", short(gp.cxOnePoint))
    toolbox.register("mutate", short(gp.mutUniform), expr=grow, pset=primitives)
    return [creator.Individual(gp.genHalfAndHalf(primitives, 1, 2)) for _ in range(MEMBERS)]


def main(script: str, swapped: str) -> None:
    random.seed(1)
    toolbox, operators = base.Toolbox(), tools
    if swapped != "deap":
        from evoframe import deap as operators
    if swapped == "all":
        toolbox.register("clone", operators.clone)
    toolbox.register("select", operators.selTournament, tournsize=3)
    population = {"onemax": onemax, "tsp": tsp, "regression": regression}[script](toolbox, operators)
    algorithms.eaSimple(population, toolbox, cxpb=0.5, mutpb=0.2, ngen=GENERATIONS, verbose=False)


if __name__ == "__main__":
    main(*sys.argv[1:])
