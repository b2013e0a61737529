"""Sixty-four members at a time: a site is one 64-bit word, and each bit is one member's spin.

A word then serves directly as the mask of a vector addition, so one instruction handles one bond for all
members. Numba cannot be talked into that from a loop, so `Lanes` is an LLVM vector, held by value.
LLVM maps it onto whatever the processor has: AVX-512, AVX2 or NEON.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import models, register_model

from evoframe.compute.arrays import Array, Genomes
from evoframe.compute.kernels import intrinsic, kernel

LANES = 64
_STRETCH = 2048  # sites; their words stay in the first-level cache while all members pass over them


class Lanes(types.Type):  # type: ignore[misc]
    """One number for each member."""

    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(f"Lanes({element})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        super().__init__(manager, lanes, ir.VectorType(manager.lookup(lanes.element).get_value_type(), LANES))


def _repeated(builder: Any, scalar: Any) -> Any:
    blank = ir.VectorType(scalar.type, LANES)(ir.Undefined)
    first = builder.insert_element(blank, scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, blank, ir.VectorType(ir.IntType(32), LANES)(None))


def _mask(builder: Any, word: Any) -> Any:
    return builder.bitcast(word, ir.VectorType(ir.IntType(1), LANES))


def _address(context: Any, builder: Any, array_type: Any, array: Any, start: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    vector = ir.VectorType(context.get_data_type(array_type.dtype), LANES)
    return builder.bitcast(builder.gep(data, [start]), vector.as_pointer())


@intrinsic
def filled(_typing: Any, value: Any) -> Any:
    """`value` in every lane."""
    return Lanes(value)(value), lambda _context, builder, _signature, given: _repeated(builder, given[0])


@intrinsic
def add_where(_typing: Any, lanes: Lanes, word: Any, value: Any) -> Any:
    """Add `value` in the lanes whose bit is set. Integers wrap around."""

    def emit(_context: Any, builder: Any, _signature: Any, given: Any) -> Any:
        add = builder.fadd if isinstance(value, types.Float) else builder.add
        return builder.select(_mask(builder, given[1]), add(given[0], _repeated(builder, given[2])), given[0])

    return lanes(lanes, word, value), emit


@intrinsic
def negate_where(_typing: Any, lanes: Lanes, word: Any) -> Any:
    """Change the sign of the integer lanes whose bit is set."""

    def emit(_context: Any, builder: Any, _signature: Any, given: Any) -> Any:
        return builder.select(_mask(builder, given[1]), builder.sub(given[0].type(None), given[0]), given[0])

    return lanes(lanes, word), emit


@intrinsic
def at_most(_typing: Any, lanes: Lanes, limits: Any, start: Any) -> Any:
    """The word whose bit k says that integer lane k is at most `limits[start + k]`."""

    def emit(context: Any, builder: Any, _signature: Any, given: Any) -> Any:
        loaded = builder.load(_address(context, builder, limits, given[1], given[2]), align=1)
        return builder.bitcast(builder.icmp_signed("<=", given[0], loaded), ir.IntType(LANES))

    return types.uint64(lanes, limits, types.intp), emit


@intrinsic
def store(_typing: Any, lanes: Lanes, array: Any, start: Any) -> Any:
    """Write the lanes to `array[start : start + LANES]`."""

    def emit(context: Any, builder: Any, _signature: Any, given: Any) -> None:
        builder.store(given[0], _address(context, builder, array, given[1], given[2]), align=1)

    return types.void(lanes, array, types.intp), emit


def blocks(members: int) -> int:
    """How many words a site needs."""
    return -(-members // LANES)


@kernel
def packed(genomes: Genomes, block: int) -> Array:
    """The words of one block of members, and one more that is all ones: a spin that is always up."""
    sites = genomes.shape[1]
    words = np.zeros(sites + 1, np.uint64)
    words[sites] = ~np.uint64(0)
    for start in range(0, sites, _STRETCH):
        stretch = words[start : start + _STRETCH]
        for lane in range(min(LANES, len(genomes) - block * LANES)):
            genes, bit = (
                genomes[block * LANES + lane, start : start + _STRETCH],
                np.uint64(1) << np.uint64(lane),
            )
            for site in range(len(genes)):
                stretch[site] |= bit if genes[site] > 0 else np.uint64(0)
    return words


@kernel
def unpack(words: Array, genomes: Genomes, block: int, down: int) -> None:
    """Write the words back, with `down` (0 or -1) for a clear bit."""
    for start in range(0, genomes.shape[1], _STRETCH):
        stretch = words[start : start + _STRETCH]
        for lane in range(min(LANES, len(genomes) - block * LANES)):
            genes, bit = (
                genomes[block * LANES + lane, start : start + _STRETCH],
                np.uint64(1) << np.uint64(lane),
            )
            for site in range(len(genes)):
                genes[site] = np.int8(1) if stretch[site] & bit else np.int8(down)
