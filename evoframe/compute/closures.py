"""Let a kernel call a function that was compiled later, such as a user's objective.

Numba would compile the kernel again for each such function, in every process. So the kernel gets two
addresses: that of the function's machine code, and that of the values on which it works.
"""

from typing import Any, NamedTuple

import numba
import numpy as np
from llvmlite import ir
from numba import types

from evoframe.compute.arrays import Array
from evoframe.compute.kernels import intrinsic

SIGNATURE = types.boolean(types.int64, types.int64)  # of the values' address and a row; False if it failed


class Closure(NamedTuple):
    """It owns what the addresses point to, so it must be kept for as long as a kernel may call it."""

    function: Any  # a `numba.cfunc` of the `SIGNATURE`
    values: tuple[Any, ...]
    packed: Array

    @property
    def addresses(self) -> tuple[int, int]:
        return self.function.address, self.packed.ctypes.data


def closure(function: Any, values: tuple[Any, ...]) -> Closure:
    """The values are arrays, numbers, and tuples of them. Arrays are shared, and not copied."""
    packed = np.empty(_pack(values, np.empty(0, np.int64)), np.int64)
    _pack(values, packed)
    return Closure(function, values, packed)


@intrinsic
def call(_typing: Any, code: Any, values: Any, row: Any) -> Any:
    """Call a closure by its addresses."""

    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        word = ir.IntType(64)
        function = builder.inttoptr(arguments[0], ir.FunctionType(ir.IntType(1), [word, word]).as_pointer())
        return builder.call(function, arguments[1:])

    return types.boolean(types.int64, types.int64, types.int64), emit


@intrinsic
def unpacked(_typing: Any, address: Any, kind: Any) -> Any:
    """In a closure's function: its values, which have this Numba type."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = context.get_value_type(signature.return_type).as_pointer()
        return builder.load(builder.inttoptr(arguments[0], pointer))

    return kind.instance_type(types.int64, kind), emit


@intrinsic
def _store(_typing: Any, values: Any, words: Any) -> Any:
    """Write the values into the words if they fit, and give the number of words that they need."""

    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        target, kind = context.make_array(words)(context, builder, arguments[1]), arguments[0].type
        needed = context.get_constant(types.intp, context.get_abi_sizeof(kind) // 8 + 1)
        with builder.if_then(builder.icmp_signed(">=", target.nitems, needed)):
            builder.store(arguments[0], builder.bitcast(target.data, kind.as_pointer()))
        return needed

    return types.intp(values, words), emit


# Without Numba's runtime, an array arrives with no count of references, which would end with this call.
# It is compiled for each user's types, so a cache on disk would only ever grow.
@numba.njit(_nrt=False, no_cfunc_wrapper=True)  # type: ignore[untyped-decorator]
def _pack(values: Any, words: Array) -> Any:
    return _store(values, words)
