"""Find everything that can be chosen by name."""

import importlib
import pkgutil

from evoframe import genomes, operators, problems


def register_all() -> None:
    """Import every module that may declare a genome, an operator or a problem; declaring one registers it."""
    for package in (genomes, operators, problems):
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            importlib.import_module(module.name)
