"""What the genomes share that are made of other genomes."""

from abc import abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from evoframe.compute.arrays import Floats, Genomes
from evoframe.core.declarations import choose
from evoframe.core.space import Space, Trait, combinations, count_of
from evoframe.genomes.box import Bounded, Box
from evoframe.genomes.parts import Part


class Composite(Bounded):
    """Named parts, stored side by side."""

    dtype = np.float64
    traits = ("positional", "bounded", "composite")  # the first two only if its parts allow

    @abstractmethod
    def make_parts(self) -> Mapping[str, Space]:
        """Each part's name and space."""

    @property
    def parts(self) -> dict[str, Part]:
        return self._parts

    @cached_property
    def _parts(self) -> dict[str, Part]:
        parts, start = {}, 0
        for name, space in self.make_parts().items():
            parts[name] = Part(name, space, slice(start, start + space.genes))
            start += space.genes
        return parts

    @cached_property
    def _traits(self) -> set[Trait]:
        traits = set[Trait](self.traits)
        if not all(part.fits_a_box for part in self.parts.values()):
            traits.discard("bounded")
        if not all(part.space.has("positional") for part in self.parts.values()):
            traits.discard("positional")
        return traits

    @cached_property
    def _genes(self) -> int:
        return sum(part.space.genes for part in self.parts.values())

    @cached_property
    def _joined(self) -> dict[tuple[str, ...], Part]:
        return {}

    def has(self, trait: Trait) -> bool:
        return trait in self._traits

    @property
    def genes(self) -> int:
        return self._genes

    def joined(self, names: tuple[str, ...]) -> Part:
        """Several parts as one `Mixed`, for an operator that varies them together."""
        if names not in self._joined:
            columns = np.concatenate([np.arange(self.genes)[self.parts[name].columns] for name in names])
            keys = {"name": "mixed", "variables": {name: self.parts[name].space for name in names}}
            space = choose(Space, keys)  # type: ignore[type-abstract]
            self._joined[names] = Part(", ".join(names), space, columns)
        return self._joined[names]

    def make_box(self) -> Box:
        boxes = [part.box() for part in self.parts.values()]
        return Box(
            *map(np.concatenate, zip(*((box.lows, box.highs, box.kinds) for box in boxes), strict=True))
        )

    def sample(self, count: int, rng: np.random.Generator) -> Genomes:
        if self.has("bounded"):
            return super().sample(count, rng)
        genomes = np.empty((count, self.genes))
        for part in self.parts.values():
            part.write(genomes, part.space.sample(count, rng))
        return genomes

    def canonical(self, genomes: Genomes) -> Genomes:
        if self._parts_with_twins:
            genomes = genomes.copy()
        for part in self._parts_with_twins:
            part.write(genomes, part.space.canonical(part.read(genomes)))
        return genomes

    @cached_property
    def _parts_with_twins(self) -> list[Part]:
        """Those whose `canonical` does more than hand back what it is given."""
        probes = {part: part.space.sample(1, np.random.default_rng(0)) for part in self.parts.values()}
        return [part for part, probe in probes.items() if part.space.canonical(probe) is not probe]

    def count(self) -> int | None:
        return combinations(count_of(part.space) for part in self.parts.values())

    def distances(self, first: Genomes, second: Genomes) -> Floats:
        if self.has("bounded"):
            return super().distances(first, second)
        gaps = [part.space.distances(part.read(first), part.read(second)) for part in self.parts.values()]
        return np.asarray(np.mean(gaps, axis=0))

    def defaults(self) -> dict[str, Any]:
        if self.has("bounded"):
            return super().defaults()
        # Parts that depend on each other make local optima. The moves to try grow as the square of the genes.
        restart = {"patience": 20 + self.genes**2 // 20, "tolerance": 0.01}
        return super().defaults() | {
            "population": 30,
            "crossover": "by_part",
            "mutation": "by_part",
            "restart": restart,
        }
