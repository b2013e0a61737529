"""One small file of each format, what it means, and the ways in which people save such files."""

import bz2
import gzip
import io
import itertools
import json
import lzma
import re
from pathlib import Path

import numpy as np

import evoframe as ef
from evoframe.compute.threads import Threads
from evoframe.problems.knapsack.problem import Knapsack
from evoframe.problems.knapsack.reader import read_knapsack
from evoframe.problems.spin.readers import read_model
from evoframe.problems.spin.readers.model import Source
from evoframe.problems.tsp.problem import Tsp, TspProblem
from evoframe.problems.tsp.reader import read_tsp

FILES = Path(__file__).with_name("files")
SETTINGS = {"ising": ef.Ising, "maxcut": ef.MaxCut, "qubo": ef.Qubo, "tsp": Tsp, "knapsack": Knapsack}
EDGES = "4 4\n1 2 0.25\n2 2 -3\n2 4 1234.5\n3 1 -7\n"
POINTS = [[0.5, 10], [1200.25, 7], [-4, 8]]
SAMPLES = {
    "ising": (EDGES, (4, [(0, 1, 0.25), (1, 1, -3), (1, 3, 1234.5), (2, 0, -7)])),
    "maxcut": (EDGES, (4, [(0, 1, 0.25), (1, 3, 1234.5), (2, 0, -7)])),
    "qubo": (EDGES, (4, [(0, 1, 0.5), (1, 1, -3), (1, 3, 2469), (2, 0, -14)])),
    "knapsack": ("3 1500\n10 700\n7.5 300\n1200 900\n", ([10, 7.5, 1200], [700, 300, 900], 1500)),
    "points": ("0.5 10\n1200.25 7\n-4 8\n", POINTS),
    "tsp": (
        "NAME: three\nTYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n"
        "1 0.5 10\n2 1200.25 7\n3 -4 8\nEOF\n",
        POINTS,
    ),
    "matrix": (
        "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n"
        "1.5 2\n3\n",
        [[0, 1.5, 2], [1.5, 0, 3], [2, 3, 0]],
    ),
}


def terms_in(path, kind="ising", **keys):
    return read_model(Source(path, kind, **keys)).data


def meaning(kind, path):
    """What a reader makes of a file, as plain data."""
    if kind == "knapsack":
        profits, weights, capacity, *_ = read_knapsack(path)
        return profits.tolist(), weights.tolist(), capacity
    if kind in ("points", "tsp", "matrix"):
        return read_tsp(path).metric.table.tolist()
    size, *columns = terms_in(path, kind)
    return size, sorted(zip(*(column.tolist() for column in columns), strict=True))


def saved(folder, content, name="data.txt"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def _rows(change):
    return lambda text: re.sub(r"(?m)^[-\d].*", lambda row: change(row[0]), text)


ANY_FILE = {
    "clean": lambda text: text,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 big-endian": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-le"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "cp1252 comment": lambda text: ("# Größe … 5 €\n" + text).encode("cp1252"),
    "Shift JIS comment": lambda text: ("# 表の例\n" + text).encode("shift_jis"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "blank rows": lambda text: "\n" + text.replace("\n", "\n\n  \n"),
    "no final newline": str.rstrip,
    "trailing spaces": lambda text: text.replace("\n", "  \n"),
    "remarks": lambda text: text.replace("\n", " # 1 2 3\n"),
    "DOS end mark": lambda text: text + "\x1a",
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode(), 1),
    "xz": lambda text: lzma.compress(text.encode(), preset=0),
    "gzip of UTF-16 and CRLF": lambda text: gzip.compress(text.replace("\n", "\r\n").encode("utf-16")),
}
INSTANCE = {
    "tabs": _rows(lambda row: row.replace(" ", "\t")),
    "aligned": _rows(lambda row: "  " + row.replace(" ", "    ")),
    "commas": _rows(lambda row: row.replace(" ", ",")),
    "commas and spaces": _rows(lambda row: row.replace(" ", ", ")),
    "padded cells and empty rows": _rows(lambda row: row.replace(" ", ",") + ",,\n,,,"),
    "quoted": _rows(lambda row: '"' + row.replace(" ", '","') + '"'),
    "semicolons": _rows(lambda row: row.replace(" ", ";")),
    "decimal commas": _rows(lambda row: row.replace(".", ",")),
    "decimal commas and semicolons": _rows(lambda row: row.replace(".", ",").replace(" ", ";")),
    "decimal commas and tabs": _rows(lambda row: row.replace(".", ",").replace(" ", "\t")),
    "quoted decimal commas": _rows(lambda row: '"' + row.replace(".", ",").replace(" ", '","') + '"'),
    "exponents": _rows(lambda row: " ".join(f"{float(cell):+.18e}" for cell in row.split())),
    "Fortran exponents": _rows(lambda row: " ".join(f"{cell}D+00" for cell in row.split())),
    "typographic signs": _rows(lambda row: row.replace("-", "\u2212").replace(" ", "\xa0")),
    "comment lines": _rows(lambda row: f"% 1 2\nc 1 2\n// 1 2\n! 1 2\n{row}"),
    "title": lambda text: "Weights of graph\nMade in 2020, run 7\n" + text,
    "numbered title": lambda text: "Instance 7\n" + text,
}


def built(path, name, **keys):
    """The problem in a file. An Ising model has dimod's sign, unless a key says otherwise."""
    keys = {"sign": "plus", **keys} if name == "ising" else keys
    return SETTINGS[name](file=path, **keys).build()


def optimum(problem):
    """The best value of any genome, and the details that a result would give with it."""
    size = problem.space.genes
    if isinstance(problem, TspProblem):
        every = itertools.permutations(range(size))
    else:
        every = itertools.product((-1, 1) if isinstance(problem.space, ef.Spin) else (0, 1), repeat=size)
    genomes = np.array(list(every), problem.space.dtype)
    outcomes = problem.evaluate(genomes, Threads()).reshape(len(genomes), -1)
    costs = outcomes[:, 0] * (-1 if problem.maximise[0] else 1)
    best = np.where(outcomes[:, 1:].any(axis=1), np.inf, costs).argmin()
    return outcomes[best, 0], problem.details(genomes[best], outcomes[best, 0])


def written(write, *arguments, **keys):
    file = io.BytesIO()
    write(file, *arguments, **keys)
    return file.getvalue()


def sparse_file(**changes):
    arrays = {"format": b"csr", "shape": (2, 2), "data": [1.0], "indices": [1], "indptr": [0, 1, 1]}
    return written(np.savez, **arrays | changes)


def model_file(**changes):
    keys = {"version": {"bqm_schema": "3.0.0"}, "variable_labels": ["a", "b"], "variable_type": "BINARY"}
    keys |= {"linear_biases": [1, 2], "quadratic_biases": [3], "quadratic_head": [0], "quadratic_tail": [1]}
    return json.dumps(keys | {"offset": 0} | changes)
