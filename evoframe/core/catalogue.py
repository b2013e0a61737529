"""Find the modules that declare the built-in names. To start sooner, a run imports only its own."""

import functools
import importlib
import re
from collections import defaultdict
from pathlib import Path

_ROOT = Path(__file__).parents[1]
_PACKAGES = ("algorithms", "genomes", "objective", "operators", "problems")
_DECLARATION = re.compile(rb'\n    name(?:: ClassVar\[str\])? = "(\w+)"')


def register(name: str) -> None:
    """Import the modules that declare this name, in any role; declaring it registers it."""
    for module in _homes().get(name, ()):
        importlib.import_module(module)


def register_all() -> None:
    for name in _homes():
        register(name)


@functools.cache
def _homes() -> dict[str, list[str]]:
    homes = defaultdict(list)
    for path in sorted(path for package in _PACKAGES for path in (_ROOT / package).rglob("*.py")):
        for name in _DECLARATION.findall(path.read_bytes()):
            homes[name.decode()].append(".".join(path.relative_to(_ROOT.parent).with_suffix("").parts))
    return homes
