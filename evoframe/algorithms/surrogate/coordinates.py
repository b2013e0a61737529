"""Genomes as points that a model can be fitted to."""

import numpy as np

from evoframe.compute.arrays import Floats, Genomes
from evoframe.genomes.box import CHOICE, CONTINUOUS, Bounded

_OPTION = 0.5  # so that another option is about as far away as the other end of a range


def coordinate_count(space: Bounded) -> int:
    box = space.box
    spans = box.highs - box.lows
    return int(np.where(box.kinds == CHOICE, spans + 1, 1)[spans > 0].sum())


class Coordinates:
    """First each free number, from 0 to 1; then a coordinate for each option of each choice."""

    def __init__(self, space: Bounded) -> None:
        box = space.box
        is_free = box.highs > box.lows
        self.space = space
        self.numbers = np.flatnonzero(is_free & (box.kinds != CHOICE))
        # Named or discrete genes mostly have plateaus and distant rivals, so a search looks further afield.
        self.are_settings = space.has("composite") or bool((box.kinds[is_free] != CONTINUOUS).any())
        self._lows, self._highs = box.lows[self.numbers], box.highs[self.numbers]
        self._is_whole = box.kinds[self.numbers] != CONTINUOUS
        choices = np.flatnonzero(is_free & (box.kinds == CHOICE))
        options = [np.arange(box.lows[gene], box.highs[gene] + 1) for gene in choices]
        self._choices = np.repeat(choices, [len(each) for each in options])
        self._options = np.concatenate([np.empty(0), *options])
        self.count = len(self.numbers) + len(self._options)

    def points(self, genomes: Genomes) -> Floats:
        """Genomes that decode alike share a point."""
        genomes = self.space.canonical(genomes)
        numbers = (genomes[:, self.numbers] - self._lows) / (self._highs - self._lows)
        return np.hstack((numbers, _OPTION * (genomes[:, self._choices] == self._options)))

    def genomes(self, points: Floats, like: Genomes) -> Genomes:
        """The nearest valid numbers. The choices are those of `like`: one genome, or one for each point."""
        shares = points[:, : len(self.numbers)].clip(0, 1)
        numbers = self._lows + shares * (self._highs - self._lows)
        numbers = np.where(self._is_whole, np.rint(numbers) + 0.0, numbers)
        genomes = np.broadcast_to(like, (len(points), like.shape[-1])).copy()
        genomes[:, self.numbers] = numbers.clip(self._lows, self._highs)
        return genomes
