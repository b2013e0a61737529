"""Recognise the genomes that a user tells among those that are out."""

import numpy as np

from evoframe.compute.arrays import Genomes, Indices, Mask
from evoframe.core.space import Space
from evoframe.genomes.fingerprints import fingerprints

# Distances between genomes: what decoding and encoding leave, and what float32 or a text file does.
_SAME, _ROUNDED = 1e-14, 1e-4


def matches(space: Space, told: Genomes, out: Genomes) -> tuple[Indices, Mask]:
    """For each told genome: its row in `out`, which no other gets, or -1; and whether it is unchanged."""
    told, out = space.canonical(told), space.canonical(out)
    prints, is_left = fingerprints(out), np.ones(len(out), np.bool_)
    rows, gaps = np.full(len(told), -1), np.full(len(told), np.inf)
    for place, own in enumerate(fingerprints(told)):
        if len(equal := np.flatnonzero(is_left & (prints == own))):
            rows[place], gaps[place], is_left[equal[0]] = equal[0], 0.0, False
    for place in np.flatnonzero(rows < 0).tolist() if told.dtype == np.float64 else ():
        left = np.flatnonzero(is_left)
        if (
            len(left)
            and (distances := space.distances(out[left], told[[place] * len(left)])).min() <= _ROUNDED
        ):
            rows[place], gaps[place] = left[distances.argmin()], distances.min()
            is_left[rows[place]] = False
    return rows, gaps <= _SAME
