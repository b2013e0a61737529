"""A chance for each option of each unordered gene, learned as in PBIL (Baluja, 1994)."""

from typing import NamedTuple

import numpy as np

from evoframe.algorithms.cma_es.rates import parent_weights
from evoframe.compute.arrays import Floats, Genomes, Indices
from evoframe.genomes.box import CHOICE, Box

_RATE = 0.3  # of the chances, replaced in a generation; a higher one settles sooner, on less evidence


class ChoiceChances(NamedTuple):
    genes: Indices
    counts: Indices  # of each gene's options
    chances: Floats  # of the first gene's options, then the second's, and so on


def even_choices(box: Box) -> ChoiceChances:
    genes = np.flatnonzero((box.kinds == CHOICE) & (box.highs > box.lows))
    counts = (box.highs - box.lows + 1)[genes].astype(np.int64)
    return ChoiceChances(genes, counts, np.repeat(1 / counts, counts))


def sample(model: ChoiceChances, box: Box, children: Genomes, rng: np.random.Generator) -> None:
    """Fill in the children's choices. Some are drawn evenly, so that no option is ever lost."""
    genes, counts, chances = model
    evenly = min(0.15, 0.3 / len(genes))  # as often as whole numbers change at their least deviation
    edges = ((1 - evenly) * chances + evenly * np.repeat(1 / counts, counts)).cumsum()
    # Each gene's chances add up to 1, so gene g owns the stretch from g to g + 1.
    places = edges.searchsorted(np.arange(len(genes)) + rng.random((len(children), len(genes))))
    children[:, genes] = box.lows[genes] + np.clip(places - (counts.cumsum() - counts), 0, counts - 1)


def likeliest(model: ChoiceChances, box: Box) -> Floats:
    """The option of each gene that has the best chance."""
    chances = np.split(model.chances, model.counts.cumsum())[:-1]
    options: Floats = box.lows[model.genes] + [each.argmax() for each in chances]
    return options


def updated(model: ChoiceChances, box: Box, ranked: Genomes, share: float = _RATE) -> ChoiceChances:
    """The model moved by this share toward the best of the genomes, which come best first."""
    genes, counts, chances = model
    places = (ranked[:, genes] - box.lows[genes]).astype(np.int64) + (counts.cumsum() - counts)
    votes = np.bincount(places.ravel(), parent_weights(len(ranked)).repeat(len(genes)), len(chances))
    return model._replace(chances=(1 - share) * chances + share * votes)
