"""Input past a limit is refused by a process that has too little memory to attempt it."""

import bz2
import gzip
import json
import lzma
import subprocess
import sys

import numpy as np
import pytest

from evoframe.config.yaml_reader import read_yaml
from evoframe.io import limits
from tests.io.forms import saved, sparse_file, written

# One process for all cases. The cap comes after the imports, whose size depends on the machine.
CAPPED = """
import json, resource, sys
from evoframe import EvoframeError
from evoframe.config.loading import load_config

load_config(sys.argv[1])
mapped = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (mapped + 2**29, resource.getrlimit(resource.RLIMIT_AS)[1]))
for path in sys.argv[2:]:
    try:
        load_config(path)
        print(json.dumps("accepted"))
    except EvoframeError as error:
        print(json.dumps(str(error)))
"""
ALIASES = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(12))
MERGES = "a0: &a0 {x: 1}\n" + "".join(f"a{n + 1}: &a{n + 1} {{<<: [{f'*a{n}, ' * 9}]}}\n" for n in range(12))
MATRIX = (
    "DIMENSION: 2000000000\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n1"
)
POINTS = "DIMENSION: 2000000000\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 0 0"
BOMB = gzip.compress(b"1 2 3\n" * 2**20, mtime=0) * 500
ZEROS = bytes(2**22)
HUGE = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
MTX = "%%MatrixMarket matrix "


def overstated(archive):
    """A zip archive whose directory gives its last member a size of 1 GB."""
    size = archive.rindex(b"PK\x01\x02") + 24
    return archive[:size] + (2**30).to_bytes(4, "little") + archive[size + 4 :]


# A config, or a problem and its file or the file's size; then what the refusal must say.
CASES = {
    "config size": ("#" * (2**20 + 1), "limit of 1 MB"),
    "packed config size": (gzip.compress(b"#" * 2**21), "limit of 1 MB"),
    "nesting": ("a: " + "[" * 500_000, "limit of 32 levels"),
    "aliases": (ALIASES, "limit of 200000 values"),
    "merges": (MERGES, "limit of 200000 values"),
    "population": ("problem: {name: onemax, size: 1000}\npopulation: 1e6", "of memory"),
    "genome": ("problem: {name: onemax, size: 1e8}", "of memory"),
    "lattice": ("problem: {name: spin_glass, size: 1000, dimensions: 3}", "of memory"),
    "dense model": ("problem: {name: spin_glass, model: sk, size: 100000}", "of memory"),
    "file size": (("maxcut", 2**31 + 1), "limit of 2 GB"),
    "file for this process": (("maxcut", 2**30), "of memory"),
    "decompressed size": (("maxcut", BOMB), "unpacks to over 100 times"),
    "bzip2": (("maxcut", bz2.compress(ZEROS) * 500), "unpacks to over 100 times"),
    "xz": (("maxcut", lzma.compress(ZEROS, preset=0) * 500), "unpacks to over 100 times"),
    "array in an archive": (("qubo", overstated(sparse_file())), "of memory"),
    "shape of an array": (("qubo", written(np.lib.format.write_array_header_1_0, HUGE)), "truncated"),
    "shape of a sparse matrix": (("qubo", sparse_file(shape=(2 * 10**9,) * 2)), "of memory"),
    "Matrix Market array": (("qubo", MTX + "array real symmetric\n1000000 1000000\n1"), "truncated"),
    "Matrix Market size": (("qubo", MTX + "coordinate real general\n2e9 2e9 1\n1 2 1"), "of memory"),
    "DIMACS size": (("maxcut", "p edge 2000000000 1\ne 1 2"), "of memory"),
    "qbsolv size": (("qubo", "p qubo 0 2000000000 0 1\n1 2 1"), "of memory"),
    "size in a header": (("maxcut", "2000000000 1\n1 2 1"), "of memory"),
    "size from an index": (("qubo", "1 2000000000 1"), "of memory"),
    "size beyond 32 bits": (("qubo", "1 3e9 1"), "to 2147483647"),
    "rows in a header": (("maxcut", "2 2000000000\n1 2 1"), "truncated"),
    "items in a header": (("knapsack", "2000000000 5\n1 2"), "truncated"),
    "matrix in a header": (("tsp", MATRIX), "truncated"),
    "cities in a header": (("tsp", POINTS), "truncated"),
}


def config_for(folder, name, case):
    if isinstance(case, tuple):
        problem, content = case
        path = saved(folder, b"" if isinstance(content, int) else content, f"{name}.txt")
        if isinstance(content, int):
            with path.open("wb") as file:
                file.truncate(content)  # sparse, so it takes no room
        case = f"problem: {{name: {problem}, file: {path.name}}}"
    return saved(folder, case, f"{name}.yaml")


@pytest.fixture(scope="module")
def refusals(tmp_path_factory):
    if sys.platform != "linux":
        pytest.skip("only Linux enforces a cap on the address space")
    folder = tmp_path_factory.mktemp("limits")
    paths = [config_for(folder, name, case) for name, (case, _) in CASES.items()]
    command = [sys.executable, "-c", CAPPED, config_for(folder, "small", ("knapsack", "1 5\n1 2")), *paths]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return dict(zip(CASES, map(json.loads, done.stdout.splitlines()), strict=True))


@pytest.mark.parametrize("name", CASES)
def test_refused_under_a_memory_cap(refusals, name):
    assert CASES[name][1] in refusals[name]


def test_a_config_at_the_limits_is_read(tmp_path):
    depth = limits.CONFIG_DEPTH - 1
    text = f"deep: {'[' * depth}1{']' * depth}\nwide: [{'1,' * 100_000}]\n".ljust(limits.CONFIG_BYTES, "#")
    assert len(read_yaml(saved(tmp_path, text)).data["wide"]) == 100_000
