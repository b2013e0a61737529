"""QUBO matrices that carry constraints as penalties, from their textbook definitions."""

import numpy as np

import evoframe as ef


def penalise(matrix, bits, penalty, count=1):
    """Add penalty × (sum of the bits − count)², less its constant."""
    matrix[np.ix_(bits, bits)] += penalty
    matrix[bits, bits] -= 2 * count * penalty
    return matrix


def on_a_grid(matrix, rows, columns, penalty):
    """One bit in each row; in each column one, or at most one if there are more columns."""
    cells = np.arange(rows * columns).reshape(rows, columns)
    for row in cells:
        penalise(matrix, row, penalty)
    for column in cells.T:
        penalise(matrix, column, penalty, 1 if rows == columns else 0.5)
    return matrix


def assignment(rng, rows, columns, penalty):
    flows, distances = (np.triu(rng.integers(1, 5, (size, size)), 1) for size in (rows, columns))
    return on_a_grid(np.kron(flows, distances + distances.T).astype(float), rows, columns, penalty)


def tour(distances, penalty):
    cities = len(distances)
    return on_a_grid(np.kron(distances, np.roll(np.eye(cities), 1, axis=1)), cities, cities, penalty)


def colouring(edges, colours, penalty):
    matrix = np.kron(np.triu(edges, 1), np.eye(colours))
    for node in np.arange(len(matrix)).reshape(-1, colours):
        penalise(matrix, node, penalty)
    return matrix


def k_of_n(rng, size, count, penalty):
    return penalise(-np.triu(rng.random((size, size)), 1), np.arange(size), penalty, count)


def independent_set(rng, size, density, penalty):
    """With weights from 1 to 2."""
    return penalty * np.triu(rng.random((size, size)) < density, 1) - np.diag(1 + rng.random(size))


def overlapping(rng, size, groups, penalty):
    matrix = np.diag(rng.random(size))
    for _ in range(groups):
        penalise(matrix, rng.choice(size, 4, replace=False), penalty)
    return matrix


def shuffled(rng, matrix):
    order = rng.permutation(len(matrix))
    return matrix[np.ix_(order, order)]


def as_ising(matrix, on):
    """The same model, less a constant, in which a bit is 1 where its spin is `on`."""
    pairs = matrix + matrix.T - 2 * np.diag(matrix.diagonal())
    return ef.Ising(pairs / 4, on * (matrix.diagonal() / 2 + pairs.sum(axis=1) / 4), sign="plus")


def all_bits(size):
    return (np.arange(2**size)[:, None] >> np.arange(size) & 1).astype(np.int8)


def values(matrix, bits):
    return ((bits @ matrix) * bits).sum(axis=1)
