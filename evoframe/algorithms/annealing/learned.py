"""What the mutations share that learn which of their moves pay."""

from abc import abstractmethod
from typing import NamedTuple

import numpy as np

from evoframe.algorithms.annealing.walk import loss_of
from evoframe.compute.arrays import Floats, Genomes, Indices
from evoframe.compute.kernels import kernel
from evoframe.compute.streams import next_uniform
from evoframe.core.context import Context
from evoframe.core.operator_state import OperatorState
from evoframe.core.operators import Mutation, SurvivalPool
from evoframe.core.space import Space

CANDIDATES = 16  # moves that are drawn for a child; it makes the most promising
KIND, ENTRY, UNDOING = range(3)  # what is noted of a child's move; -1 where there is nothing to note

_GAIN, _GAINERS, _TRIES = range(3)  # what is tallied for each kind of move
_FADING = 0.995  # of the tallies, in a generation: slower would be steadier, and lag behind the cooling
_LEAST_SHARE = 0.03  # of each kind; the price of noticing when one begins to pay
_MOST_LOSS = 50.0  # in typical gains; a move that was ruinous once may not be so later
_LEAST_KICK = 3  # moves; the walk would simply undo fewer
_MOST_KICK = 0.4  # moves for each gene; more would leave nothing of the best genome

_NO_HISTORY = np.empty((0, 2))


class Experience(NamedTuple):
    """What a kernel needs to choose moves."""

    shares: Floats  # of the kinds
    history: Floats  # a row for each move: its last loss, and the step at which it was tried; or no rows
    step: float  # how often the population has changed
    typical_gain: float


class MovesState(OperatorState):
    """The fields of `Experience`, and what they are worked out from."""

    shares: Floats
    history: Floats
    step: float = 0.0
    typical_gain: float = 1.0
    tallies: Floats | None = None  # a column for each kind
    combined: Genomes | None = None  # the next generation's first child


class LearnedMoves(Mutation):
    """Each child makes one move. Kinds of move are used by what they gain (after Hustin, 1988).

    A move's last result hints at its next, so one that lost much waits longer for another try. When several
    children gain on one parent, the next generation's first child combines their changes. After a restart,
    the population begins some random moves away from the run's best, as in iterated local search.
    """

    @abstractmethod
    def kinds(self, space: Space) -> int:
        """How many kinds of move there are."""

    @abstractmethod
    def entries(self, space: Space) -> int:
        """The rows of the history."""

    @abstractmethod
    def move(self, genomes: Genomes, experience: Experience, moves: Indices, context: Context) -> None:
        """Make a move in each genome, and note it in that row of `moves`."""

    def begin(self, genomes: Genomes, context: Context) -> None:
        state = MovesState(context.memory)
        state.combined = None
        if not context.restarts or context.best is None:
            return
        genomes[:] = context.best.genome
        most = max(_MOST_KICK * genomes.shape[1], _LEAST_KICK + 1)
        blind = self._experience(state, context.problem.space)._replace(history=_NO_HISTORY)
        for _ in range(int(_LEAST_KICK * (most / _LEAST_KICK) ** context.rng.random())):
            self.move(genomes, blind, np.empty((len(genomes), 3), np.int64), context)
        state.step += genomes.shape[1]

    def mutate(self, genomes: Genomes, context: Context) -> None:
        state = MovesState(context.memory)
        moves = context.notes["moves"] = np.full((len(genomes), 3), -1, np.int64)
        self.move(genomes, self._experience(state, context.problem.space), moves, context)
        if state.combined is not None:
            genomes[0], moves[0] = state.combined, -1

    def takes_late_children(self) -> bool:
        return True

    def learn(self, pool: SurvivalPool, survivors: Indices, context: Context) -> None:
        state, space, moves = MovesState(context.memory), context.problem.space, context.notes.get("moves")
        if moves is None:  # mutation is resting
            return
        kinds, entries = self.kinds(space), self.entries(space)
        # A run from an earlier version may have learned about other moves.
        if state.tallies is None or (len(state.shares), len(state.history)) != (kinds, entries):
            state.history = np.tile([0.0, -np.inf], (entries, 1))
            state.tallies, state.shares = np.zeros((3, kinds)), np.empty(kinds)
        losses = np.empty(len(moves))
        gainers = _record(pool.scores, pool.lineage, moves, state.step, state.history, losses)
        state.typical_gain = _tally(moves, losses, state.tallies, state.shares)
        state.step += float(survivors[-1] >= len(pool.parents))
        state.combined = _combination(pool, losses.argsort(kind="stable")[:gainers]) if gainers > 1 else None
        self.note_losses(losses, moves, context)

    def note_losses(self, losses: Floats, moves: Indices, context: Context) -> None:
        """Learn more from what each child's move lost."""

    def _experience(self, state: MovesState, space: Space) -> Experience:
        if state.tallies is not None and len(state.history) == self.entries(space):
            return Experience(state.shares, state.history, state.step, state.typical_gain)
        return Experience(np.full(self.kinds(space), 1 / self.kinds(space)), _NO_HISTORY, 0.0, 1.0)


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
