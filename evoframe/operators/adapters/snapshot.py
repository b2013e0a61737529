"""Notice when a value of the user's is replaced or changed in place, and give back what it was."""

import pickle
from typing import Any

import numpy as np

from evoframe.core.plain_data import SCALARS
from evoframe.operators.adapters.users_objects import CONSTANTS

_TABLE_BYTES = 2**20  # comparing this much takes about as long as a cheap generation


class Snapshot:
    """A large value is a table. Most tables are only read, so they are compared only on request."""

    def __init__(self, value: Any) -> None:
        self.value = value
        self._content: Any = None if isinstance(value, SCALARS + CONSTANTS) else _content_of(value)
        self.is_table = self._content is not None and self._content.nbytes > _TABLE_BYTES

    def matches(self, value: Any, even_tables: bool = False) -> bool:
        return value is self.value and ((self.is_table and not even_tables) or self.is_intact())

    def is_intact(self) -> bool:
        """Whether nothing has changed the value in place."""
        if self._content is None:
            return True
        now = self.value if _is_array(self.value) else _content_of(self.value)
        return now is not None and np.array_equal(_words_of(now), _words_of(self._content))

    def restored(self) -> Any:
        if not self.is_intact():
            self.value = self._content.copy() if _is_array(self.value) else pickle.loads(self._content)
        return self.value


def _is_array(value: Any) -> bool:
    return type(value) is np.ndarray and not value.dtype.hasobject


def _content_of(value: Any) -> Any:
    """A copy as an array: of an array itself, and else of its pickle."""
    try:
        return value.copy() if _is_array(value) else np.frombuffer(pickle.dumps(value), np.uint8)
    except Exception:  # a lock or a lambda, which is taken never to change
        return None


def _words_of(array: Any) -> Any:
    """So that NaN equals NaN."""
    return array.ravel().view(f"u{np.gcd(array.itemsize, 8)}")
