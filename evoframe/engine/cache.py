"""Remember outcomes, so that no genome is evaluated twice."""

from hashlib import blake2b
from itertools import islice

import numpy as np

from evoframe.compute.arrays import Array
from evoframe.engine.state import Offspring

CAPACITY = 200_000  # about 30 MB, whatever the genome's length; the oldest entries go first


def recall(cache: dict[bytes, bytes], offspring: Offspring) -> Offspring:
    """Fill in the outcomes that are known, and leave only one of each set of twins waiting."""
    twins = np.arange(len(offspring.genomes))
    first_rows: dict[bytes, int] = {}
    for row in np.flatnonzero(offspring.waiting).tolist():
        key = _digest(offspring.genomes[row])
        if key in cache:
            offspring.outcomes[row] = np.frombuffer(cache[key])
        else:
            twins[row] = first_rows.setdefault(key, row)
        offspring.waiting[row] = first_rows.get(key) == row
    return offspring._replace(twins=twins)


def remember(cache: dict[bytes, bytes], offspring: Offspring) -> None:
    """Give twins their outcomes, and store those of the whole offspring."""
    offspring.outcomes[:] = offspring.outcomes[offspring.twins]
    for genome, outcome in zip(offspring.genomes, offspring.outcomes, strict=True):
        cache[_digest(genome)] = outcome.tobytes()
    for key in list(islice(cache, max(0, len(cache) - CAPACITY))):
        del cache[key]


def _digest(genome: Array) -> bytes:
    return blake2b(genome.tobytes(), digest_size=16).digest()
