"""Random spin glasses."""

import math
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from evoframe.compute.arrays import Indices
from evoframe.core.problem import ProblemSettings
from evoframe.errors import wrong
from evoframe.io.limits import LARGEST_NUMBER, require_memory
from evoframe.problems.spin.conversion import summed
from evoframe.problems.spin.problem import BYTES_PER_TERM, ENERGY, SpinProblem
from evoframe.problems.spin.terms import Terms


class SpinGlass(ProblemSettings):
    """A generated spin glass. Minimises the energy H = -sum(J s s) - sum(h s)."""

    name = "spin_glass"
    model: Literal["ea", "sk"] = Field(
        default="ea",
        description="Edwards-Anderson, on a lattice; or Sherrington-Kirkpatrick, with J over sqrt(size).",
    )
    size: int = Field(
        ge=1, le=10**9, description="The side of the lattice (ea), or the number of spins (sk)."
    )
    dimensions: int | None = Field(
        default=None, ge=1, le=30, description="The lattice's number of dimensions; 3 if not given."
    )
    periodic: bool | None = Field(
        default=None, description="Whether the lattice wraps; it does if not given."
    )
    couplings: Literal["gaussian", "pm1"] = Field(
        default="gaussian", description="Standard normal, or +1 and -1 with equal chance."
    )
    field: float = Field(default=0.0, description="A uniform field h on every spin.")
    seed: int = Field(default=0, ge=0, description="Picks the instance; the run has a seed of its own.")

    @model_validator(mode="after")
    def _fits_the_model(self) -> Self:
        for key in ("dimensions", "periodic"):
            if self.model == "sk" and getattr(self, key) is not None:
                raise wrong(
                    key, f"belongs to the ea model, since sk has no lattice; got {getattr(self, key)}"
                )
        if abs(self.field) > LARGEST_NUMBER:
            raise wrong("field", f"must be at most {LARGEST_NUMBER} in size, got {self.field}")
        return self

    def plain(self) -> dict[str, object]:
        lattice = {"dimensions": self.dimensions or 3, "periodic": self.periodic is not False}
        return super().plain() | (lattice if self.model == "ea" else {})

    def build(self) -> SpinProblem:
        shape = (self.size,) * (self.dimensions or 3) if self.model == "ea" else None
        spins = math.prod(shape) if shape else self.size
        bonds = spins * len(shape) if shape else spins * (spins - 1) // 2
        require_memory(BYTES_PER_TERM * (spins + bonds), f"{spins:.3g} spins with {bonds:.3g} bonds")
        first, second = _lattice(shape, self.periodic is not False) if shape else np.triu_indices(spins, 1)
        rng = np.random.default_rng(self.seed)
        is_gaussian = self.couplings == "gaussian"
        couplings = rng.standard_normal(len(first)) if is_gaussian else rng.choice([-1.0, 1.0], len(first))
        if not shape:
            couplings /= math.sqrt(spins)
        sites = np.arange(spins)
        weights = -np.append(couplings, np.full(spins, self.field))
        terms = Terms(spins, np.append(first, sites), np.append(second, sites), weights)
        # Around a side of two, a pair of sites is joined twice.
        return SpinProblem(summed(terms) if self.size == 2 else terms, ENERGY, lattice=shape)


def _lattice(shape: tuple[int, ...], periodic: bool) -> tuple[Indices, Indices]:
    """Each site with its next neighbour along each axis, in C order."""
    sites = np.arange(math.prod(shape)).reshape(shape)
    second = np.stack([np.roll(sites, -1, axis).ravel() for axis in range(len(shape))], axis=1).ravel()
    first = np.repeat(sites.ravel(), len(shape))
    kept = second != first if periodic else second > first
    return first[kept], second[kept]
