"""One small file of each format, what it means, and the ways in which people save such files."""

import gzip
import re

from evoframe.problems.knapsack.reader import read_knapsack
from evoframe.problems.spin.readers import read_ising, read_maxcut, read_qubo
from evoframe.problems.tsp.reader import read_tsp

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


def meaning(kind, path):
    """What a reader makes of a file, as plain data."""
    if kind == "knapsack":
        profits, weights, capacity = read_knapsack(path)
        return profits.tolist(), weights.tolist(), capacity
    if kind in ("points", "tsp", "matrix"):
        return read_tsp(path).metric.table.tolist()
    size, *columns = {"ising": read_ising, "maxcut": read_maxcut, "qubo": read_qubo}[kind](path)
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
