"""The text of `evoframe list` and the reference page, both from the declarations."""

import json
import shutil
import textwrap
from collections.abc import Iterator
from pathlib import Path
from types import NoneType
from typing import Any, Literal, NamedTuple, get_args, get_origin

from pydantic.fields import FieldInfo

from evoframe.config.docstrings import paragraphs
from evoframe.config.settings import RunSettings
from evoframe.config.vocabulary import built_in, default_of, is_settings
from evoframe.core.algorithm import Algorithm
from evoframe.core.declarations import Declared, Settings
from evoframe.core.operators import OPERATOR_ROLES
from evoframe.core.problem import ProblemSettings
from evoframe.core.space import Space
from evoframe.core.user_code import UserCode
from evoframe.core.validation import allowed_range, alternatives, spelling
from evoframe.errors import InputError, short_repr, suggest

_ROLES = (ProblemSettings.role, Space.role, Algorithm.role, *OPERATOR_ROLES)
_KINDS: dict[Any, str] = {
    bool: "true or false",
    int: "whole number",
    float: "number",
    str: "text",
    Path: "path",
    UserCode: "function",
    list: "list",
    tuple: "list",
    dict: "mapping",
}
_ALL_KEYS = "keys"
_WIDEST = 110
_PREFACE = """# Reference

Every key, problem, genome, algorithm and operator; `evoframe list` shows the same in a terminal. A problem
may replace the defaults given here, and `evoframe check CONFIG` prints those in force. How values are written
is in [Configuration](configuration.md).

<!-- Generated from the declarations by `python docs/generate.py`; edit those, not this page. -->"""


class _Key(NamedTuple):
    name: str
    takes: str
    default: str
    meaning: str


def listing(name: str | None) -> str:
    """An overview, or all about the role, the group of keys, the problem or the operator of that name."""
    if name is None:
        hint = f"`evoframe list NAME` explains one of these; `evoframe list {_ALL_KEYS}`, the top-level keys."
        return "\n\n".join([*map(_overview, _ROLES), _wrapped(hint)])
    pages: dict[str, list[str]] = {_ALL_KEYS: [_details("config", RunSettings)]}
    pages |= {key: [_lines(_key(key, field), "")] for key, field in RunSettings.model_fields.items()}
    pages |= {key: [_details(key, cls)] for key, cls in _groups(RunSettings)}
    pages |= {role: [_overview(role)] for role in _ROLES}
    for role in _ROLES:
        for choice, cls in built_in(role).items():
            pages.setdefault(choice, []).append(_details(f"{role}: {choice}", cls))
    if spelling(name) not in pages:
        raise InputError(f"nothing is named {short_repr(name)}; {suggest(name, pages)}")
    return "\n\n".join(pages[spelling(name)])


def reference_page() -> str:
    """The Markdown of docs/reference.md."""
    contents = " · ".join(f"[{role}](#{role})" for role in (_ALL_KEYS, *_ROLES))
    parts = [_PREFACE, contents, *_section(f"## {_ALL_KEYS}", RunSettings)]
    for key, group in _groups(RunSettings):
        parts += _section(f"### {key}", group)
    for role in _ROLES:
        parts.append(f"## {role}")
        for name, cls in built_in(role).items():
            parts += _section(f"### {name}", cls)
    return "\n\n".join(parts) + "\n"


def _groups(cls: type[Settings]) -> Iterator[tuple[str, type[Settings]]]:
    """The keys that hold a mapping of further keys."""
    for key, field in cls.model_fields.items():
        for kind in alternatives(field.annotation):
            kind = get_args(kind)[0] if get_origin(kind) is tuple else kind
            if is_settings(kind) and not issubclass(kind, Declared):
                yield key, kind


def _prose(cls: type[Settings]) -> list[str]:
    needs = getattr(cls, "needs", None)
    genomes = [name for name, space in built_in(Space.role).items() if needs in getattr(space, "traits", ())]
    return paragraphs(cls) + ([f"Genomes: {', '.join(genomes)}."] if genomes else [])


def _keys(cls: type[Settings]) -> list[_Key]:
    return [_key(key, field) for key, field in cls.model_fields.items()]


def _key(name: str, field: FieldInfo) -> _Key:
    kinds = [_kind(kind) for kind in alternatives(field.annotation) if kind is not NoneType]
    takes = ", ".join(filter(None, [" or ".join(dict.fromkeys(kinds)), allowed_range(field)]))
    default = default_of(field)
    written = "" if default is None else json.dumps(default).replace('"', "")
    return _Key(name, takes, "required" if field.is_required() else written, field.description or "")


def _kind(kind: Any) -> str:
    if get_origin(kind) is Literal:
        return " or ".join(f"`{word}`" for word in get_args(kind))
    if is_settings(kind):
        return "name or mapping" if issubclass(kind, Declared) else "mapping"
    return _KINDS.get(get_origin(kind) or kind, "data")


def _section(heading: str, cls: type[Settings]) -> list[str]:
    rows = [_row(f"`{name}`", *rest) for name, *rest in _keys(cls)]
    table = "\n".join([_row("key", "takes", "default", "meaning"), "|---|---|---|---|", *rows])
    return [heading, *_prose(cls), *([table] if rows else [])]


def _row(*cells: str) -> str:
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def _overview(role: str) -> str:
    known = built_in(role)
    width = max(map(len, known), default=0)
    lines = [role]
    for name, cls in known.items():
        parameters = f" [{', '.join(cls.model_fields)}]" if cls.model_fields else ""
        lines.append(_wrapped(paragraphs(cls)[0] + parameters, f"  {name:<{width}}  "))
    return "\n".join(lines)


def _details(title: str, cls: type[Settings]) -> str:
    keys = "\n".join(_lines(key, "  ") for key in _keys(cls))
    return "\n\n".join(
        [title, *(_wrapped(text, "  ") for text in _prose(cls)), keys or "  It has no parameters."]
    )


def _lines(key: _Key, indent: str) -> str:
    default = f"default {key.default}" if key.default not in ("", "required") else key.default
    facts = "; ".join(filter(None, [key.takes.replace("`", ""), default]))
    return f"{_wrapped(facts, f'{indent}{key.name}: ')}\n{_wrapped(key.meaning, indent + '    ')}"


def _wrapped(text: str, lead: str = "") -> str:
    width = min(max(shutil.get_terminal_size((_WIDEST, 0)).columns, 60), _WIDEST)
    return textwrap.fill(text, width, initial_indent=lead, subsequent_indent=" " * len(lead))
