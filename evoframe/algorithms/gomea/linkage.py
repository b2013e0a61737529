"""Which genes belong together, learned from good genomes as a linkage tree (Thierens, 2010)."""

import numpy as np

from evoframe.compute.arrays import Array, Floats, Genomes, Indices

MOST_LINKED = 1024  # genes in one tree, whose cost is their number squared; longer genomes get several
_SAME = 1e-9  # a distance at which two groups of genes always change together


def linked_sets(genomes: Genomes, rng: np.random.Generator) -> tuple[Indices, Indices]:
    """An order of the genes, and the `(start, stop)` in it of each set of linked genes, smallest first."""
    agrees = genomes == _common_values(genomes)
    varying = (~agrees.all(axis=0)).nonzero()[0]
    orders, spans, done = [varying[:0]], [np.empty((0, 2), np.int64)], 0
    for part in np.array_split(varying, -(-len(varying) // MOST_LINKED)) if len(varying) > 2 else ():
        genes = rng.permutation(part)  # which breaks the ties
        order, sets = _tree(_distances(agrees[:, genes]))
        orders.append(genes[order])
        spans.append(done + sets)
        done += len(genes)
    sets = rng.permutation(np.concatenate(spans))
    return np.concatenate(orders), sets[(sets[:, 1] - sets[:, 0]).argsort(kind="stable")]


def _common_values(genomes: Genomes) -> Array:
    """For each gene, a value that many have: the most frequent among those of the last few genomes."""
    candidates = genomes[-8:]
    counts = np.array([(genomes == candidate).sum(axis=0) for candidate in candidates])
    return np.asarray(candidates[counts.argmax(axis=0), np.arange(genomes.shape[1])])


def _distances(bits: Array) -> Floats:
    """For each pair of columns in SciPy's order, 1 - mutual information / joint entropy."""
    rows, columns = bits.shape
    table = bits.astype(np.float32)
    together = (table.T @ table).astype(np.int64)  # whole numbers, so exact in any order of summation
    shares = np.arange(1, rows + 1) / rows
    terms = np.append(0.0, np.round(-shares * np.log(shares), 12))  # the last digits vary with the processor
    ones = together.diagonal()
    first, second = np.triu_indices(columns, 1)
    both, alone = together[first, second], terms[ones] + terms[rows - ones]
    joint = terms[both] + terms[ones[first] - both] + terms[ones[second] - both]
    joint += terms[rows - ones[first] - ones[second] + both]
    return np.asarray(np.maximum(2 - (alone[first] + alone[second]) / joint, 0.0))


def _tree(distances: Floats) -> tuple[Indices, Indices]:
    """Cluster by average distance. Left out are the whole, single genes, and parts that never vary alone."""
    from scipy.cluster.hierarchy import linkage

    merges = linkage(distances, "average").tolist()
    leaves = len(merges) + 1
    sizes = [1] * leaves + [int(size) for *_, size in merges]
    starts, sets = [0] * len(sizes), []
    for node in reversed(range(leaves, len(sizes))):
        left, right, distance, _ = merges[node - leaves]
        starts[int(left)], starts[int(right)] = starts[node], starts[node] + sizes[int(left)]
        if distance > _SAME:
            sets += [
                (starts[part], starts[part] + sizes[part])
                for part in (int(left), int(right))
                if part >= leaves
            ]
    return np.argsort(starts[:leaves]), np.array(sets, np.int64).reshape(-1, 2)
