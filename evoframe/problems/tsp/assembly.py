"""A child in the making: its parent's tour with a few edges changed, in time that follows the change."""

from typing import NamedTuple

import numpy as np

from evoframe.compute.arrays import Array
from evoframe.compute.kernels import kernel
from evoframe.problems.tsp.distances import Metric, distance

_FIRST_NEIGHBOURS = 10  # the others are tried only when none of these leaves the subtour


class Draft(NamedTuple):
    """Cutting the parent's edges leaves stretches of its tour, which new edges join into subtours."""

    tour: Array  # the parent
    places: Array  # of each city in it
    links: Array  # each city's two neighbours in the child
    cuts: Array  # the sorted places before which the tour is cut; each begins a stretch
    subtours: Array  # the one that each stretch lies in
    sizes: Array  # of each subtour, or 0 once merged
    members: Array  # of the subtour being merged
    inside: Array  # whether a city is among them
    touched: Array  # the cities whose links may have changed, perhaps with repeats


@kernel
def new_draft(tour: Array) -> Draft:
    """Room to work in."""
    size = len(tour)
    rows = np.empty((6, size), np.int32)
    for place in range(size):
        rows[0, tour[place]], rows[5, place] = place, 0
    links, touched = np.empty((size, 2), np.int32), np.empty(4 * size, np.int32)
    return Draft(tour, rows[0], links, rows[1], rows[2], rows[3], rows[4], rows[5], touched)


@kernel
def assemble(metric: Metric, neighbours: Array, draft: Draft, cycle: Array) -> int:
    """Trade the parent's edges on an alternating cycle for its mate's, and join the subtours that result.

    Returns the number of cities touched.
    """
    links, sizes = draft.links, draft.sizes
    for step in range(len(cycle)):
        before, city, after = cycle[step - 1], cycle[step], cycle[(step + 1) % len(cycle)]
        lost, gained = (before, after) if step & 1 else (after, before)
        _relink(links, city, lost, gained)
        draft.touched[step] = city
    touched, stretches = len(cycle), len(cycle) // 2
    _cut(draft, cycle)
    subtours = _trace_subtours(draft, stretches)
    for _ in range(subtours - 1):
        smallest = _smallest(sizes, subtours)
        _list_members(draft, stretches, smallest)
        city, beside, near, other = _cheapest_join(metric, neighbours, draft, sizes[smallest])
        for end, lost, gained in (
            (city, beside, near),
            (beside, city, other),
            (near, other, city),
            (other, near, beside),
        ):
            _relink(links, end, lost, gained)
            draft.touched[touched] = end
            touched += 1
        _absorb(draft, stretches, smallest, draft.subtours[_stretch_of(draft, stretches, near)])
    return touched


@kernel
def _relink(links: Array, city: int, lost: int, gained: int) -> None:
    links[city, 0 if links[city, 0] == lost else 1] = gained


@kernel
def _cut(draft: Draft, cycle: Array) -> None:
    """Shell's sort: most cycles are tiny, and a few have thousands of edges."""
    cuts, count = draft.cuts, len(cycle) // 2
    for edge in range(count):
        first, second = draft.places[cycle[2 * edge]], draft.places[cycle[2 * edge + 1]]
        cuts[edge] = max(first, second) if abs(first - second) == 1 else 0
    gap = count
    while gap > 1:
        gap = (gap + 1) // 3
        for edge in range(gap, count):
            cut, hole = cuts[edge], edge
            while hole >= gap and cuts[hole - gap] > cut:
                cuts[hole] = cuts[hole - gap]
                hole -= gap
            cuts[hole] = cut


@kernel
def _stretch_of(draft: Draft, stretches: int, city: int) -> int:
    place, low, high = draft.places[city], -1, stretches
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if draft.cuts[middle] <= place else (low, middle)
    return low if low >= 0 else stretches - 1


@kernel
def _span(draft: Draft, stretches: int, stretch: int) -> tuple[int, int]:
    """A range of places. The last stretch wraps round the tour's end, and so begins below zero."""
    if stretch == stretches - 1:
        return draft.cuts[stretch] - len(draft.tour), draft.cuts[0]
    return draft.cuts[stretch], draft.cuts[stretch + 1]


@kernel
def _trace_subtours(draft: Draft, stretches: int) -> int:
    """Follow each subtour a whole stretch at a time. Returns their number."""
    tour, links, subtours = draft.tour, draft.links, draft.subtours
    for stretch in range(stretches):
        subtours[stretch] = -1
    count = 0
    for origin in range(stretches):
        if subtours[origin] >= 0:
            continue
        stretch, city = origin, tour[draft.cuts[origin]]
        previous = links[city, 0]
        draft.sizes[count] = 0
        while subtours[stretch] < 0:
            start, stop = _span(draft, stretches, stretch)
            subtours[stretch] = count
            draft.sizes[count] += stop - start
            if stop - start > 1:
                forward = city == tour[start]
                previous, city = (
                    (tour[stop - 2], tour[stop - 1]) if forward else (tour[start + 1], tour[start])
                )
            previous, city = city, links[city, 1 if links[city, 0] == previous else 0]
            stretch = _stretch_of(draft, stretches, city)
        count += 1
    return count


@kernel
def _smallest(sizes: Array, subtours: int) -> int:
    smallest = 0
    for subtour in range(subtours):
        if sizes[subtour] and (sizes[subtour] < sizes[smallest] or not sizes[smallest]):
            smallest = subtour
    return smallest


@kernel
def _list_members(draft: Draft, stretches: int, subtour: int) -> None:
    count = 0
    for stretch in range(stretches):
        if draft.subtours[stretch] == subtour:
            start, stop = _span(draft, stretches, stretch)
            for place in range(start, stop):
                draft.members[count], draft.inside[draft.tour[place]] = draft.tour[place], 1
                count += 1


@kernel
def _absorb(draft: Draft, stretches: int, subtour: int, host: int) -> None:
    for member in range(draft.sizes[subtour]):
        draft.inside[draft.members[member]] = 0
    for stretch in range(stretches):
        if draft.subtours[stretch] == subtour:
            draft.subtours[stretch] = host
    draft.sizes[host] += draft.sizes[subtour]
    draft.sizes[subtour] = 0


@kernel
def _cheapest_join(
    metric: Metric, neighbours: Array, draft: Draft, members: int
) -> tuple[int, int, int, int]:
    """An edge of the subtour and an edge outside it, to be replaced by two that join their ends in order."""
    links, inside, known = draft.links, draft.inside, neighbours.shape[1]
    stranger = draft.members[0]
    cheapest, join = np.inf, (stranger, stranger, stranger, stranger)
    for attempt in range(3):
        if attempt == 2:  # a cluster so remote that all its neighbours are its own
            stranger = np.int32(_nearest_outside(metric, inside, stranger))
        for member in range(members):
            city = draft.members[member]
            for rank in range(1 if attempt == 2 else known if attempt else min(known, _FIRST_NEIGHBOURS)):
                near = stranger if attempt == 2 else neighbours[city, rank]
                if inside[near]:
                    continue
                bridge = distance(metric, city, near)
                for own_side in range(2):
                    beside = links[city, own_side]
                    opening = bridge - distance(metric, city, beside)
                    for far_side in range(2):
                        other = links[near, far_side]
                        cost = opening + distance(metric, beside, other) - distance(metric, near, other)
                        if cost < cheapest:
                            cheapest, join = cost, (city, beside, near, other)
        if cheapest < np.inf:
            break
    return join


@kernel
def _nearest_outside(metric: Metric, inside: Array, city: int) -> int:
    shortest, nearest = np.inf, city
    for other in range(len(inside)):
        if not inside[other] and distance(metric, city, other) < shortest:
            shortest, nearest = distance(metric, city, other), other
    return nearest
