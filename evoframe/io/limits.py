"""The limits on input, all far above what real work needs, and the check that data will fit in memory."""

import functools
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from evoframe.errors import InputError

CONFIG_BYTES = 2**20
CONFIG_DEPTH = 32
CONFIG_VALUES = 200_000  # with aliases expanded
INSTANCE_BYTES = 2**31  # after decompression
FREELY_PACKED_BYTES = 2**26  # up to this size, data may be compressed to any degree
PACKING_RATIO = 100  # beyond it; tables of numbers shrink about fourfold
LARGEST_NUMBER = 1e100  # so that sums of squares stay finite
LARGEST_COUNT = 2**31 - 1  # of spins, cities or items: kernels number them in 32 bits

_ALWAYS_FITS = 2**24
_CONTAINER_CAPS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def require_memory(bytes_needed: float, what: str) -> None:
    """Refuse at once what could never fit. `what` is the subject of the message: "a population of 10"."""
    if bytes_needed <= _ALWAYS_FITS:
        return
    room = min(_machine_memory(), _address_space_left())
    if bytes_needed > room:
        raise InputError(
            f"{what} would need about {in_units(bytes_needed)} of memory, "
            f"and this process can have {in_units(room)}"
        )


def in_units(size: float) -> str:
    """A number of bytes as people write it."""
    size = min(size, sys.float_info.max)
    for unit in ("bytes", "kB", "MB", "GB"):
        if size < 1000:
            return f"{size:.3g} {unit}"
        size /= 1024
    return f"{size:.3g} TB"


@functools.cache
def _machine_memory() -> int:
    return min(_memory_sizes(), default=sys.maxsize)


def _memory_sizes() -> Iterator[int]:
    if sys.platform == "win32":
        import ctypes

        kilobytes = ctypes.c_ulonglong()
        if ctypes.windll.kernel32.GetPhysicallyInstalledSystemMemory(ctypes.byref(kilobytes)):
            yield kilobytes.value * 1024
    else:
        yield os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    for cap in _CONTAINER_CAPS:
        with suppress(OSError, ValueError):  # no container, or no cap on it
            yield int(Path(cap).read_text())


def _address_space_left() -> int:
    """What `ulimit -v` leaves. Libraries have mapped a good part of it before any data is read."""
    if sys.platform == "win32":
        return sys.maxsize
    import resource

    cap, _ = resource.getrlimit(resource.RLIMIT_AS)
    if cap == resource.RLIM_INFINITY:
        return sys.maxsize
    with suppress(OSError):  # not every system tells
        cap -= int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    return max(cap, 0)
