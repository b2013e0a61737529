"""The JSON Schema of a config, for completion and checks in editors.

It knows each key by its declared spelling only, and nothing of which operator fits which problem;
`evoframe check` has the last word.
"""

from pathlib import Path
from types import NoneType
from typing import Any, Literal, TypeAlias, get_args, get_origin

from pydantic import WithJsonSchema
from pydantic.fields import FieldInfo

from evoframe.config.docstrings import paragraphs
from evoframe.config.settings import OPEN_ROLES, REQUIRED_ROLES, Member, RunSettings
from evoframe.config.vocabulary import built_in, default_of, is_settings
from evoframe.core.algorithm import Algorithm
from evoframe.core.declarations import Declared, Settings
from evoframe.core.operators import OPERATOR_ROLES
from evoframe.core.user_code import UserCode
from evoframe.core.validation import alternatives

Schema: TypeAlias = dict[str, Any]

_NONE: Schema = {"enum": ["none", "no", "off", False, None]}
_CODE: Schema = {"type": "string", "pattern": ":", "description": "file.py:object or package.module:object"}
_SIMPLE: dict[Any, Schema] = {
    NoneType: _NONE,
    UserCode: _CODE,
    bool: {"enum": [True, False, "yes", "no", "on", "off"]},
    int: {"type": "integer"},
    float: {"type": "number"},
    str: {"type": "string"},
    Path: {"type": "string"},
}
_BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}


def json_schema() -> Schema:
    """In draft 7, which every editor reads."""
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "evoframe config",
        **_mapping(RunSettings),
    }


def _mapping(cls: type[Settings]) -> Schema:
    keys = {key: _key(field) for key, field in cls.model_fields.items()}
    required = [key for key, field in cls.model_fields.items() if field.is_required()]
    # An operator's keys are never required, since a problem's defaults may supply them.
    demands = {"required": required} if required and getattr(cls, "role", "") not in OPERATOR_ROLES else {}
    return {
        "type": "object",
        "description": paragraphs(cls)[0],
        "properties": {"name": {}, **keys} if issubclass(cls, Declared) else keys,
        "additionalProperties": False,
        **demands,
    }


def _key(field: FieldInfo) -> Schema:
    own = [
        rule.json_schema for rule in field.metadata if isinstance(rule, WithJsonSchema) and rule.json_schema
    ]
    bounds = {
        _BOUNDS[key]: getattr(rule, key) for rule in field.metadata for key in _BOUNDS if hasattr(rule, key)
    }
    notes = {"description": field.description, "default": default_of(field)}
    return (
        (own[0] if own else _any_of(field.annotation))
        | bounds
        | {k: v for k, v in notes.items() if v is not None}
    )


def _any_of(annotation: Any) -> Schema:
    kinds = alternatives(annotation)
    if any(getattr(kind, "role", None) in REQUIRED_ROLES for kind in kinds):
        kinds = [kind for kind in kinds if kind is not NoneType]
    forms = [form for kind in kinds for form in _forms(kind)]
    return dict(forms[0]) if len(forms) == 1 else {"anyOf": forms}


def _forms(kind: Any) -> list[Schema]:
    origin, arguments = get_origin(kind) or kind, get_args(kind)
    if origin is Literal:
        return [{"enum": list(arguments)}]
    if origin in (list, tuple):
        alike = origin is list or Ellipsis in arguments
        return [{"type": "array", "items": _any_of(arguments[0]) if arguments and alike else {}}]
    if origin is dict:
        return [{"type": "object"}]
    if kind is Member:  # or an algorithm's name alone
        return [*_choice(Algorithm.role)[:-1], _mapping(kind)]
    if is_settings(kind):
        return _choice(kind.role) if issubclass(kind, Declared) else [_mapping(kind)]
    return [_SIMPLE.get(kind, {})]


def _choice(role: str) -> list[Schema]:
    """A name, or a mapping in which the name decides the other keys."""
    known = built_in(role)
    names = [{"const": name, "description": paragraphs(cls)[0]} for name, cls in known.items()]
    names += [_CODE] if role in OPEN_ROLES or role not in OPERATOR_ROLES else []
    cases = [
        {"if": {"properties": {"name": {"const": name}}, "required": ["name"]}, "then": _mapping(cls)}
        for name, cls in known.items()
    ]
    mapping = {"type": "object", "properties": {"name": {"anyOf": names}}, "allOf": cases}
    # Without a name, parameters adjust the default operator.
    return [*names, mapping if role in OPERATOR_ROLES else mapping | {"required": ["name"]}]
