"""Paths in settings, which are relative to the config file that holds them."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator

from evoframe.errors import short_repr, suggest

_folder: ContextVar[Path] = ContextVar("folder", default=Path())


@contextmanager
def relative_to(folder: Path) -> Iterator[None]:
    """Settings made inside this block look for their files from `folder`."""
    token = _folder.set(folder)
    try:
        yield
    finally:
        _folder.reset(token)


def base_folder() -> Path:
    """Where relative paths start now."""
    return _folder.get().resolve()


def existing_file(path: Path) -> Path:
    """The absolute path of a file, or a complaint with the nearest name in its folder."""
    try:
        found = (base_folder() / path.expanduser()).resolve()
        if found.is_file():
            return found
        if found.exists():
            raise ValueError(f"must be a regular file, got {found}")
        neighbours = [entry.name for entry in found.parent.iterdir()] if found.parent.is_dir() else []
    except (OSError, RuntimeError) as error:
        raise ValueError(f"cannot be opened, got {short_repr(str(path))}: {error}") from error
    hint = suggest(found.name, neighbours)
    raise ValueError(f"names no file: {found}" + (f"; {hint}" if hint.endswith("?") else ""))


ExistingFile = Annotated[Path, AfterValidator(existing_file)]
