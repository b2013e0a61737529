"""Remember outcomes, so that no genome is evaluated twice."""

from hashlib import blake2b
from itertools import islice

import numpy as np

from evoframe.compute.arrays import Array
from evoframe.core.outcomes import widened
from evoframe.engine.state import Offspring

CAPACITY = 200_000  # about 30 MB, whatever the genome's length; the oldest entries go first


def recall(cache: dict[bytes, bytes], offspring: Offspring) -> Offspring:
    """Fill in the outcomes that are known, and leave only one of each set of twins waiting."""
    outcomes, twins = offspring.outcomes, np.arange(len(offspring.genomes))
    first_rows: dict[bytes, int] = {}
    for row in np.flatnonzero(offspring.waiting).tolist():
        key = digest(offspring.genomes[row])
        if key in cache:
            known = np.frombuffer(cache[key])[None]
            outcomes = widened(outcomes, known.shape[1])
            outcomes[row] = widened(known, outcomes.shape[1])
        else:
            twins[row] = first_rows.setdefault(key, row)
        offspring.waiting[row] = first_rows.get(key) == row
    return offspring._replace(outcomes=outcomes, twins=twins)


def remember(cache: dict[bytes, bytes], offspring: Offspring) -> None:
    """Give twins their outcomes, and store those of the whole offspring."""
    offspring.outcomes[:] = offspring.outcomes[offspring.twins]
    for genome, outcome in zip(offspring.genomes, offspring.outcomes, strict=True):
        cache[digest(genome)] = outcome.tobytes()
    for key in list(islice(cache, max(0, len(cache) - CAPACITY))):
        del cache[key]


def digest(genome: Array) -> bytes:
    return blake2b(genome.tobytes(), digest_size=16).digest()
