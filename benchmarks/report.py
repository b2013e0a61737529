"""A benchmark's command line: state the processor, and print the tables that were asked for."""

import argparse
import platform
from collections.abc import Callable, Mapping

import numba
from llvmlite import binding

_VECTOR_SETS = {"+avx512f": "AVX-512", "+avx2": "AVX2, no AVX-512", "+neon": "NEON"}


def instruction_set() -> str:
    """What Numba compiles for, which NUMBA_CPU_NAME and NUMBA_CPU_FEATURES can lower."""
    name = numba.config.CPU_NAME or binding.get_host_cpu_name()
    features = numba.config.CPU_FEATURES
    features = (binding.get_host_cpu_features().flatten() if features is None else features).split(",")
    vectors = next((words for flag, words in _VECTOR_SETS.items() if flag in features), "no AVX2 flag")
    return f"{platform.machine()} {name} ({vectors})"


def report(description: str | None, tables: Mapping[str, Callable[[], None]]) -> None:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(tables)}; all by default")
    names = parser.parse_args().tables or list(tables)
    if unknown := set(names) - set(tables):
        parser.error(f"there is no table called {unknown.pop()}")
    print(f"Compiled for {instruction_set()} by Numba {numba.__version__}.")
    for name in names:
        tables[name]()
