"""What is found out about a model before the search. Each part is worked out when it is first needed."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from evoframe.compute.arrays import Genomes
from evoframe.compute.threads import Threads
from evoframe.io.reading import counted
from evoframe.problems.spin.model import IsingModel
from evoframe.problems.spin.penalties.detection import penalties_in
from evoframe.problems.spin.penalties.moves import Kind, Moves
from evoframe.problems.spin.pilot import Energies, Freezing, crossover_gain, freezing
from evoframe.problems.spin.sparse.model import SparseModel
from evoframe.problems.spin.sparse.reduction import reduced

_OPTIMA = 8  # against which a guess at a constraint is checked
# Hubs have this many times the mean local field, and this share of all squared couplings. Chance gives a
# lattice or a random graph a tenth of that share or less.
_HUB, _HUBS_SHARE = 2.5, 0.01
_PILOT_ENTRIES = 4_000_000  # the model's entries, times the genomes of a step


class Pilot(NamedTuple):
    """What a short annealing by single flips has shown."""

    freezing: Freezing
    states: Genomes


class Survey:
    """`energies` gives H, up to a constant, for states of the model. A genome may have more `genes`."""

    def __init__(self, model: IsingModel, energies: Energies, genes: int) -> None:
        self.model, self._energies, self.genes = model, energies, genes
        self._freezings: dict[Kind, Freezing] = {}

    @cached_property
    def reduced(self) -> IsingModel:
        """What exact reduction leaves; the model itself if that is nearly all of it."""
        return reduced(self.model) if isinstance(self.model, SparseModel) else self.model

    @cached_property
    def penalties(self) -> dict[Kind, Moves]:
        model = self.model
        # Without fields, mirror images are equally good. Only an even split, which is dense, allows that.
        if not model.rows.weights.size or not (model.fields.any() or model.rows.is_dense):
            return {}
        optima = self._random(_OPTIMA)
        model.climb(optima, 0, None, Threads())
        return {moves.kind: moves for moves in penalties_in(model, optima)}

    @cached_property
    def hubs(self) -> float:
        """The `hubs` of thermal mutation."""
        sizes = self.reduced.site_scales / self.reduced.scale
        return 1.0 if np.square(sizes[sizes > _HUB]).sum() > _HUBS_SHARE * np.square(sizes).sum() else 0.0

    @cached_property
    def largest_field(self) -> float:
        """The size of the largest local field, over the mean."""
        return float(self.reduced.site_scales.max(initial=0)) / self.reduced.scale

    @cached_property
    def pilot(self) -> Pilot:
        model = self.reduced
        count = self._affordable(4, 16, 8) if model.rows.is_dense else self._affordable(16, 64, 8)
        states = self._random(count)

        def sweep(
            genomes: Genomes, temperature: float, sweeps: int, seed: np.uint64, threads: Threads
        ) -> float:
            return model.sweep(genomes, temperature, self.hubs, sweeps, seed, threads)

        return Pilot(freezing(sweep, self._energies, states, model.searched, model.scale), states)

    @cached_property
    def crossover_gain(self) -> float:
        states = self.pilot.states[: self._affordable(4, 64, 4)].copy()
        self.model.climb(states, 0, None, Threads())
        return crossover_gain(self.reduced, self._energies, states, self._affordable(1, 12, 0.25))

    def freezing_of(self, kind: Kind) -> Freezing:
        """Under the moves that keep this kind of constraint."""
        if kind not in self._freezings:
            moves, states = self.penalties[kind], self._random(self._affordable(4, 8, 4))
            least_loss = 0.0 if kind == "groups" else 0.05  # hot groups break, and lose mostly penalty
            self._freezings[kind] = freezing(
                moves.sweep, self._energies, states, slice(None), moves.scale, least_loss
            )
        return self._freezings[kind]

    def findings(self) -> list[str]:
        model, left = self.model, self.reduced.size
        bonds = int(np.count_nonzero(model.rows.weights)) // 2
        storage = "dense" if model.rows.is_dense else "sparse"
        lines = [f"{counted(model.size, 'spin')} and {counted(bonds, 'bond')}, stored as {storage}"]
        if model.size < self.genes:
            lines.append(f"the other {self.genes - model.size} variables have no term, and keep any value")
        if left < model.size:
            lines.append(f"exact reduction leaves {left} of the spins")
        if self.hubs:
            lines.append(f"hubs, with local fields of up to {self.largest_field:.2g} times the mean")
        return lines + [f"a penalty for {moves.describe()}" for moves in self.penalties.values()]

    def _affordable(self, least: int, most: int, share: float) -> int:
        """A number of genomes that keeps the pilot short: `share` times `_PILOT_ENTRIES` in all."""
        return int(np.clip(share * _PILOT_ENTRIES / max(1, self.model.rows.weights.size), least, most))

    def _random(self, count: int) -> Genomes:
        ups = np.random.default_rng(0).integers(2, size=(count, self.model.size), dtype=np.int8)
        return ups + (1 - ups) * np.int8(self.model.down)
