"""Matrices in NumPy's and SciPy's files. Nothing is unpickled, and sizes are checked first."""

import io
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from evoframe.compute.arrays import Array
from evoframe.errors import InputError, short_repr
from evoframe.io.limits import LARGEST_COUNT, require_memory
from evoframe.io.unpacking import blocks_of, check_ratio, check_size, fault

_BYTES_PER_ROW = 64  # of a sparse matrix, however few its entries


def array_format(data: bytes) -> str | None:
    """`npy` or `npz`, if a file's bytes begin as those do."""
    if data.startswith(b"\x93NUMPY"):
        return "npy"
    name_length = int.from_bytes(data[26:28], "little")
    return "npz" if data.startswith(b"PK\x03\x04") and data[30 : 30 + name_length].endswith(b".npy") else None


def read_npy(data: bytes, path: Path) -> Array:
    """The square matrix in a .npy file."""
    return _square(_array(data, path), path)


def read_npz(data: bytes, path: Path) -> Any:
    """The square matrix in a .npz file: its only array, or a sparse matrix, which comes in COO form."""
    arrays = _members(data, path)
    if {"format", "shape", "data"} <= arrays.keys():
        return _sparse(data, arrays, path)
    if len(arrays) != 1:
        raise fault(path, None, f"holds the arrays {short_repr(list(arrays))}; save the matrix alone")
    return _square(arrays.popitem()[1], path)


@contextmanager
def as_damage(path: Path, kind: str) -> Iterator[None]:
    """The libraries raise errors of many types over damaged data."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        raise fault(path, None, f"is a damaged or truncated {kind} file: {str(error)[:200]}") from error


def _array(data: bytes, path: Path) -> Array:
    """A view of the bytes, so a shape that is declared takes no memory."""
    stream, npy = io.BytesIO(data), np.lib.format
    with as_damage(path, ".npy"):
        read_header = (
            npy.read_array_header_1_0 if npy.read_magic(stream)[0] == 1 else npy.read_array_header_2_0
        )
        shape, by_columns, dtype = read_header(stream)
        if dtype.hasobject:
            cause = "holds pickled objects, which could run any code when read"
            raise fault(path, None, f"{cause}; save numbers with numpy.save or scipy.sparse.save_npz")
        promised, found = math.prod(shape) * dtype.itemsize, len(data) - stream.tell()
        if promised != found:
            raise ValueError(f"the shape {shape} calls for {promised} bytes, but {found} follow")
        return np.frombuffer(data, dtype, offset=stream.tell()).reshape(
            shape, order="F" if by_columns else "C"
        )


def checked_archive(data: bytes, path: Path) -> Any:
    """A zip archive that unpacks to no more than the limits allow."""
    import zipfile

    archive = zipfile.ZipFile(io.BytesIO(data))
    size = sum(member.file_size for member in archive.infolist())  # zipfile unpacks no more than is declared
    check_size(path, size)
    check_ratio(path, size, len(data))
    if {member.compress_type for member in archive.infolist()} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
        raise ValueError("it is compressed in a way that this format does not use")
    return archive


def _members(data: bytes, path: Path) -> dict[str, Array]:
    arrays = {}
    with as_damage(path, ".npz"), checked_archive(data, path) as archive:
        for member in archive.infolist():
            with archive.open(member) as file:
                arrays[member.filename.removesuffix(".npy")] = _array(b"".join(blocks_of(file)), path)
    return arrays


def _square(array: Array, path: Path) -> Array:
    _check_matrix(array.shape, array.dtype, path)
    require_memory(8 * array.size, f"{path}: a matrix of {len(array)} rows")
    return array


def _check_matrix(shape: tuple[int, ...], dtype: np.dtype[Any], path: Path) -> None:
    if len(shape) != 2 or shape[0] != shape[1] or not 1 <= shape[0] <= LARGEST_COUNT:
        raise fault(path, None, f"must hold a square matrix, got the shape {short_repr(shape)}")
    if dtype.kind not in "biuf":
        raise fault(path, None, f"must hold real numbers, got {dtype}")


def _sparse(data: bytes, arrays: dict[str, Array], path: Path) -> Any:
    from scipy.sparse import load_npz

    with as_damage(path, ".npz"):
        shape = tuple(arrays["shape"].ravel()[:9].tolist())
        _check_matrix(shape, arrays["data"].dtype, path)
        require_memory(_BYTES_PER_ROW * shape[0], f"{path}: a matrix of {shape[0]} rows")
        matrix = load_npz(io.BytesIO(data))
        if hasattr(matrix, "indptr"):  # SciPy's compiled code trusts these, and loading does not check them
            matrix.check_format(full_check=True)
            if (matrix.indptr[1:] < matrix.indptr[:-1]).any():
                raise ValueError("its index pointers fall")
        return matrix.tocoo()
