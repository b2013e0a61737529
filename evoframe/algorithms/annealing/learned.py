"""What the mutations share that learn which of their moves pay."""

from abc import abstractmethod
from typing import ClassVar, NamedTuple

import numpy as np

from evoframe.algorithms.annealing.walk import loss_of
from evoframe.compute.arrays import Floats, Genomes, Indices
from evoframe.compute.kernels import kernel
from evoframe.compute.streams import next_uniform
from evoframe.core.context import Context
from evoframe.core.operators import Mutation, SurvivalPool
from evoframe.core.space import Space

CANDIDATES = 16  # moves that are drawn for a child; it makes the most promising
KIND, ENTRY, UNDOING = range(3)  # what is noted of a child's move; -1 where there is nothing to note

_GAIN, _GAINERS, _TRIES = range(3)  # what is tallied for each kind of move
_FADING = 0.995  # of the tallies, in a generation
_LEAST_SHARE = 0.03  # of each kind
_MOST_LOSS = 50.0  # in typical gains; a move that was ruinous once may not be so later
_LEAST_KICK, _MOST_KICK = 3, 0.4  # moves; and moves for each gene


class Experience(NamedTuple):
    """What a kernel needs to choose moves."""

    shares: Floats  # of the kinds
    history: (
        Floats  # a row for each move: its last loss, and the step at which it was tried. It may be empty.
    )
    step: float  # how often the population has changed
    typical_gain: float


class LearnedMoves(Mutation):
    """Each child makes one move. Kinds of move are used by what they gain (after Hustin, 1988).

    A move's last result hints at its next, so one that lost much waits longer for another try. When several
    children gain on one parent, the next generation's first child combines their changes. After a restart,
    the population begins some random moves away from the run's best, as in iterated local search.
    """

    kinds: ClassVar[int]

    @abstractmethod
    def entries(self, space: Space) -> int:
        """The rows of the history."""

    @abstractmethod
    def move(self, genomes: Genomes, experience: Experience, moves: Indices, context: Context) -> None:
        """Make a move in each genome, and note it in that row of `moves`."""

    def begin(self, genomes: Genomes, context: Context) -> None:
        memory = context.memory
        memory.pop("combined", None)
        if not context.restarts or context.best is None:
            return
        genomes[:] = context.best.genome
        most = max(_MOST_KICK * genomes.shape[1], _LEAST_KICK + 1)
        blind = self._experience(context)._replace(history=np.empty((0, 2)))
        for _ in range(int(_LEAST_KICK * (most / _LEAST_KICK) ** context.rng.random())):
            self.move(genomes, blind, np.empty((len(genomes), 3), np.int64), context)
        memory["step"] = memory.get("step", 0.0) + genomes.shape[1]

    def mutate(self, genomes: Genomes, context: Context) -> None:
        moves = context.notes["moves"] = np.full((len(genomes), 3), -1, np.int64)
        self.move(genomes, self._experience(context), moves, context)
        if (combined := context.memory.get("combined")) is not None:
            genomes[0], moves[0] = combined, -1

    def takes_late_children(self) -> bool:
        return True

    def learn(self, pool: SurvivalPool, survivors: Indices, context: Context) -> None:
        memory, moves = context.memory, context.notes.get("moves")
        if moves is None:  # mutation is resting
            return
        if "history" not in memory:
            memory["history"] = np.tile([0.0, -np.inf], (self.entries(context.problem.space), 1))
            memory["tallies"], memory["shares"] = np.zeros((3, self.kinds)), np.empty(self.kinds)
        losses, step = np.empty(len(moves)), memory.get("step", 0.0)
        gainers = _record(pool.scores, pool.lineage, moves, step, memory["history"], losses)
        memory["typical_gain"] = _tally(moves, losses, memory["tallies"], memory["shares"])
        memory["step"] = step + float(survivors[-1] >= len(pool.parents))
        memory["combined"] = (
            _combination(pool, losses.argsort(kind="stable")[:gainers]) if gainers > 1 else None
        )

    def _experience(self, context: Context) -> Experience:
        memory = context.memory
        if "history" in memory:
            return Experience(memory["shares"], memory["history"], memory["step"], memory["typical_gain"])
        return Experience(np.full(self.kinds, 1 / self.kinds), np.empty((0, 2)), 0.0, 1.0)


def _combination(pool: SurvivalPool, gainers: Indices) -> Genomes | None:
    """The first gainer, with the changes of those of its siblings that changed other genes."""
    siblings = gainers[pool.lineage[gainers] == pool.lineage[gainers[0]]]
    combined = pool.children[gainers[0]].copy()
    return (
        combined
        if _combine(pool.parents[pool.lineage[gainers[0]]], pool.children, siblings, combined)
        else None
    )


@kernel
def next_kind(state: np.uint64, shares: Floats) -> tuple[np.uint64, int]:
    state, rest = next_uniform(state)
    kind = 0
    while kind < len(shares) - 1 and rest >= shares[kind]:
        rest, kind = rest - shares[kind], kind + 1
    return state, kind


@kernel
def promise(history: Floats, entry: int, step: float, typical_gain: float) -> float:
    """The time since a move was tried, over what it then lost. Infinite if it never was."""
    loss = history[entry, 0] / typical_gain if history[entry, 0] > 0 else 0.0
    return float((step - history[entry, 1] + 0.01) / (1 + min(loss, _MOST_LOSS)))


@kernel
def _record(
    scores: Floats, lineage: Indices, moves: Indices, step: float, history: Floats, losses: Floats
) -> int:
    """Fill in the losses, enter them in the history, and count the children that gained."""
    gainers = 0
    for child in range(len(moves)):
        loss = losses[child] = loss_of(child, scores, lineage)
        gainers += loss < 0
        for note in range(ENTRY, UNDOING + 1):
            if 0 <= moves[child, note] < len(history):
                history[moves[child, note], 0] = loss if note == ENTRY else -loss
                history[moves[child, note], 1] = step
    return gainers


@kernel
def _tally(moves: Indices, losses: Floats, tallies: Floats, shares: Floats) -> float:
    """Update the tallies, share the children by the squared gain for each try, and give the typical gain."""
    for child in range(len(moves)):
        kind = moves[child, KIND]
        if kind >= 0:
            tallies[_TRIES, kind] += 1
            if -1e300 < losses[child] < 0:  # greater gains would overflow the sums
                tallies[_GAIN, kind] -= losses[child]
                tallies[_GAINERS, kind] += 1
    gain = gainers = best = total = 0.0
    for kind in range(len(shares)):
        for tally in range(len(tallies)):
            tallies[tally, kind] *= _FADING
        gain, gainers = gain + tallies[_GAIN, kind], gainers + tallies[_GAINERS, kind]
        shares[kind] = tallies[_GAIN, kind] / (tallies[_TRIES, kind] + 1)
        best = max(best, shares[kind])
    for kind in range(len(shares)):
        shares[kind] = (shares[kind] / best) ** 2 if best > 0 else 1.0
        total += shares[kind]
    for kind in range(len(shares)):
        shares[kind] = _LEAST_SHARE + (1 - _LEAST_SHARE * len(shares)) * shares[kind] / total
    return gain / gainers if gainers > 0 else 0.0


@kernel
def _combine(parent: Genomes, children: Genomes, rows: Indices, combined: Genomes) -> bool:
    """Changes at disjoint places keep a permutation valid too. True if any was added."""
    has_grown = False
    for row in rows:
        child, clashes = children[row], False
        for gene in range(len(parent)):
            clashes |= (child[gene] != parent[gene]) & (combined[gene] != parent[gene])
        if not clashes:
            has_grown = True
            for gene in range(len(parent)):
                if child[gene] != parent[gene]:
                    combined[gene] = child[gene]
    return has_grown
