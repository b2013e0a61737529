"""The Markdown of api.md, from the docstrings of every public name."""

import importlib
import inspect
import re
from collections.abc import Iterator
from typing import Any

from evoframe.config.docstrings import paragraphs, sections

MODULES = ("", ".core", ".testing", ".sampling", ".networks", ".deap", ".dimod")
_PREFACE = """# Python API

Every public function and class; `help()` shows the same. The keys that they take as keywords are in the
[reference](reference.md).

<!-- Generated from the docstrings by `python docs/generate.py`; edit those, not this page. -->
<!-- fmt: off -->"""
# What a third party writes or calls. The other methods of problems, genomes and operators are the engine's.
_METHODS = {
    "Problem": ("evaluate", "repair", "defaults", "details", "canonical"),
    "Space": ("genes", "sample", "decode", "encode", "distances", "canonical", "count", "defaults"),
    "Algorithm": ("recipe", "fits"),
    "Task": (),
    "Selection": ("select",),
    "Crossover": ("cross",),
    "Mutation": ("mutate", "fits", "fitted", "begin", "learn", "takes_late_children", "has_converged"),
    "LocalSearch": ("improve",),
    "Survival": ("survive", "offspring_count", "contenders"),
    "Context": (),
    "SurvivalPool": (),
}


def public_names() -> Iterator[tuple[str, str, Any]]:
    for module in (importlib.import_module(f"evoframe{ending}") for ending in MODULES):
        yield from ((module.__name__, name, getattr(module, name)) for name in module.__all__)


def api_page() -> str:
    parts, last = [_PREFACE, " · ".join(f"[evoframe{end}](#evoframe{end[1:]})" for end in MODULES)], None
    for module, name, value in public_names():
        parts += [f"## {module}"] * (module != last)
        parts += [f"### {name}", f"`{name}{_parameters(value)}`", *paragraphs(value), *_methods(name, value)]
        parts += [_section(title, text) for title, text in sections(value).items()]
        last = module
    return "\n\n".join(parts) + "\n"


def _parameters(value: Any) -> str:
    if isinstance(value, property):
        return ""
    if isinstance(value, type) and (inspect.isabstract(value) or issubclass(value, Exception)):
        return ""
    signature = inspect.signature(value.__init__ if isinstance(value, type) else value)
    kept = [each for each in signature.parameters.values() if each.name != "self"]
    if any(each.name.startswith("_") or "<" in repr(each.default).removeprefix("<class") for each in kept):
        return ""  # only a run makes one
    return str(inspect.Signature([each.replace(annotation=each.empty) for each in kept]))


def _methods(name: str, value: Any) -> list[str]:
    if not isinstance(value, type) or (hasattr(value, "model_fields") and name not in _METHODS):
        return []
    own = [key for key, member in vars(value).items() if callable(member) or isinstance(member, property)]
    methods = {key: getattr(value, key) for key in _METHODS.get(name, own) if not key.startswith("_")}
    lines = [
        f"- `.{key}{_parameters(method)}`: {' '.join(paragraphs(method))}"
        + "".join(f"\n{_items(text, '  ')}" for title, text in sections(method).items() if title == "Args")
        for key, method in methods.items()
        if method.__doc__
    ]
    return ["\n".join(lines)] if lines else []


def _section(title: str, text: str) -> str:
    if title.startswith("Example"):
        return f"```pycon\n{text}\n```"
    return (
        f"{title}:\n\n{_items(text, '')}"
        if title in ("Args", "Keyword Args", "Attributes")
        else f"{title}: {' '.join(text.split())}"
    )


def _items(text: str, indent: str) -> str:
    entries = (" ".join(entry.split()).partition(": ") for entry in re.split(r"\n(?=\S)", text))
    return "\n".join(f"{indent}- `{name}`: {meaning}" for name, _, meaning in entries)
