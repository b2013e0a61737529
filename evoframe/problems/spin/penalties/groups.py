"""Groups of bits in which a penalty fixes how many are on: one-hot groups, and k of n."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from evoframe.compute.arrays import Array, Floats, Genomes, Indices
from evoframe.compute.kernels import kernel
from evoframe.compute.streams import next_bits, stream
from evoframe.compute.threads import is_raised
from evoframe.problems.spin.local_fields.bits import BitModel, add_row, local_fields, weight_between
from evoframe.problems.spin.penalties.moves import Bits, Moves
from evoframe.problems.spin.rows import Rows
from evoframe.problems.spin.thresholds import LAST_OFFSET


class _Layout(NamedTuple):
    sites: Indices  # group after group; a bit outside all groups is a group of its own
    bounds: Indices
    linear: Floats  # what each bit that is on adds to its group's penalty
    quadratic: Floats  # and each pair of them
    greatest_coupling: int


class GroupMoves(Moves):
    """A bit that is on changes places with another of its group.

    Single flips are tried too, at their full cost, so that a group finds its own count and then keeps it.
    """

    kind = "groups"

    def __init__(self, bits: Bits, group_of: Indices, counts: Floats) -> None:
        """`group_of` numbers the groups from 0, and `counts` says how many of each are typically on."""
        self._sites, self._sizes = np.argsort(group_of, kind="stable"), np.bincount(group_of)
        self._bounds, self._counts = np.append(0, self._sizes.cumsum()), counts
        heads = self._sites[self._bounds[:-1]]
        self._linear, pair_weights = np.where(self._sizes > 1, bits.linear[heads], 0), np.zeros(len(heads))
        for group in (self._sizes > 1).nonzero()[0]:
            columns, weights = bits.rows.row(heads[group])
            inside = np.sort(weights[group_of[columns] == group])
            pair_weights[group] = inside[len(inside) // 2] if len(inside) else 0
        self._quadratic = bits.scale * pair_weights
        rows = bits.rows.mapped(
            lambda one, other, weight: (
                weight - pair_weights[group_of[one]] * (group_of[one] == group_of[other])
            )
        )
        super().__init__(bits._replace(rows=rows, linear=bits.linear - self._linear[group_of]))

    @property
    def pairs(self) -> int:
        return int(self._sizes @ (self._sizes - 1)) // 2

    def describe(self) -> str:
        sizes, counts = self._sizes[self._sizes > 1], self._counts[self._sizes > 1]
        if len(sizes) == 1:
            return f"a fixed count of {counts[0]:.0f} among {sizes[0]} bits"
        kind = "one-hot groups" if counts.max() < 1.5 else "groups with a fixed count,"
        span = sizes[0] if sizes.min() == sizes.max() else f"{sizes.min()} to {sizes.max()}"
        return f"{len(sizes)} {kind} of {span} bits"

    def _kernel(self) -> tuple[Callable[..., None], _Layout]:
        penalties = self._linear / self.model.unit, self._quadratic / self.model.unit
        return _sweep_rows, _Layout(self._sites, self._bounds, *penalties, self.coupling_range[1])


def cliques_in(strong: Rows) -> Indices:
    """A number for each bit, which is shared where bits are all linked to each other and to no others."""
    sites = np.arange(strong.size)
    heads = np.maximum(sites, strong.reduced(np.maximum, lambda _one, other, link: other * link)).astype(
        np.int64
    )
    links = strong.reduced(np.add, lambda _one, _other, link: link)
    inside = strong.reduced(np.add, lambda one, other, link: link * (heads[one] == heads[other]))
    is_odd = (inside != links) | (links != np.bincount(heads)[heads] - 1)
    is_clique = np.bincount(heads, is_odd)[heads] == 0
    return np.unique(np.where(is_clique, heads, strong.size + sites), return_inverse=True)[1]


@kernel
def _sweep_rows(
    model: BitModel,
    layout: _Layout,
    genomes: Genomes,
    values: tuple[int, int],
    limits: Floats,
    sweeps: int,
    seed: np.uint64,
    counts: Indices,
    halt: Array,
    start: int,
    stop: int,
) -> None:
    starts, columns, weights, _, step, _, _ = model
    (_, bounds, linear, quadratic, greatest), (on, off) = layout, values
    # The penalty is a float, so a gain has to exceed its rounding.
    slack = 2.0**-40 if limits[0] < 0 else 0.0
    for member in range(start, stop):
        genes, state = genomes[member], stream(seed, member)
        sites, ones = _ones_first(genes, layout, on)
        fields = local_fields(model, genes, on)
        for _ in range(sweeps):
            state, bits = next_bits(state)
            cursor, rows = np.int64(bits) & LAST_OFFSET, 0
            for group in range(len(ones)):
                first, count = bounds[group], ones[group]
                for place in range(first, bounds[group + 1]):
                    site, is_on = sites[place], place < first + count
                    cursor, sign = (cursor + 2) & LAST_OFFSET, -1 if is_on else 1
                    penalty = linear[group] + quadratic[group] * (count - is_on)
                    partner = -1
                    if sign * (fields[site] + penalty) + slack * abs(penalty) <= limits[cursor]:
                        partner, count = first + count - is_on, count + sign
                    elif count and not is_on:
                        state, bits = next_bits(state)
                        partner = first + (np.int64(bits >> np.uint64(32)) * count >> 32)
                        other, limit = sites[partner], limits[cursor ^ 1]
                        cost = fields[site] - fields[other]
                        if (
                            cost - greatest > limit
                            or cost - step * weight_between(starts, columns, weights, other, site) > limit
                        ):
                            continue
                        genes[other] = off
                        add_row(starts, columns, weights, other, -step, fields)
                        rows += 1
                    if partner >= 0:
                        sites[place], sites[partner], genes[site] = sites[partner], site, off if is_on else on
                        add_row(starts, columns, weights, site, sign * step, fields)
                        rows += 1
                ones[group] = count
            counts[member, 0] += 2 * len(genes)
            counts[member, 1] += rows
            if is_raised(halt) or (rows == 0 and limits[0] < 0):
                break


@kernel
def _ones_first(genes: Array, layout: _Layout, on: int) -> tuple[Indices, Indices]:
    """The sites, with those that are on at the front of their group, and how many those are."""
    sites, ones = layout.sites.copy(), np.zeros(len(layout.linear), np.int64)
    for group in range(len(ones)):
        for place in range(layout.bounds[group], layout.bounds[group + 1]):
            if genes[sites[place]] == on:
                front = layout.bounds[group] + ones[group]
                sites[place], sites[front] = sites[front], sites[place]
                ones[group] += 1
    return sites, ones
