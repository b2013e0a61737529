"""Genomes of named parts, each of its own kind."""

from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, TypeAlias

import numpy as np
from pydantic import Field, PlainValidator, WithJsonSchema

from evoframe.compute.arrays import Floats, Genomes
from evoframe.core.declarations import choose
from evoframe.core.space import Space, Trait
from evoframe.errors import InputError, Mistake, SettingsError, short_repr, wrong
from evoframe.genomes.box import Bounded, Box
from evoframe.genomes.choices import Choices
from evoframe.genomes.given import genome_list, is_number, keywords, listed
from evoframe.genomes.parts import Part

Variable: TypeAlias = Space | list[Any]


def _variable(given: Any) -> Variable:
    if isinstance(given, tuple) and len(given) == 2 and all(map(is_number, given)):
        raise wrong(
            "", f"is unclear: write Integer{given} or Real{given} for a range, {list(given)} for a choice"
        )
    if isinstance(given, list | tuple | range | np.ndarray):
        try:
            return list(listed(given))
        except ValueError as error:
            raise wrong("", str(error)) from error
    if isinstance(given, Mapping) and any(isinstance(part, Space) for part in given.values()):
        raise wrong("", f"must be Mixed({{...}}) to have parts of its own, got {short_repr(given)}")
    if not isinstance(given, Space | Mapping) and not (isinstance(given, str) and ":" in given):
        raise wrong("", f"must be a kind of genome or a list of choices, got {short_repr(given)}")
    space = choose(Space, given)  # type: ignore[type-abstract]
    if not np.can_cast(space.dtype, np.float64):
        raise wrong("", f"must store its genes as real numbers to be a part, got {np.dtype(space.dtype)}")
    return space


def _variables(given: Any) -> dict[str, Variable]:
    if not isinstance(given, Mapping) or not given:
        raise ValueError(f"must map each part's name to its genome or its choices, got {short_repr(given)}")
    variables: dict[str, Variable] = {}
    mistakes: list[Mistake] = []
    for name, variable in given.items():
        if not isinstance(name, str):
            mistakes.append(Mistake((), f"must have text for names, got {short_repr(name)}"))
            continue
        try:
            variables[name] = _variable(variable)
        except SettingsError as error:
            mistakes += error.under(name)
    if mistakes:
        raise SettingsError(*mistakes)
    return variables


_SCHEMA = {
    "type": "object",
    "additionalProperties": {"type": ["object", "array", "string"]},
    "minProperties": 1,
}


class Mixed(Bounded):
    """Named parts, each any genome or a list of choices. The objective gets a dict.

    A list, or an `integer`, a `real` or an `ordinal` of one gene, gives a single value. Numbers, bits and
    choices together take the operators of numbers. With any other part, the operators are `by_part`.

    Args:
        variables: Each part's name, with its genome or a list of choices, which have no order.

    Example:
        >>> import evoframe as ef
        >>> plan = ef.Mixed({"order": ef.Permutation(3), "crew": ef.Integer(1, 9), "shift": ["day", "night"]})
        >>> cost = lambda x: x["order"] @ [1, 2, 3] + abs(x["crew"] - 4) + (x["shift"] == "night")
        >>> ef.minimize(cost, plan, stop={"generations": 30}, seed=1).best_genome
        {'order': array([2, 1, 0]), 'crew': 4, 'shift': 'day'}
    """

    name = "mixed"
    dtype = np.float64
    traits = ("positional", "bounded", "composite")  # the first two only if its parts allow

    variables: Annotated[dict[str, Any], PlainValidator(_variables), WithJsonSchema(_SCHEMA)] = Field(
        description="Each part's name, with its genome or a list of choices, which have no order."
    )

    def __init__(self, variables: Mapping[str, Any] | None = None, **given: Any) -> None:
        super().__init__(**keywords(variables=variables), **given)

    @property
    def parts(self) -> dict[str, Part]:
        return self._parts

    @cached_property
    def _parts(self) -> dict[str, Part]:
        parts, start = {}, 0
        for name, variable in self.variables.items():
            space = Choices(choices=tuple(variable)) if isinstance(variable, list) else variable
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
        """Several parts as one, for an operator that varies them together."""
        if names not in self._joined:
            columns = np.concatenate([np.arange(self.genes)[self.parts[name].columns] for name in names])
            space = Mixed({name: self.variables[name] for name in names})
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

    def decode(self, genomes: Genomes) -> list[dict[str, Any]]:
        columns = [part.decode(genomes) for part in self.parts.values()]
        return [dict(zip(self.variables, values, strict=True)) for values in zip(*columns, strict=True)]

    def encode(self, decoded: Any) -> Genomes:
        rows = genome_list(decoded)
        for row, genome in enumerate(rows):
            if not isinstance(genome, Mapping) or genome.keys() != self.variables.keys():
                names = ", ".join(self.variables)
                raise InputError(
                    f"genome {row} must be a mapping with the keys {names}, got {short_repr(genome)}"
                )
        genomes = np.empty((len(rows), self.genes))
        for name, part in self.parts.items() if len(rows) else ():
            part.write(genomes, part.encode([genome[name] for genome in rows]))
        return genomes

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
