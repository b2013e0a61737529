"""Genomes of named genes, each of its own kind."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, TypeAlias

import numpy as np
from pydantic import Field, PlainValidator, WithJsonSchema

from evoframe.compute.arrays import Floats, Genomes
from evoframe.core.declarations import choose, name_and_parameters
from evoframe.core.space import Space
from evoframe.core.validation import spelling
from evoframe.errors import InputError, Mistake, SettingsError, short_repr, wrong
from evoframe.genomes.box import CHOICE, Bounded, Box
from evoframe.genomes.given import genome_list, is_number, keywords, label_key, listed
from evoframe.genomes.numbers import Numbers

Variable: TypeAlias = Numbers | list[Any]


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
    is_range = isinstance(given, Mapping) and spelling(name_and_parameters(given)[0]) in ("integer", "real")
    space = choose(Space, given) if is_range else given  # type: ignore[type-abstract]
    if not isinstance(space, Numbers) or space.genes != 1:
        raise wrong("", f"must be one integer, one real or a list of choices, got {short_repr(given)}")
    return space


def _variables(given: Any) -> dict[str, Variable]:
    if not isinstance(given, Mapping) or not given:
        raise ValueError(f"must map each gene's name to its range or its choices, got {short_repr(given)}")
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


_SCHEMA = {"type": "object", "additionalProperties": {"type": ["object", "array"]}, "minProperties": 1}


class Mixed(Bounded):
    """Named genes: whole numbers, real numbers and choices. The objective gets a dict."""

    name = "mixed"
    dtype = np.float64
    traits = ("positional", "bounded")

    variables: Annotated[dict[str, Any], PlainValidator(_variables), WithJsonSchema(_SCHEMA)] = Field(
        description="Each gene's name, with an `integer` or a `real` of one gene, or a list of choices."
    )

    def __init__(self, variables: Mapping[str, Any] | None = None, **given: Any) -> None:
        super().__init__(**keywords(variables=variables), **given)

    @property
    def genes(self) -> int:
        return len(self.variables)

    def make_box(self) -> Box:
        lows, highs, kinds = np.zeros(self.genes), np.zeros(self.genes), np.full(self.genes, CHOICE, np.int8)
        for gene, variable in enumerate(self.variables.values()):
            if isinstance(variable, list):
                highs[gene] = len(variable) - 1
            else:
                lows[gene], highs[gene], kinds[gene] = (
                    variable.box.lows[0],
                    variable.box.highs[0],
                    variable.kind,
                )
        return Box(lows, highs, kinds)

    def decode(self, genomes: Genomes) -> list[dict[str, Any]]:
        columns = [
            _values(variable, genomes[:, gene]) for gene, variable in enumerate(self.variables.values())
        ]
        return [dict(zip(self.variables, values, strict=True)) for values in zip(*columns, strict=True)]

    def encode(self, decoded: Any) -> Genomes:
        rows = genome_list(decoded)
        genomes = np.empty((len(rows), self.genes))
        for row, genome in enumerate(rows):
            if not isinstance(genome, Mapping) or genome.keys() != self.variables.keys():
                names = ", ".join(self.variables)
                raise InputError(
                    f"genome {row} must be a mapping with the keys {names}, got {short_repr(genome)}"
                )
            for gene, (name, variable) in enumerate(self.variables.items()):
                genomes[row, gene] = _stored(variable, genome[name], f"gene {name!r} of genome {row}")
        return genomes


def _values(variable: Variable, stored: Floats) -> Sequence[Any]:
    if isinstance(variable, list):
        return [variable[int(position)] for position in stored.tolist()]
    return list(variable.decode(stored).tolist())


def _stored(variable: Variable, value: Any, place: str) -> float:
    if isinstance(variable, list):
        keys = [label_key(choice) for choice in variable]
        if label_key(value) not in keys:
            raise InputError(f"{place} must be one of {short_repr(variable)}, got {short_repr(value)}")
        return keys.index(label_key(value))
    if not is_number(value) or not variable.holds(np.array([value])).all():
        raise InputError(f"{place} must be {variable.expected(0)}, got {short_repr(value)}")
    return float(variable.encode([[value]])[0, 0])
