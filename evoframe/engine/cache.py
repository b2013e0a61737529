"""Remember outcomes, so that no genome is evaluated twice."""

from hashlib import blake2b
from itertools import islice

import numpy as np

from evoframe.engine.state import Brood
from evoframe.ground.arrays import Array

CAPACITY = 200_000  # about 30 MB, whatever the genome's length; the oldest entries go first


def recall(cache: dict[bytes, bytes], brood: Brood) -> Brood:
    """Fill in the outcomes that are known, and leave only one of each set of twins waiting."""
    twins = np.arange(len(brood.genomes))
    first_rows: dict[bytes, int] = {}
    for row in np.flatnonzero(brood.waiting).tolist():
        key = _digest(brood.genomes[row])
        if key in cache:
            brood.outcomes[row] = np.frombuffer(cache[key])
        else:
            twins[row] = first_rows.setdefault(key, row)
        brood.waiting[row] = first_rows.get(key) == row
    return brood._replace(twins=twins)


def remember(cache: dict[bytes, bytes], brood: Brood) -> None:
    """Give twins their outcomes, and store those of the whole brood."""
    brood.outcomes[:] = brood.outcomes[brood.twins]
    for genome, outcome in zip(brood.genomes, brood.outcomes, strict=True):
        cache[_digest(genome)] = outcome.tobytes()
    for key in list(islice(cache, max(0, len(cache) - CAPACITY))):
        del cache[key]


def _digest(genome: Array) -> bytes:
    return blake2b(genome.tobytes(), digest_size=16).digest()
