"""Guess a model's constraints from its strong couplings, and check each guess against local optima.

A penalty on bits that are on together shows as positive couplings that are the strongest of their rows, or
that share one value. It is a constraint if descent from random states always comes to respect it.
"""

from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np

from evoframe.compute.arrays import Array, Floats, Genomes, Indices, Mask
from evoframe.problems.spin.model import IsingModel
from evoframe.problems.spin.penalties.exclusions import Exclusions
from evoframe.problems.spin.penalties.grid import GridMoves, grid_in
from evoframe.problems.spin.penalties.groups import GroupMoves, cliques_in
from evoframe.problems.spin.penalties.moves import Bits, Moves
from evoframe.problems.spin.rows import EntryRule

_SAMPLE = 48  # bits on which a guess is tried before it costs a pass over the model
_SHARES = (0.999, 0.7, 0.45)  # of a row's strongest coupling; the objective may add to a penalty
_NEARLY_ALL = 0.9


def penalties_in(model: IsingModel, optima: Genomes) -> list[Moves]:
    """Moves for each kind of constraint that the local `optima` bear out."""
    is_mirrored = bool((optima > 0).mean() > 0.5)  # constraints leave most bits off, whichever gene that is
    linear = model.linear + 4 * model.fields if is_mirrored else model.linear
    genes = (model.down, 1) if is_mirrored else (1, model.down)
    return _Detector(Bits(model.rows, -4 * model.factor, linear, *genes), optima == genes[0]).found()


def _is_strong(sign: int, least: Floats, one: Array, other: Array, weight: Array) -> Mask:
    return np.asarray(sign * weight >= np.maximum(least[one], least[other]))


def _has_value(value: float, _one: Array, _other: Array, weight: Array) -> Mask:
    return np.asarray(np.abs(weight - float(value)) <= 1e-9 * abs(value))


class _Detector:
    def __init__(self, bits: Bits, optima: Mask) -> None:
        self._bits, self._optima, self._sign = bits, optima, 1 if bits.scale > 0 else -1
        used = np.flatnonzero(optima.any(axis=0))
        self._sample = np.random.default_rng(0).permutation(used)[:_SAMPLE].tolist()

    def found(self) -> list[Moves]:
        bits = self._bits
        groups: GroupMoves | None = None
        exclusive: list[tuple[float, EntryRule]] = []
        for rule in self._guesses():
            degree, are_apart, are_steady = self._tried(rule)
            if not (are_apart or are_steady):
                continue
            strong = bits.rows.mapped(rule).compacted()
            for site in self._sample[:3] if are_apart else ():
                if (cells := grid_in(strong, site)) is not None:
                    return [GridMoves(bits, cells)]
            groups = groups or self._groups(cliques_in(strong))
            exclusive += [(degree, rule)] if are_apart else []
        groups = groups or self._whole_group()
        exclusive.append((self._tried(self._is_never_worthwhile)[0], self._is_never_worthwhile))
        degree, rule = max(exclusive, key=lambda each: each[0])
        found: list[Moves] = [groups] if groups else []
        if degree >= 2:
            exclusions = Exclusions(bits, rule)
            if not groups or groups.pairs < _NEARLY_ALL * exclusions.count:
                found.append(exclusions)
        return found

    def _guesses(self) -> Iterator[EntryRule]:
        """Rules that tell which pairs carry a penalty."""
        sign = self._sign
        strongest = self._bits.rows.reduced(np.maximum, lambda _one, _other, weight: sign * weight)
        strongest[strongest == 0] = np.inf
        yield from (partial(_is_strong, sign, share * strongest) for share in _SHARES)
        sampled = np.concatenate([[0], *(sign * self._bits.rows.row(site)[1] for site in self._sample)])
        values, counts = np.unique(sampled[sampled > 0], return_counts=True)
        yield from (
            partial(_has_value, sign * value) for value in values[np.argsort(-counts, kind="stable")[:2]]
        )

    def _is_never_worthwhile(self, one: Array, other: Array, weight: Array) -> Mask:
        """Whether a pair costs at least what one of its bits can ever gain, which needs no check."""
        gain = np.minimum(self._most_gains[one], self._most_gains[other])
        return np.asarray((gain > 0) & (self._bits.scale * weight >= gain))

    @cached_property
    def _most_gains(self) -> Floats:
        rows, scale, linear, _, _ = self._bits
        rewards = rows.reduced(np.add, lambda _one, _other, weight: np.minimum(self._sign * weight, 0))
        return -linear - abs(scale) * rewards

    def _tried(self, rule: EntryRule) -> tuple[float, bool, bool]:
        """How the rule fares on the sampled bits, most of which must have partners by it.

        Returns a bit's mean number of partners, whether they are off in the optima where it is on, and
        whether all optima have about as many on among it and them.
        """
        degrees, apart, steady = [], [], []
        for site in self._sample:
            others, weights = self._bits.rows.row(site)
            partners = others[rule(np.asarray(site), others, weights)]
            if len(partners):
                own, theirs = self._optima[:, site], self._optima[:, partners].sum(axis=1)
                degrees.append(len(partners))
                apart.append(not theirs[own].any())
                steady.append(len(partners) > 1 and np.ptp(own + theirs) <= min(2, len(partners) // 16))
        if 2 * len(degrees) <= len(self._sample):
            return 0.0, False, False
        enough = _NEARLY_ALL * len(degrees)
        return float(np.mean(degrees)), sum(apart) >= enough, sum(steady) >= enough

    def _groups(self, group_of: Indices) -> GroupMoves | None:
        own_sizes = np.bincount(group_of)[group_of]
        # Any glass has some pairs with a bond that always holds.
        if np.mean(own_sizes > 2) < 0.25 and np.mean(own_sizes > 1) < _NEARLY_ALL:
            return None
        counts = np.median([np.bincount(group_of, optimum) for optimum in self._optima], axis=0)
        return GroupMoves(self._bits, group_of, counts)

    def _whole_group(self) -> GroupMoves | None:
        """A count over all bits, whose penalty may be too weak to stand out from the objective."""
        rows, counts = self._bits.rows, self._optima.sum(axis=1)
        if not self._sample or np.ptp(counts) > 2:
            return None
        if not rows.is_dense and len(rows.weights) < rows.size * (rows.size - 1):
            return None
        couplings = np.zeros((len(self._sample), rows.size))
        for line, site in zip(couplings, self._sample, strict=True):
            others, weights = rows.row(site)
            line[others] = self._sign * weights
        mean = couplings.mean()
        is_uniform = mean > 0 and np.std(couplings / mean) < 0.5
        return self._groups(np.zeros(rows.size, np.int64)) if is_uniform else None
