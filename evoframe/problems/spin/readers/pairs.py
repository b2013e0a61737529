"""From columns of indices to terms, with each pair once."""

import numpy as np

from evoframe.compute.arrays import Floats, Indices
from evoframe.io.tables import Table, first_true
from evoframe.problems.spin.conversion import summed
from evoframe.problems.spin.readers.model import Source
from evoframe.problems.spin.terms import Terms

ENDS = "from|to|source|target|src|dst|head|tail|start|end|first|second|row|col(umn)?|von|nach"
INDEX = rf"[a-z]|[a-z]+_?[12ij]|(node|vertex|spin|site|qubit)[ _]?[ab12ijuv]|{ENDS}"
WEIGHTS = "(weight|value|coupling|coefficient)s?|bias|gewicht"
WEIGHT = f"w|q|(?-i:J)|{WEIGHTS}"
PAIR = {"i": INDEX, "j": INDEX}
TRIPLE = {**PAIR, "weight": WEIGHT}
_LARGEST_LABEL = 2**53


def pairs_in(body: Table, may_lack_weights: bool) -> list[Floats]:
    """The columns i, j and weight. If the first row has no weight, none has, and each is 1."""
    if may_lack_weights and len(body) and body.widths[0] == 2:
        return [*body.columns(PAIR), np.ones(len(body))]
    return body.columns(TRIPLE)


def within(body: Table, columns: list[Floats], size: int, base: int, why: str) -> Terms:
    """The terms of a model whose size is known. `why` is the start of a message about an index."""
    first, second = (body.whole(ends, f"{why}, so an index", base, size - 1 + base) for ends in columns[:2])
    return Terms(size, first - base, second - base, columns[2].copy())


def by_label(body: Table, columns: list[Floats]) -> tuple[Terms, list[int]]:
    """The terms of a model whose variables are just the numbers that occur, and those in rising order."""
    ends = [body.whole(column, "an index", 0, _LARGEST_LABEL) for column in columns[:2]]
    labels, places = _distinct(np.concatenate(ends))
    return Terms(len(labels), places[: len(body)], places[len(body) :], columns[2].copy()), labels.tolist()


def _distinct(numbers: Indices) -> tuple[Indices, Indices]:
    """As `np.unique` with its inverse, but without a sort where the numbers are few enough to tick off."""
    if numbers.max() > 4 * len(numbers):
        return np.unique(numbers, return_inverse=True)
    occurs = np.bincount(numbers) > 0
    return np.flatnonzero(occurs), (np.cumsum(occurs) - 1)[numbers]


def check_count(head: Table, promised: int, found: int, things: str = "rows") -> None:
    """Refuse more or fewer rows than a count line promises."""
    if promised != found:
        hint = "; is the file truncated?" if promised > found else ""
        raise head.fault(0, f"this count line promises {promised} {things}, but {found} follow{hint}")


def has_repeats(terms: Terms) -> bool:
    """Whether any pair comes twice, in either direction. Asking is much cheaper than adding them up."""
    pairs = np.sort(_pair_numbers(terms))
    return bool((pairs[1:] == pairs[:-1]).any())


def _pair_numbers(terms: Terms) -> Indices:
    low, high = np.minimum(terms.first, terms.second), np.maximum(terms.first, terms.second)
    return np.asarray(low * terms.size + high)


def listed_once(source: Source, terms: Terms, body: Table) -> Terms:
    """A whole symmetric matrix counts once. Any other repeat could be a sum or a slip, and is refused.

    With `off_diagonal: once` every row is an entry of Q, so the two directions of a pair add up.
    """
    if not has_repeats(terms):
        return terms
    first, second, pairs = terms.first, terms.second, _pair_numbers(terms)
    order = np.argsort(2 * pairs + (first > second), kind="stable")
    repeats = np.flatnonzero(np.diff(pairs[order]) == 0)
    earlier, later = np.sort([order[repeats], order[repeats + 1]], axis=0)
    if (repeat := first_true(first[earlier] == first[later])) is not None:
        also = f"this pair is also on line {body.lines[earlier[repeat]]}"
        raise body.fault(later[repeat], f"{also}; list it once, with its whole weight")
    if source.off_diagonal == "once":
        return summed(terms)
    _check_mirrored(terms, earlier, later, body, source.kind == "qubo")
    return terms.only(first <= second)


def _check_mirrored(terms: Terms, earlier: Indices, later: Indices, body: Table, may_add: bool) -> None:
    adding = ", or set off_diagonal: once to add the two" if may_add else ""
    if (repeat := first_true(terms.weights[earlier] != terms.weights[later])) is not None:
        also = f"this pair is also on line {body.lines[earlier[repeat]]}, with another weight"
        raise body.fault(later[repeat], f"{also}; list it once, with its whole weight{adding}")
    single = terms.first != terms.second
    single[earlier] = single[later] = False
    if (row := first_true(single)) is not None:
        raise body.fault(
            later[0],
            f"this pair is also on line {body.lines[earlier[0]]}, but the pair on line {body.lines[row]} is "
            f"listed only once; list all pairs once, or all in both directions{adding}",
        )


def counted_once(source: Source, terms: Terms, body: Table, head: Table, promised: int) -> Terms:
    """`listed_once` under a count line, which may count the rows or the pairs."""
    if promised > len(body):
        check_count(head, promised, len(body))
    terms = listed_once(source, terms, body)
    if promised != len(terms.weights):
        check_count(head, promised, len(body))
    return terms
