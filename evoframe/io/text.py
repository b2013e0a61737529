"""The one way in which configs and instances are read: any usual encoding and line ending, and gzip."""

import codecs
import gzip
import io
import zlib
from pathlib import Path

from evoframe.errors import InputError
from evoframe.io import limits

UNREADABLE = "\N{REPLACEMENT CHARACTER}"  # stands for each byte of a legacy code page

_MARKS = (  # UTF-32 first, because its little-endian mark begins with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_GZIP = b"\x1f\x8b"
_OTHER_FORMATS = {
    b"PK\x03\x04": "a zip archive or a spreadsheet",
    b"BZh9": "compressed with bzip2",
    b"\xfd7zXZ": "compressed with xz",
    b"{\\rtf": "rich text",
}
_COPIES = 4  # of a text, while it is decoded and cleaned
_BLOCK_BYTES = 2**22


def fault(path: Path, line: int | None, cause: str) -> InputError:
    """The error for something wrong in a file."""
    return InputError(f"{path}: {cause}" if line is None else f"{path}:{line}: {cause}")


def read_text(path: Path, most_bytes: int = limits.INSTANCE_BYTES) -> str:
    """A file's text, with every line ended by a plain newline.

    A code page cannot be told from its bytes, so none is guessed: they become `UNREADABLE`, which does no
    harm in a comment and which readers refuse anywhere else.
    """
    try:
        if path.exists() and not path.is_file():  # a pipe or a device might never end
            raise fault(path, None, "is not a regular file")
        _check_size(path, path.stat().st_size, most_bytes)
        data = path.read_bytes()
    except OSError as error:
        raise fault(path, None, f"cannot be read: {error.strerror}") from error
    if data.startswith(_GZIP):
        data = _unzipped(path, data, most_bytes)
    for signature, kind in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise fault(path, None, f"is {kind}; save it as plain text")
    text = data.decode(_encoding(data), "replace").replace("\ufeff", "").removesuffix("\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if (position := text.find("\0")) >= 0:
        raise fault(
            path, text.count("\n", 0, position) + 1, "has a zero byte: the file is damaged or not text"
        )
    return text


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero half of each ASCII character.
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return "utf-8"


def _check_size(path: Path, size: int, most_bytes: int) -> None:
    if size > most_bytes:
        raise fault(path, None, f"is larger than the limit of {limits.in_units(most_bytes)}")
    limits.require_memory(_COPIES * size, f"{path}: reading it")


def _unzipped(path: Path, packed: bytes, most_bytes: int) -> bytes:
    source = io.BytesIO(packed)
    blocks = []
    size = 0
    try:
        with gzip.open(source) as file:
            while block := file.read(_BLOCK_BYTES):
                blocks.append(block)
                size += len(block)
                _check_size(path, size, most_bytes)
                if size > max(limits.GZIP_FREE_BYTES, limits.GZIP_RATIO * source.tell()):
                    raise fault(
                        path,
                        None,
                        f"unpacks to over {limits.GZIP_RATIO} times its size; if it should, unpack it first",
                    )
    except (OSError, EOFError, zlib.error) as error:
        raise fault(path, None, f"is a damaged or truncated gzip file: {error}") from error
    return b"".join(blocks)
