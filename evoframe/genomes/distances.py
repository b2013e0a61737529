"""How unlike two genomes are, from 0 to 1."""

import numpy as np

from evoframe.compute.arrays import Floats, Genomes
from evoframe.compute.kernels import kernel


def mismatches(first: Genomes, second: Genomes) -> Floats:
    """The share of positions at which each row differs from its counterpart."""
    shares = np.empty(len(first))
    _mismatches(np.ascontiguousarray(first), np.ascontiguousarray(second), shares)
    return shares


def mean_gaps(first: Genomes, second: Genomes, units: Floats) -> Floats:
    """The mean gap between each row's genes and its counterpart's, in each gene's unit and at most 1."""
    gaps = np.empty(len(first))
    _mean_gaps(np.ascontiguousarray(first), np.ascontiguousarray(second), units, gaps)
    return gaps


@kernel
def _mismatches(first: Genomes, second: Genomes, shares: Floats) -> None:
    rows, genes = first.shape
    for row in range(rows):
        count = 0
        for gene in range(genes):
            count += first[row, gene] != second[row, gene]
        shares[row] = count / genes


@kernel
def _mean_gaps(first: Genomes, second: Genomes, units: Floats, gaps: Floats) -> None:
    rows, genes = first.shape
    for row in range(rows):
        total = 0.0
        for gene in range(genes):
            total += min(1.0, abs(first[row, gene] - second[row, gene]) / units[gene])
        gaps[row] = total / genes
