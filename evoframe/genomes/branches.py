"""A choice whose options have genes of their own, which count only while that option is chosen."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from evoframe.compute.arrays import Genomes
from evoframe.core.space import MOST_COUNTED, Space, combinations, count_of
from evoframe.errors import InputError, short_repr
from evoframe.genomes.box import CONTINUOUS
from evoframe.genomes.choices import Choices
from evoframe.genomes.composite import Composite
from evoframe.genomes.given import genome_list, label_key
from evoframe.genomes.nested import holds_genome
from evoframe.genomes.parts import Part

_CHOSEN = "choice"  # the part that holds the option's position; it is the first gene


def choice_between(options: list[Any]) -> Space:
    """What a plain list stands for."""
    return Branches(options=options) if holds_genome(options) else Choices(choices=tuple(options))


class _Gap(NamedTuple):
    """Where a part's value goes."""

    name: str


class _Form(NamedTuple):
    """A dict with gaps, at any depth."""

    entries: dict[Any, Any]


class _Option(NamedTuple):
    template: Any  # a gap, a form, or a fixed value
    spaces: dict[str, Space]  # of its gaps


class Branches(Composite):
    """Every option's genes are stored, so that an option finds them as it left them."""

    options: list[Any]

    @cached_property
    def _options(self) -> list[_Option]:
        options = []
        for place, option in enumerate(self.options):
            spaces: dict[str, Space] = {}
            options.append(_Option(_template(option, str(place), spaces), spaces))
        return options

    def make_parts(self) -> dict[str, Space]:
        chosen = Choices(choices=tuple(range(len(self.options))))
        return {_CHOSEN: chosen} | {name: each for one in self._options for name, each in one.spaces.items()}

    @cached_property
    def _resting(self) -> Genomes:
        """A genome with the values that unused genes are given: numbers rest in the middle of their range."""
        genome = self.sample(1, np.random.default_rng(0))
        for part in self.parts.values():
            if part.fits_a_box:
                box = part.box()
                middle = box.lows + (box.highs - box.lows) / 2
                genome[:, part.columns] = np.where(box.kinds == CONTINUOUS, middle, np.floor(middle))
        return genome

    def decode(self, genomes: Genomes) -> list[Any]:
        decoded: list[Any] = [None] * len(genomes)
        for place in np.unique(genomes[:, 0]).tolist():
            template, spaces = self._options[int(place)]
            rows = np.flatnonzero(genomes[:, 0] == place)
            columns = {name: self.parts[name].decode(genomes[rows]) for name in spaces}
            for index, row in enumerate(rows.tolist()):
                decoded[row] = _filled(template, columns, index)
        return decoded

    def encode(self, decoded: Any) -> Genomes:
        values = genome_list(decoded)
        genomes = self._resting.repeat(len(values), axis=0)
        for row, value in enumerate(values):
            genomes[row] = self._encoded(value, row)
        return genomes

    def _encoded(self, value: Any, row: int) -> Genomes:
        """By the first option that can give this value. Fixed ones come first, since `True` passes for 1."""
        for place, option in sorted(enumerate(self._options), key=lambda pair: bool(pair[1].spaces)):
            genome = self._resting.copy()
            genome[0, 0] = place
            with suppress(InputError):
                if _read_into(genome, option.template, value, self.parts):
                    return genome
        raise InputError(f"genome {row} must fit one of {short_repr(self.options)}, got {short_repr(value)}")

    def canonical(self, genomes: Genomes) -> Genomes:
        genomes = super().canonical(genomes).copy()
        for place, option in enumerate(self._options):
            is_unused = genomes[:, 0] != place
            for columns in (self.parts[name].columns for name in option.spaces):
                genomes[is_unused, columns] = self._resting[0, columns]
        return genomes

    def count(self) -> int | None:
        counts = [combinations(map(count_of, option.spaces.values())) for option in self._options]
        total = sum(count or MOST_COUNTED + 1 for count in counts)
        return total if total <= MOST_COUNTED else None


def _template(value: Any, path: str, spaces: dict[str, Space]) -> Any:
    """A value with gaps for its genomes, which are added to `spaces`."""
    if not holds_genome(value):
        return value
    if isinstance(value, Mapping):
        return _Form({key: _template(inner, f"{path}.{key}", spaces) for key, inner in value.items()})
    while path in spaces:  # a key may have a dot in it
        path += "'"
    spaces[path] = value if isinstance(value, Space) else Branches(options=value)
    return _Gap(path)


def _filled(template: Any, columns: dict[str, Any], row: int) -> Any:
    if isinstance(template, _Form):
        return {key: _filled(inner, columns, row) for key, inner in template.entries.items()}
    return columns[template.name][row] if isinstance(template, _Gap) else template


def _read_into(genome: Genomes, template: Any, value: Any, parts: dict[str, Part]) -> bool:
    """The inverse of `_filled`. False or an `InputError` if the value does not fit."""
    if isinstance(template, _Gap):
        parts[template.name].write(genome, parts[template.name].encode([value]))
        return True
    if not isinstance(template, _Form):
        return label_key(template) == label_key(value)
    if not isinstance(value, Mapping) or value.keys() != template.entries.keys():
        return False
    return all(_read_into(genome, inner, value[key], parts) for key, inner in template.entries.items())
