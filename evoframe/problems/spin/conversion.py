"""Terms from the objects that other libraries use: matrices, dicts and NetworkX graphs."""

from collections.abc import Hashable, Mapping
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from evoframe.compute.arrays import Array, Floats
from evoframe.errors import short_repr, wrong
from evoframe.io.limits import LARGEST_NUMBER, require_memory
from evoframe.problems.spin.rows import narrowed, strips, suits_dense
from evoframe.problems.spin.terms import TermMatrix, Terms

_BYTES_PER_SPIN = 200
_BYTES_PER_ENTRY = 4  # of a dense matrix of small whole numbers; floats need up to five times as much


class Labelled(NamedTuple):
    terms: Terms  # as they were given: a pair may come more than once
    labels: list[Hashable] | None  # None for a matrix, whose indices are its labels


def summed(terms: Terms) -> Terms:
    """Each unordered pair once, with the sum of its weights."""
    pairs, places = np.unique(terms.pair_numbers(), return_inverse=True)
    weights = np.bincount(places, terms.weights, len(pairs)).astype(np.float64)
    return Terms(terms.size, pairs // terms.size, pairs % terms.size, weights)


def entries(key: str, source: Any) -> Labelled:
    """Every entry of a square matrix, a `{(u, v): weight}` dict, or a graph's edges."""
    if hasattr(source, "edges") and hasattr(source, "nodes"):
        edges = list(source.edges(data="weight", default=1))
        return _from_pairs(key, [edge[:2] for edge in edges], [edge[2] for edge in edges], list(source.nodes))
    if isinstance(source, Mapping) and not hasattr(source, "tocoo"):
        for pair in source:
            if not isinstance(pair, tuple) or len(pair) != 2:
                raise wrong(key, f"must have pairs (u, v) as its keys, got {short_repr(pair)}")
        labels = in_order([label for pair in source for label in pair])
        return _from_pairs(key, list(source), list(source.values()), labels)
    return Labelled(_from_matrix(key, source), None)


def bonds(key: str, source: Any) -> Labelled:
    """Like `entries`, but a matrix holds each bond once: it is symmetric, or one triangle of that."""
    terms, labels = entries(key, source)
    if labels is not None:
        return Labelled(terms, labels)
    upper, lower = terms.first < terms.second, terms.first > terms.second
    if upper.any() and lower.any():
        gaps = summed(terms._replace(weights=terms.weights * (upper.astype(int) - lower)))
        uneven = np.flatnonzero(np.abs(gaps.weights) > 1e-12 * np.abs(summed(terms).weights))
        if len(uneven):
            raise _asymmetry(key, *(column[uneven[0]] for column in gaps[1:]))
        terms = terms.only(~lower)
    return Labelled(terms, None)


def dense_terms(key: str, source: Any, each_bond_once: bool) -> TermMatrix | None:
    """What `entries` or `bonds` would give, summed, if this is a dense array; with no list of its terms."""
    if isinstance(source, Mapping) or hasattr(source, "tocoo") or hasattr(source, "edges"):
        return None
    is_plain = isinstance(source, np.ndarray) and source.dtype.kind in "biuf"
    matrix = np.asarray(source) if is_plain else _numbers(key, source)
    if matrix.ndim != 2 or not matrix.size or len(matrix) != matrix.shape[1]:
        return None
    if not suits_dense(len(matrix), 2 * np.count_nonzero(matrix)):
        return None
    require_memory(_BYTES_PER_ENTRY * matrix.size, f"a matrix of {len(matrix)} variables")
    if not -(2**53) < float(matrix.min()) <= float(matrix.max()) < 2**53:
        matrix = _numbers(key, matrix)
    is_mirrored = each_bond_once and _has_upper_triangle(matrix) and _has_upper_triangle(matrix.T)
    pairs = np.concatenate(
        [narrowed(_pair_weights(key, matrix, rows, is_mirrored)) for rows in strips(len(matrix))]
    )
    terms = TermMatrix(pairs, matrix.diagonal().astype(np.float64))
    return terms if suits_dense(len(pairs), np.count_nonzero(pairs)) else None


def _has_upper_triangle(matrix: Array) -> bool:
    return any(np.triu(matrix[rows], rows.start + 1).any() for rows in strips(len(matrix)))


def _pair_weights(key: str, matrix: Array, rows: slice, is_mirrored: bool) -> Floats:
    own, facing = matrix[rows].astype(np.float64, order="C"), matrix[:, rows].T.astype(np.float64, order="C")
    if not is_mirrored:
        own += facing
    elif not np.array_equal(own, facing):
        for row, column in np.argwhere(np.abs(own - facing) > 1e-12 * np.abs(own + facing))[:1]:
            raise _asymmetry(key, rows.start + row, column, own[row, column] - facing[row, column])
        own = np.triu(own, rows.start) + np.tril(facing, rows.start - 1)
    np.fill_diagonal(own[:, rows], 0)
    return own


def _asymmetry(key: str, row: int, column: int, gap: float) -> Exception:
    places = f"[{row}, {column}] and [{column}, {row}]"
    return wrong(key, f"must be symmetric or triangular, but {places} differ by {abs(gap):g}")


def with_fields(couplings: Labelled, fields: Any) -> Labelled:
    """Add fields, given as a dict by label, or as a sequence in the order of the spins."""
    terms, labels = couplings
    if isinstance(fields, Mapping):
        known: list[Hashable] = labels if labels is not None else list(range(terms.size))
        every = (
            in_order([*known, *fields])
            if known == in_order(known)
            else list(dict.fromkeys([*known, *fields]))
        )
        if labels is None and len(every) > terms.size:
            stranger = next(label for label in fields if label not in range(terms.size))
            raise wrong("fields", f"names {short_repr(stranger)}, but the matrix has {terms.size} rows")
        place = {label: index for index, label in enumerate(every)}
        moved = np.array([place[label] for label in known], np.int64)
        terms = Terms(len(every), moved[terms.first], moved[terms.second], terms.weights)
        sites, labels = (
            np.array([place[label] for label in fields], np.int64),
            None if labels is None else every,
        )
        weights = _numbers("fields", list(fields.values()))
    else:
        weights = _numbers("fields", fields)
        if weights.ndim == 1 and labels is not None and set(labels) <= set(range(len(weights))):
            return with_fields(couplings, dict(enumerate(weights.tolist())))
        sites = np.arange(terms.size)
    if weights.shape != sites.shape:
        raise wrong(
            "fields", f"must hold one number for each of {len(sites)} spins, got shape {weights.shape}"
        )
    first, second = np.append(terms.first, sites), np.append(terms.second, sites)
    return Labelled(Terms(terms.size, first, second, np.append(terms.weights, weights)), labels)


def in_order(labels: list[Hashable]) -> list[Hashable]:
    """Each label once: whole numbers in rising order, anything else as it first appears."""
    distinct: list[Any] = list(dict.fromkeys(labels))
    return sorted(distinct) if all(isinstance(label, Integral) for label in distinct) else distinct


def _from_pairs(key: str, pairs: list[Any], weights: list[Any], labels: list[Hashable]) -> Labelled:
    place = {label: index for index, label in enumerate(labels)}
    first, second = (np.array([place[pair[end]] for pair in pairs], np.int64) for end in (0, 1))
    numbers = _numbers(key, weights, pairs)
    if numbers.ndim != 1:
        raise wrong(key, f"must have a single number as each weight, got {short_repr(weights[0])}")
    return Labelled(Terms(len(labels), first, second, numbers), labels)


def _from_matrix(key: str, source: Any) -> Terms:
    is_sparse = hasattr(source, "tocoo")
    matrix: Any = source.tocoo() if is_sparse else _numbers(key, source)
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise wrong(key, f"must be a square matrix, a dict of pairs or a graph, got shape {matrix.shape}")
    size = int(matrix.shape[0])
    require_memory(_BYTES_PER_SPIN * size, f"{size} variables")
    rows, columns = (matrix.row, matrix.col) if is_sparse else matrix.nonzero()
    weights = (
        _numbers(key, matrix.data, np.column_stack([rows, columns])) if is_sparse else matrix[rows, columns]
    )
    terms = Terms(size, rows.astype(np.int64), columns.astype(np.int64), weights)
    return terms.only(weights != 0)


def _numbers(key: str, given: Any, places: Any = None) -> Floats:
    """Real, finite numbers that float64 holds; whole ones exactly."""
    try:
        raw = np.asarray(given)
        if raw.dtype.kind not in "biufO":
            raise TypeError
        numbers = raw.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise wrong(key, f"must hold real numbers, got {short_repr(given)}") from None
    for index in map(tuple, np.argwhere(~(np.abs(numbers) < 2**53)).tolist()):
        value = raw[index].item() if raw.dtype.kind != "O" else raw[index]
        place = short_repr(list(index) if places is None else places[index[0]])
        if not abs(numbers[index]) <= LARGEST_NUMBER:
            raise wrong(
                key, f"must hold finite numbers up to {LARGEST_NUMBER}, got {short_repr(value)} at {place}"
            )
        if isinstance(value, int) and int(numbers[index]) != value:
            raise wrong(key, f"holds {value} at {place}, which a 64-bit float would round")
    return numbers
