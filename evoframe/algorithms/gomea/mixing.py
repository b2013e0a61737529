"""Optimal mixing in a pyramid of populations: P3 (Goldman and Punch, 2014), with several climbers at once."""

import numpy as np

from evoframe.algorithms.gomea.linkage import linked_sets
from evoframe.compute.arrays import Floats, Genomes, Indices, Mask
from evoframe.compute.kernels import kernel
from evoframe.compute.streams import draw_seed, next_below, stream
from evoframe.core.context import Context
from evoframe.core.operator_state import OperatorState
from evoframe.core.operators import Crossover, SurvivalPool
from evoframe.core.problem import Problem
from evoframe.engine.progress import rank_keys
from evoframe.genomes.value_table import COUNT, has_few_values, next_other, value_table

# A climber's place: its level, the trials it has made there, and their number at its last gain or else 0.
_LEVEL, _TRIALS, _LAST_GAIN = range(3)
_HILL_CLIMBING = -1  # the level below the pyramid

_MOST_PASSES = 8  # without gain over genes of many values, before hill climbing ends
_MOST_DONORS, _MOST_DONOR_BYTES = 8192, 64 << 20  # a full pyramid begins again
_LEARNED_FROM = 1000  # a level's latest genomes; more would give hardly better trees, and take longer
_REGROWTH = 1.1  # of a level, before its tree is learned again; less would spend more time on trees

_NO_ROWS: Genomes = np.empty((0, 0))


class MixingState(OperatorState):
    """The climbers, each a row of the first five arrays; and the pyramid."""

    trials: Genomes = _NO_ROWS  # the next children
    climbers: Genomes
    keys: Floats  # their violations and costs
    places: Indices
    sweeps: Indices  # the order in which each tries single genes
    patience: int = 0  # trials of single genes without gain, before hill climbing ends
    adopted: Genomes | None = None  # the run's best, when a climber last took it up

    donors: Genomes = _NO_ROWS
    levels: Indices  # of each donor
    orders: Indices  # each level's tree is a row of `orders` and of `sets`
    sets: Indices
    set_counts: Indices  # how many of a level's sets are in use
    learned_from: Indices  # how many donors the level had when its tree was learned

    def start_climbers(self, genomes: Genomes, rng: np.random.Generator) -> None:
        genes = np.tile(np.arange(genomes.shape[1], dtype=np.int32), (len(genomes), 1))
        self.climbers, self.trials, self.sweeps = genomes, genomes.copy(), rng.permuted(genes, axis=1)
        self.places = np.tile([_HILL_CLIMBING, 0, 0], (len(genomes), 1))

    def empty_pyramid(self, like: Genomes) -> None:
        genes = like.shape[1]
        self.donors = like[:0].copy()
        self.orders, self.sets = np.empty((0, genes), np.int64), np.empty((0, genes, 2), np.int64)
        self.levels, self.set_counts, self.learned_from = (np.empty(0, np.int64) for _ in range(3))


class OptimalMixing(Crossover):
    """Learns which genes belong together, and takes them from a donor (Thierens and Bosman, 2011).

    This is the population pyramid P3 (Goldman and Punch, 2014), for bits, spins and choices. Each child is
    the next trial of one climber, which keeps what is no worse. A climber goes from a random genome to a
    local optimum, and then mixes with the donors of each level; where it has gained, it joins the next. The
    first climbers are the parents, and later ones take up the run's best. It needs no mutation.

    Example:
        >>> import evoframe as ef
        >>> keys = {"crossover": "optimal_mixing", "mutation": "none", "population": 8, "seed": 1}
        >>> ef.run({"problem": {"name": "trap", "size": 24}}, stop={"target": 24}, **keys).best_value
        24.0
    """

    name = "optimal_mixing"

    @classmethod
    def fits(cls, problem: Problem) -> bool:
        return problem.objectives == 1 and has_few_values(problem.space)

    def begin(self, genomes: Genomes, context: Context) -> None:
        MixingState(context.memory).trials = _NO_ROWS  # the pyramid stays

    def cross(self, genomes: Genomes, pool: Indices, context: Context) -> Genomes:
        state = MixingState(context.memory)
        if len(state.trials) == len(pool):
            return np.array(state.trials)
        first = MixingState({})  # the climbers are kept only once their parents' values are at hand
        first.start_climbers(genomes.take(pool, axis=0), context.rng)
        first.empty_pyramid(genomes)
        _prepare(first, np.arange(len(pool)), context)
        return first.trials

    def learn(self, pool: SurvivalPool, survivors: Indices, context: Context) -> None:
        state = MixingState(context.memory)
        if state.donors is _NO_ROWS:
            state.empty_pyramid(pool.children)
        if len(state.trials) != len(pool.children):
            state.start_climbers(pool.parents.take(pool.lineage, axis=0), context.rng)
            state.keys = _keys(pool.outcomes[pool.lineage], context.problem)
        keys = _keys(pool.outcomes[len(pool.parents) :], context.problem)
        _accept(pool.children, keys, state.climbers, state.keys, state.places)
        rows = np.arange(len(pool.children))
        while len(rows := _prepare(state, rows, context)):
            rows = rows[[_move_on(state, row, context) for row in rows.tolist()]]


def _keys(outcomes: Floats, problem: Problem) -> Floats:
    """Violation and cost, which unlike scores can be compared between generations."""
    return np.array(rank_keys(problem, outcomes)).T.copy()


def _prepare(state: MixingState, rows: Indices, context: Context) -> Indices:
    """Make these climbers' next trials. Returns those that have none left at their level."""
    values = value_table(context.problem.space)
    if not state.patience:
        state.patience = len(values) * min(max(int(values[:, COUNT].max()) - 1, 1), _MOST_PASSES)
    is_done = np.zeros(len(rows), np.bool_)
    climbing = state.climbers, state.places, state.sweeps, state.patience, state.trials
    pyramid = state.donors, state.levels, state.orders, state.sets, state.set_counts
    _make_trials(rows, is_done, values, draw_seed(context.rng), *climbing, *pyramid)
    return rows[is_done]


def _move_on(state: MixingState, row: int, context: Context) -> bool:
    """Take a climber to the next level. False if there is none, and its next trial is a new start."""
    level, _, last_gain = state.places[row].tolist()
    if last_gain or level == _HILL_CLIMBING:
        _add_donor(state, state.climbers[row], level + 1, context)
    if level + 1 < len(state.set_counts):
        state.places[row] = level + 1, 0, 0
        return True
    state.trials[row] = _next_start(state, context)
    state.places[row], state.keys[row] = (_HILL_CLIMBING, 0, 0), np.inf
    context.rng.shuffle(state.sweeps[row])
    return False


def _next_start(state: MixingState, context: Context) -> Genomes:
    """The run's best if it is new to the pyramid, or else a random genome."""
    if context.best is not None:
        known = [state.donors, state.climbers, state.trials, state.adopted]
        matches = (np.atleast_2d(each == context.best.genome) for each in known if each is not None)
        if not any(table.all(axis=1).any() for table in matches):
            state.adopted = context.best.genome.copy()
            return context.best.genome
    return np.asarray(context.problem.space.sample(1, context.rng)[0])


def _add_donor(state: MixingState, genome: Genomes, level: int, context: Context) -> None:
    if (state.donors == genome).all(axis=1).any():
        return
    if len(state.donors) >= _MOST_DONORS or state.donors.nbytes >= _MOST_DONOR_BYTES:
        state.empty_pyramid(genome[None])
    level = min(level, len(state.set_counts))
    if level == len(state.set_counts):
        state.orders, state.sets = _with_a_row(state.orders), _with_a_row(state.sets)
        state.set_counts, state.learned_from = _with_a_row(state.set_counts), _with_a_row(state.learned_from)
    state.donors = np.concatenate((state.donors, genome[None]))
    state.levels = np.append(state.levels, level)
    members = (state.levels == level).nonzero()[0]
    if len(members) >= _REGROWTH * state.learned_from[level]:
        order, sets = linked_sets(state.donors[members[-_LEARNED_FROM:]], context.rng)
        state.orders[level, : len(order)], state.sets[level, : len(sets)] = order, sets
        state.set_counts[level], state.learned_from[level] = len(sets), len(members)


def _with_a_row(table: Indices) -> Indices:
    return np.concatenate((table, np.zeros((1, *table.shape[1:]), np.int64)))


@kernel
def _accept(children: Genomes, keys: Floats, climbers: Genomes, own_keys: Floats, places: Indices) -> None:
    for row in range(len(children)):
        new, old = (keys[row, 0], keys[row, 1]), (own_keys[row, 0], own_keys[row, 1])
        if new < old:
            places[row, _LAST_GAIN] = places[row, _TRIALS]
        if new <= old:
            own_keys[row, 0], own_keys[row, 1] = new
            for gene in range(children.shape[1]):
                climbers[row, gene] = children[row, gene]


@kernel
def _make_trials(
    rows: Indices,
    is_done: Mask,
    values: Indices,
    seed: np.uint64,
    climbers: Genomes,
    places: Indices,
    sweeps: Indices,
    patience: int,
    trials: Genomes,
    donors: Genomes,
    levels: Indices,
    orders: Indices,
    sets: Indices,
    set_counts: Indices,
) -> None:
    state = stream(seed, 0)
    for index in range(len(rows)):
        row = rows[index]
        trial, level, has_changed = trials[row], places[row, _LEVEL], False
        for gene in range(len(trial)):
            trial[gene] = climbers[row, gene]
        while not has_changed and not is_done[index]:
            turn = places[row, _TRIALS]
            if level == _HILL_CLIMBING and turn - places[row, _LAST_GAIN] < patience:
                gene = sweeps[row, turn % len(trial)]
                state, value = next_other(state, values, gene, np.int64(trial[gene]))
                has_changed, trial[gene] = value != trial[gene], value
            elif 0 <= level < len(set_counts) and turn < set_counts[level]:
                state, first = next_below(state, len(donors))
                genes = orders[level, sets[level, turn, 0] : sets[level, turn, 1]]
                has_changed = _donate(trial, genes, donors, levels, level, first)
            else:
                is_done[index] = True
            places[row, _TRIALS] += 1


@kernel
def _donate(trial: Genomes, genes: Indices, donors: Genomes, levels: Indices, level: int, first: int) -> bool:
    """Copy the genes from a donor of the level that differs in them, if any; the search begins at `first`."""
    for offset in range(len(donors)):
        donor, has_changed = (first + offset) % len(donors), False
        if levels[donor] == level:
            for gene in genes:
                has_changed |= trial[gene] != donors[donor, gene]
                trial[gene] = donors[donor, gene]
            if has_changed:
                return True
    return False
