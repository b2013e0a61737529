"""A file's bytes, unpacked if they are compressed, and never more of them than the limits allow."""

import importlib
import io
import re
from collections.abc import Iterable
from pathlib import Path
from typing import IO

from evoframe.errors import InputError
from evoframe.io import limits

_COMPRESSIONS = (  # the name, the module that reads it, and how such a file begins
    ("gzip", "gzip", re.compile(rb"\x1f\x8b")),
    ("bzip2", "bz2", re.compile(rb"BZh[1-9]")),
    ("xz", "lzma", re.compile(rb"\xfd7zXZ")),
)
_COPIES = 4  # of a text, while it is decoded and cleaned
_BLOCK_BYTES = 2**22


def fault(path: Path, line: int | None, cause: str) -> InputError:
    """The error for something wrong in a file."""
    return InputError(f"{path}: {cause}" if line is None else f"{path}:{line}: {cause}")


def read_bytes(path: Path, most_bytes: int = limits.INSTANCE_BYTES) -> bytes:
    """What a file holds. Compression is recognised by content, not by name."""
    try:
        if path.exists() and not path.is_file():  # a pipe or a device might never end
            raise fault(path, None, "is not a regular file")
        check_size(path, path.stat().st_size, most_bytes)
        data = path.read_bytes()
    except OSError as error:
        raise fault(path, None, f"cannot be read: {error.strerror}") from error
    for name, module, signature in _COMPRESSIONS:
        if signature.match(data):
            try:
                return _unpacked(path, data, module, most_bytes)
            except InputError:
                raise
            except ImportError as error:
                raise fault(path, None, f"is packed with {name}, which this Python cannot read") from error
            except Exception as error:  # each library has errors of its own
                raise fault(path, None, f"is a damaged or truncated {name} file: {error}") from error
    return data


def check_size(path: Path, size: int, most_bytes: int = limits.INSTANCE_BYTES) -> None:
    """Refuse a file of this size if it is past the limit, or too large to read in this process."""
    if size > most_bytes:
        raise fault(path, None, f"is larger than the limit of {limits.in_units(most_bytes)}")
    limits.require_memory(_COPIES * size, f"{path}: reading it")


def check_ratio(path: Path, size: int, packed_size: int) -> None:
    """Refuse a small file that would unpack to fill the memory."""
    if size > max(limits.FREELY_PACKED_BYTES, limits.PACKING_RATIO * packed_size):
        cause = f"unpacks to over {limits.PACKING_RATIO} times its size; if it should, unpack it first"
        raise fault(path, None, cause)


def blocks_of(file: IO[bytes]) -> Iterable[bytes]:
    """A stream a little at a time, so that no more is unpacked than was asked for."""
    return iter(lambda: file.read(_BLOCK_BYTES), b"")


def _unpacked(path: Path, packed: bytes, module: str, most_bytes: int) -> bytes:
    source, blocks, size = io.BytesIO(packed), [], 0
    with importlib.import_module(module).open(source) as file:
        for block in blocks_of(file):
            blocks.append(block)
            size += len(block)
            check_size(path, size, most_bytes)
            check_ratio(path, size, source.tell())
    return b"".join(blocks)
