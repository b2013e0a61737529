"""The errors that users see, and the phrases that their messages share."""

import difflib
import importlib
import reprlib
from collections.abc import Iterable
from types import ModuleType
from typing import NamedTuple, TypeAlias

KeyPath: TypeAlias = tuple[str | int, ...]


class EvoframeError(Exception):
    """Base of every error that evoframe raises on purpose.

    Bad input is also a `ValueError`, and a failure while running is also a `RuntimeError`.

    Example:
        >>> import evoframe as ef
        >>> try:
        ...     ef.Real(5, -5)
        ... except ef.EvoframeError as error:
        ...     print(error)
        high must be at least low (5.0), got -5.0
    """


class InputError(EvoframeError, ValueError):
    """A setting, an argument or a file is wrong. The message names the place, the cause and the value."""


class RunError(EvoframeError, RuntimeError):
    """A run that began well could not go on."""


class Mistake(NamedTuple):
    """One wrong setting. The complaint reads on from the key: `mutation.rate` + `must be ...`."""

    path: KeyPath
    complaint: str

    def __str__(self) -> str:
        return f"{'.'.join(map(str, self.path))} {self.complaint}".strip()


class SettingsError(InputError):
    """Wrong settings, kept apart so that a config file can give each one its line."""

    def __init__(self, *mistakes: Mistake) -> None:
        super().__init__(*mistakes)
        self.mistakes = mistakes

    def __str__(self) -> str:
        return "\n".join(map(str, self.mistakes))

    def under(self, *keys: str | int) -> list[Mistake]:
        """The same mistakes, seen from the mapping that holds them."""
        return [Mistake((*keys, *path), complaint) for path, complaint in self.mistakes]


def wrong(key: str, complaint: str) -> SettingsError:
    """The error for a single dotted key."""
    return SettingsError(Mistake(tuple(key.split(".")) if key else (), complaint))


_brief = reprlib.Repr()
_brief.maxstring = _brief.maxother = 120
_brief.maxlist = _brief.maxtuple = _brief.maxdict = 12
_brief.maxlevel = 3


def short_repr(value: object) -> str:
    """A value as a message quotes it: short, whatever its size."""
    return _brief.repr(value.tolist() if hasattr(value, "tolist") else value)


def suggest(word: object, valid: Iterable[str]) -> str:
    """The nearest valid name, or all of them when none is near."""
    names = sorted(valid)
    if nearest := difflib.get_close_matches(str(word).lower(), names, n=1):
        return f"did you mean {nearest[0]!r}?"
    return f"choose from {', '.join(names)}" if names else "it takes no parameters"


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(f"this needs {module}; install it with: pip install 'evoframe[{extra}]'") from error
