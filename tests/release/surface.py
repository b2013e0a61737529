"""Describe what programs can rely on. Each surface*.json holds this description of a release."""

import argparse
import importlib
import inspect
import json
import typing

import evoframe as ef
from evoframe.cli.arguments import parser
from evoframe.config.schema import json_schema

MODULES = [
    f"evoframe{name}" for name in ("", ".core", ".testing", ".sampling", ".networks", ".deap", ".dimod")
]


def parameters(function):
    """Each parameter's kind and default, with the keys of `**settings` spelt out."""
    found = {}
    for name, parameter in inspect.signature(function).parameters.items():
        has_default = parameter.default is not parameter.empty
        found[name] = [parameter.kind.name, repr(parameter.default) if has_default else "required"]
        if typing.get_origin(parameter.annotation) is typing.Unpack:
            keys = typing.get_args(parameter.annotation)[0].__annotations__
            found |= {key: ["KEYWORD_ONLY", "optional"] for key in keys}
    return found


def signatures():
    found = {}
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            value, dotted = getattr(module, name), f"{module.__name__}.{name}"
            if not isinstance(value, type):
                found[dotted] = parameters(value)
                continue
            found[dotted] = {}
            is_settings = hasattr(value, "model_fields")  # whose other methods are for the engine
            inherited = {"__init__": value.__init__} if is_settings else {}
            for key, member in (inherited | vars(value)).items():
                if (key.startswith("_") or is_settings) and key != "__init__":
                    continue
                found[f"{dotted}.{key}"] = parameters(member) if inspect.isfunction(member) else {}
    del found["evoframe.Result.__init__"]  # only a run makes one
    return found


def yaml_keys(schema, path=""):
    """Every key, name and fixed word, as a path."""
    if "const" in schema:
        yield f"{path}={schema['const']}"
    yield from (f"{path}={word}" for word in schema.get("enum", ()))
    for key, inner in schema.get("properties", {}).items():
        yield f"{path}.{key}"
        yield from yaml_keys(inner, f"{path}.{key}")
    for inner in schema.get("anyOf", ()):
        yield from yaml_keys(inner, path)
    for case in schema.get("allOf", ()):
        yield from yaml_keys(case["then"], f"{path}:{case['if']['properties']['name']['const']}")


def flags():
    commands = next(action for action in parser()._actions if isinstance(action, argparse._SubParsersAction))
    for name, command in {"": parser(), **commands.choices}.items():
        for action in command._actions:
            yield from (f"{name} {flag}" for flag in action.option_strings or [action.metavar])


def json_fields():
    for problem in ("zdt1", {"name": "spin_glass", "size": 3}):
        result = ef.run({"problem": problem}, stop={"generations": 1}, seed=1)
        yield from json.loads(result.to_json())
        yield from (f"history.{key}" for key in result.history[0])


def vocabulary():
    return sorted({*yaml_keys(json_schema()), *flags(), *json_fields()})
