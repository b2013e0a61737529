"""The decorator that makes a function a compiled kernel."""

import functools
import sys
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use, release the GIL, and keep the machine code on disk where that is possible.

    Kernels check no bounds, and a division by zero gives infinity or NaN: validate before the call.
    """
    # Numba's cache misses a change in a kernel called from another file, so those files go into its name.
    function.__qualname__ += f"_{_callees_checksum(function.__module__):08x}"
    try:
        compiled = numba.njit(cache=True, nogil=True, error_model="numpy")(function)
    except RuntimeError:  # neither the install nor the user's cache folder is writable
        compiled = numba.njit(nogil=True, error_model="numpy")(function)
    return cast(Function, compiled)


def intrinsic(typer: Callable[..., Any]) -> Callable[..., Any]:
    """A step that kernels can call and that is written directly in LLVM instructions."""
    return cast(Callable[..., Any], numba.extending.intrinsic(typer))


@functools.cache
def _callees_checksum(module: str) -> int:
    """A checksum of every other module whose kernels or intrinsics this one can reach."""
    compiled = (value for value in vars(sys.modules[module]).values() if _is_compiled(value))
    checksum = 0
    for callee in sorted({value.__module__ for value in compiled} - {module}):
        source = Path(sys.modules[callee].__file__ or "").read_bytes()
        checksum = zlib.crc32(source, checksum ^ _callees_checksum(callee))
    return checksum


def _is_compiled(value: object) -> bool:
    return type(value).__module__.startswith("numba.") and hasattr(value, "__wrapped__")
