"""Users' operators that remember, each in another way."""

import random
from collections import deque
from types import SimpleNamespace

import numpy as np
from pydantic import PrivateAttr

from evoframe.core import Mutation


def through_context(genomes, rng, context):
    steps = context.memory.setdefault("steps", np.ones(genomes.shape[1], np.float32))
    steps *= 0.9 if context.scores.std() > 0.1 else 1.1  # in place
    return genomes + steps * rng.normal(size=genomes.shape)


class Shrinking:
    def __init__(self, step=1.0):
        self.step, self.calls = step, 0

    def __call__(self, genomes, rng):
        self.step *= 0.8
        self.calls += 1
        return genomes + self.step * rng.normal(size=genomes.shape)


class Counter:
    __slots__ = ("count",)

    def __init__(self):
        self.count = 1


class Cluttered:
    """In DEAP's form, with generators of its own, nested objects, and an attribute that comes later."""

    def __init__(self):
        self.python, self.numpy = random.Random(1), np.random.RandomState(2)
        self.inner = SimpleNamespace(counter=Counter(), recent=deque([0.0], maxlen=3))
        self.shape = np.tanh

    def __call__(self, individual):
        self.drift = getattr(self, "drift", 0.0) + self.python.random() - self.numpy.rand()
        self.inner.counter.count += 1
        self.inner.recent.append(individual[0])
        individual[0] += self.shape(self.drift + sum(self.inner.recent)) / self.inner.counter.count
        return (individual,)


class Learning(Mutation):
    """The one-fifth rule."""

    factor: float = 1.3

    def begin(self, genomes, context):
        context.memory["step"] = 1.0

    def mutate(self, genomes, context):
        genomes += context.memory["step"] * context.rng.normal(size=genomes.shape)

    def learn(self, pool, survivors, context):
        successes = pool.scores[len(pool.parents) :] > pool.scores[pool.lineage]
        context.memory["step"] *= self.factor if successes.mean() > 0.2 else 1 / self.factor


class Private(Mutation):
    _step: float = PrivateAttr(1.0)

    def mutate(self, genomes, context):
        self._step *= 0.8
        genomes += self._step * context.rng.normal(size=genomes.shape)


class Steered:
    def __init__(self):
        self.step, self.shape, self.sign = 1.0, np.ones(4), 1.0

    def __call__(self, genomes, rng):
        self.step *= 0.9
        self.shape *= 0.9
        return genomes + self.sign * self.step * self.shape * rng.normal(size=genomes.shape)
