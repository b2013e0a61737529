"""The moves of `learned_flip`, over genes that each take a few values."""

import numpy as np

from evoframe.algorithms.annealing.learned import CANDIDATES, ENTRY, KIND, UNDOING, next_kind, promise
from evoframe.compute.arrays import Array, Floats, Genomes, Indices
from evoframe.compute.kernels import kernel
from evoframe.compute.streams import next_below, next_uniform, stream
from evoframe.genomes.value_table import COUNT, FIRST, LOW, STRIDE, next_other

# A step adds or takes 1, and a transfer takes 1 from a gene and adds it to another. Only counts have them.
SINGLE, EXCHANGE, STRETCH, SCATTERED, STEP, TRANSFER = range(6)

_MOST_ENTRIES = 2**22  # of the history, in 64 MiB
_MOST_PAIRED = 512  # genes whose pairs are remembered, in 2 MiB
_PAIR_CANDIDATES = 4  # more would favour untried pairs over good gaps; set on the labels benchmark
_PAIR_DRAWS = 32  # to find those, among pairs that may be equal or at a bound


def history_rows(values: Indices) -> int:
    """One for each value of each gene; and then, in a short genome, one for each gene and gap."""
    genes = len(values)
    rows = int(values.item(-1, FIRST) + values.item(-1, COUNT))
    rows += genes * (genes // 2 + 1) * (genes <= _MOST_PAIRED)
    return rows if rows <= _MOST_ENTRIES else 0


@kernel
def change_genes(
    genomes: Genomes,
    values: Indices,
    shares: Floats,
    history: Floats,
    step: float,
    typical_gain: float,
    gap_edges: Floats,
    order_matters: bool,
    moves: Indices,
    reaches: Indices,
    seed: np.uint64,
) -> None:
    """Make one move in each genome, and note it in that row of `moves` and `reaches`."""
    state, past = stream(seed, 0), (history, step, typical_gain)
    for row in range(len(genomes)):
        genome = genomes[row]
        state, kind = next_kind(state, shares)
        moves[row, KIND] = kind = EXCHANGE if kind == TRANSFER and not order_matters else kind
        if kind in (SINGLE, STEP):
            state, reaches[row] = _change_one(genome, values, past, moves, row, state)
        elif kind in (EXCHANGE, TRANSFER):
            state, reaches[row] = _change_pair(genome, values, past, gap_edges, moves, row, state)
        else:
            state, reaches[row] = _change_several(genome, values, kind == STRETCH, state), 0


@kernel
def _worth(past: tuple[Floats, float, float], entry: int, moves: Indices, row: int, best: float) -> float:
    """A move's promise; none if a sibling makes it, which matters only if it would beat the best."""
    history, step, typical_gain = past
    worth, is_taken = promise(history, entry, step, typical_gain) if entry < len(history) else 1.0, False
    if worth > best:
        for sibling in range(max(0, row - CANDIDATES), row):
            is_taken |= moves[np.uint64(sibling), ENTRY] == entry
    return 0.0 if is_taken else worth


@kernel
def _change_one(
    genome: Array,
    values: Indices,
    past: tuple[Floats, float, float],
    moves: Indices,
    row: int,
    state: np.uint64,
) -> tuple[np.uint64, int]:
    best, chosen, new = -1.0, row, row  # placeholders; a literal 0 would compile the callees twice
    for _ in range(CANDIDATES if len(past[0]) else 1):
        state, gene = next_below(state, len(genome))
        old = int(np.int64(genome[gene]))
        if moves[row, KIND] == STEP:
            state, uniform = next_uniform(state)
            value = old + 1 if uniform < 0.5 else old - 1
            value = value if _allows(values, gene, value) else old
        else:
            state, value = next_other(state, values, gene, old)
        worth = 0.0 if value == old else _worth(past, _entry(values, gene, value), moves, row, best)
        if worth > best:
            best, chosen, new = worth, gene, value
    old = int(np.int64(genome[chosen]))
    moves[row, ENTRY], moves[row, UNDOING] = _entry(values, chosen, new), _entry(values, chosen, old)
    genome[chosen] = new
    return state, abs(new - old) // values[chosen, STRIDE]


@kernel
def _change_pair(
    genome: Array,
    values: Indices,
    past: tuple[Floats, float, float],
    gap_edges: Floats,
    moves: Indices,
    row: int,
    state: np.uint64,
) -> tuple[np.uint64, int]:
    """An exchange keeps how often each value occurs and a transfer keeps the sum, as a limit may demand."""
    genes, first_row = len(genome), values[-1, FIRST] + values[-1, COUNT]
    best, found, chosen = -1.0, 0, (0, 0, 0, 0)
    for _ in range(_PAIR_DRAWS if genes > 1 else 0):
        state, one = next_below(state, genes)
        state, uniform = next_uniform(state)
        gap = _stretch_of(uniform * gap_edges[-1], gap_edges)
        other = (one + gap) % genes
        first, second = int(np.int64(genome[other])), int(np.int64(genome[one]))
        if moves[row, KIND] == TRANSFER:
            state, uniform = next_uniform(state)
            unit = 1 if uniform < 0.5 else -1
            first, second = second + unit, first - unit
        if first != genome[one] and _allows(values, one, first) and _allows(values, other, second):
            entry = first_row + one * len(gap_edges) + gap
            worth = _worth(past, entry, moves, row, best)
            if worth > best:
                best, chosen, moves[row, ENTRY] = worth, (one, gap, first, second), entry
            found += 1
            if found == _PAIR_CANDIDATES:
                break
    if best < 0:
        return _exchange_any(genome, values, state), 0
    gene, reach, new, other_new = chosen
    genome[gene], genome[(gene + reach) % genes] = new, other_new
    return state, reach


@kernel
def _stretch_of(point: float, edges: Floats) -> int:
    """The first edge, from the second on, that lies beyond the point. NumPy's search is slow to compile."""
    low, high = 1, len(edges) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if edges[middle] > point else (middle + 1, high)
    return low


@kernel
def _entry(values: Indices, gene: int, value: int | np.int64) -> int:
    """The row of the history for setting a gene to this value."""
    return int(values[gene, FIRST] + min(value - values[gene, LOW], values[gene, COUNT] - 1))


@kernel
def _exchange_any(genome: Array, values: Indices, state: np.uint64) -> np.uint64:
    """Two unequal genes exchange their values, however few differ from the rest."""
    state, one = next_below(state, len(genome))
    unequal = 0
    for gene in range(len(genome)):
        unequal += genome[gene] != genome[one]
    if unequal:
        state, skipped = next_below(state, unequal)
        other = -1
        while skipped >= 0:
            other += 1
            skipped -= genome[other] != genome[one]
        if _allows(values, one, np.int64(genome[other])) and _allows(values, other, np.int64(genome[one])):
            genome[one], genome[other] = genome[other], genome[one]
    return state


@kernel
def _allows(values: Indices, gene: int, value: int | np.int64) -> bool:
    return bool(0 <= value - values[gene, LOW] < values[gene, COUNT] * values[gene, STRIDE])


@kernel
def _change_several(genome: Array, values: Indices, in_a_row: bool, state: np.uint64) -> np.uint64:
    """At least two, with a heavy tail (after Doerr, Le, Makhmara and Nguyen, 2017)."""
    state, uniform = next_uniform(state)
    state, gene = next_below(state, len(genome))
    for _ in range(int(min(2 / (1 - uniform), len(genome)))):
        state, value = next_other(state, values, gene, np.int64(genome[gene]))
        genome[gene] = value
        state, anywhere = next_below(state, len(genome))
        gene = (gene + 1) % len(genome) if in_a_row else anywhere
    return state
