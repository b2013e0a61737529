"""Binary quadratic models as dimod writes them: `serialization.coo`, and `to_serializable` as JSON."""

import json
from collections.abc import Hashable
from typing import Any, Literal

import numpy as np

from evoframe.compute.arrays import Floats
from evoframe.errors import InputError, short_repr
from evoframe.io.limits import LARGEST_NUMBER, require_memory
from evoframe.io.text import UNREADABLE, fault
from evoframe.problems.spin.conversion import summed
from evoframe.problems.spin.readers.model import Model, Source
from evoframe.problems.spin.readers.pairs import by_label, has_repeats, pairs_in, table_of
from evoframe.problems.spin.readers.statements import VARTYPE
from evoframe.problems.spin.terms import Terms

_BYTES_PER_CHARACTER = 30  # of JSON, as Python objects
_Vartype = Literal["spin", "binary"]


def read_coo(source: Source) -> Model:
    """Rows of `u v bias`. As in dimod, the numbers are labels, and repeats add up."""
    vartype: _Vartype | None = None
    for line, comment in source.statements.items():
        if found := VARTYPE.search(comment):
            if vartype not in (None, stated := _vartype(source, line, found[1])):
                raise fault(source.path, line, f"says {stated.upper()}, but an earlier line does not")
            vartype = stated
    table = table_of(source)
    *ends, biases = pairs_in(table, False)
    for column in ends:
        table.whole(column, "an index", 0, 2**53)
    terms, labels = by_label(table, (0, 1), biases)
    vartype = vartype or ("binary" if source.kind == "qubo" else "spin")
    terms = summed(terms) if has_repeats(terms) else terms
    return Model("dimod COO", terms, [table.skipped()], labels, vartype=vartype, stated="once")


def read_json(source: Source) -> Model:
    """The schemas 2 and 3 of a serialised `BinaryQuadraticModel`."""
    document = _Document(source)
    labels = document.labels()
    linear = document.numbers("linear_biases", len(labels))
    quadratic = document.numbers("quadratic_biases", document.count("num_interactions"))
    head, tail = (document.numbers(key, len(quadratic)) for key in ("quadratic_head", "quadratic_tail"))
    ends = np.concatenate([head, tail])
    if ((ends < 0) | (ends >= len(labels)) | (ends != np.floor(ends))).any() or (head == tail).any():
        raise document.fault(f"each interaction must join two different indices below {len(labels)}")
    sites = np.arange(len(labels))
    first, second = (np.concatenate([sites, column.astype(np.int64)]) for column in (head, tail))
    terms = summed(Terms(len(labels), first, second, np.concatenate([linear, quadratic])))
    return Model(
        "dimod JSON",
        terms.only(terms.weights != 0),
        labels=labels,
        offset=document.number("offset", document.get("offset")),
        vartype=_vartype(source, None, document.get("variable_type")),
        stated="once",
    )


def _vartype(source: Source, line: int | None, word: object) -> _Vartype:
    if str(word).upper() not in ("SPIN", "BINARY"):
        raise fault(source.path, line, f"the vartype must be SPIN or BINARY, got {short_repr(word)}")
    return "spin" if str(word).upper() == "SPIN" else "binary"


class _Document:
    """A JSON file, whose keys are checked as they are asked for."""

    def __init__(self, source: Source) -> None:
        self.path = source.path
        require_memory(_BYTES_PER_CHARACTER * len(source.text), f"{self.path}: reading it")
        try:
            self.keys = json.loads(source.text, object_pairs_hook=self._without_repeats)
        except json.JSONDecodeError as error:
            raise fault(self.path, error.lineno, f"is not valid JSON: {error.msg}") from error
        except InputError:
            raise
        except (ValueError, RecursionError) as error:
            raise self.fault(f"is not valid JSON: {error}") from error
        if not isinstance(self.keys, dict) or "linear_biases" not in self.keys:
            raise self.fault(
                "is JSON, but no binary quadratic model as dimod's to_serializable() gives it; "
                "save a graph as an edge list, and a matrix as rows of numbers"
            )
        version = self.get("version")
        if not isinstance(version, dict) or not str(version.get("bqm_schema")).startswith(("2.", "3.")):
            raise self.fault(f"the version must be dimod's schema 2 or 3, got {short_repr(version)}")
        if self.keys.get("use_bytes"):
            raise self.fault("holds its numbers as bytes; write it with use_bytes=False")

    def _without_repeats(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        keys: dict[str, Any] = {}
        for key, value in pairs:
            if keys.setdefault(key, value) is not value:
                raise self.fault(f"has the key {short_repr(key)} twice")
        return keys

    def fault(self, cause: str) -> InputError:
        return fault(self.path, None, cause)

    def get(self, key: str) -> Any:
        if key not in self.keys:
            raise self.fault(f"has no {key!r}, which dimod's JSON has")
        return self.keys[key]

    def count(self, key: str) -> int | None:
        return None if self.keys.get(key) is None else int(self.number(key, self.keys[key]))

    def items(self, key: str, count: int | None) -> list[Any]:
        items = self.get(key)
        if not isinstance(items, list) or count not in (None, len(items)):
            size = "" if count is None else f" of {count}"
            raise self.fault(f"{key} must be a list{size}, got {short_repr(items)}")
        return items

    def number(self, key: str, value: Any) -> float:
        if type(value) not in (int, float) or not abs(value) <= LARGEST_NUMBER or float(value) != value:
            raise self.fault(f"{key} must hold numbers that a 64-bit float can, got {short_repr(value)}")
        return float(value)

    def numbers(self, key: str, count: int | None) -> Floats:
        return np.array([self.number(key, value) for value in self.items(key, count)], np.float64)

    def labels(self) -> list[Hashable]:
        labels = [self._label(label) for label in self.items("variable_labels", self.count("num_variables"))]
        if not labels or len(set(labels)) < len(labels):
            raise self.fault(f"variable_labels must be distinct, and at least one, got {short_repr(labels)}")
        return labels

    def _label(self, label: Any, depth: int = 0) -> Hashable:
        if isinstance(label, list) and depth < 10:
            return tuple(self._label(part, depth + 1) for part in label)
        if isinstance(label, list | dict) or (isinstance(label, str) and UNREADABLE in label):
            raise self.fault(
                f"a label must be a number, UTF-8 text or a list of them, got {short_repr(label)}"
            )
        scalar: Hashable = label
        return scalar
