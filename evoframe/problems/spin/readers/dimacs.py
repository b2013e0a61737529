"""Files with a `p` line: DIMACS graphs, and qbsolv's QUBOs."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from evoframe.errors import short_repr
from evoframe.io.comments import end_of_marks, without_comments
from evoframe.io.layout import table_in
from evoframe.io.limits import LARGEST_NUMBER
from evoframe.io.reading import counted
from evoframe.io.tables import Table, first_true, number_on
from evoframe.io.text import fault
from evoframe.problems.spin.readers.model import Model, Source
from evoframe.problems.spin.readers.pairs import counted_once, listed_once, pairs_in, within

# Two counts after a word tell it from an edge between the nodes p and q.
_PROGRAM = re.compile(r'\n[ \t"]*+p[ \t,;"]++(qubo\b|[a-z]++(?=[ \t,;"]++\d++[ \t,;"]++\d))(.*)', re.I)
_SCALE = re.compile(r"scale *[:=] *(\S+)", re.I)  # bqpjson's, for the terms and the offset alike
_GRAPHS = ("edge", "edges", "col", "sp", "tw", "cut", "maxcut")
_EDGE_MARK = re.compile(r'\n[ \t"]*+[ea](?=[ \t,;"])', re.I)
_NODE_WEIGHT = re.compile(r'\n[ \t"]*+[nv][ \t,;"].*', re.I)


class Program(NamedTuple):
    """The `p` line."""

    line: int
    kind: str
    fields: str


def program_in(text: str) -> Program | None:
    """The `p` line, if there is one."""
    found = _PROGRAM.search("\n" + text[: end_of_marks(text, "pP")])
    return found and Program(found.string.count("\n", 0, found.end()), found[1].lower(), found[2])


def read_dimacs(source: Source) -> Model:
    """`p edge nodes edges`, and then `e i j` with or without a weight, numbered from 1."""
    program, text = _program_and_rest(source, "p edge nodes edges")
    if program.kind not in _GRAPHS:
        cause = f"a DIMACS file of the kind {short_repr(program.kind)} is no graph to cut"
        raise fault(source.path, program.line, f"{cause}; expected 'p edge nodes edges'")
    if source.kind == "qubo":
        raise fault(source.path, program.line, "is a DIMACS graph, not a QUBO; read it as maxcut or ising")
    head, (size, promised) = _counts(source, program, program.fields, ["nodes", "edges"])
    text, node_weights = _NODE_WEIGHT.subn("\n", text) if source.kind == "maxcut" else (text, 0)
    text = text.replace("\ne ", "\n  ")  # far quicker than the pattern, which then finds the rest
    body = _rows(source, program, _EDGE_MARK.sub("\n", text))
    terms = within(body, pairs_in(body, True), size, 1, f"line {program.line} gives {size} nodes")
    if 2 * len(body) == promised > 0:
        cause = f"promises {promised} edges, but {len(body)} follow; is the file truncated?"
        raise head.fault(0, f"{cause} If each edge was counted from both ends, halve the count")
    facts = [
        "numbered from 1",
        "each weight is 1" if 2 in body.widths[:1] else "",
        f"skipped {counted(node_weights, 'node weight')}, which no cut depends on" if node_weights else "",
        body.skipped(),
    ]
    return Model("DIMACS graph", counted_once(source, terms, body, head, promised), facts, first_number=1)


def read_qbsolv(source: Source) -> Model:
    """`p qubo topology size diagonals couplers`, and then rows of `i j q`, numbered from 0."""
    program, text = _program_and_rest(source, "p qubo 0 size diagonals couplers")
    after_topology = re.sub(r'^[\s,;"]*[^\s,;"]*', "", program.fields)
    head, (size, diagonals, couplers) = _counts(
        source, program, after_topology, ["size", "diagonals", "couplers"]
    )
    body = _rows(source, program, text)
    terms = within(body, pairs_in(body, False), size, 0, f"line {program.line} gives the size as {size}")
    on_diagonal = int(np.count_nonzero(terms.first == terms.second))
    head.check_count(diagonals, on_diagonal, "diagonal entries")
    head.check_count(couplers, len(body) - on_diagonal, "couplers")
    # qbsolv allows only i < j, and would not add the two directions of a pair.
    ordered = terms._replace(
        first=np.minimum(terms.first, terms.second), second=np.maximum(terms.first, terms.second)
    )
    terms, scale = listed_once(source, ordered, body), 1.0
    for line, comment in source.comments.items():
        if found := _SCALE.fullmatch(comment):
            scale *= number_on(line, found[1], source.path)
    if not np.abs(scale * terms.weights).max(initial=0) <= LARGEST_NUMBER:
        raise fault(source.path, None, f"the scale {scale:g} takes a number beyond ±{LARGEST_NUMBER}")
    facts = [f"scale {scale:.15g}" if scale != 1 else "", "numbered from 0", body.skipped()]
    terms = terms._replace(weights=scale * terms.weights)
    return Model("qbsolv", terms, facts, scale=scale, vartype="binary", stated="once")


def _program_and_rest(source: Source, expected: str) -> tuple[Program, str]:
    """The rest has a newline in front, and a blank line in place of the `p` line."""
    text = without_comments(source.text)
    if (program := program_in(text)) is None:
        raise fault(source.path, None, f"has no line '{expected}'")
    return program, _PROGRAM.sub("\n", "\n" + text, count=1)


def _counts(source: Source, program: Program, fields: str, names: list[str]) -> tuple[Table, list[int]]:
    head = Table.of("\n" * (program.line - 1) + re.sub('[,;"]', " ", fields), source.path)
    if len(head.numbers) != len(names):
        cause = f"the p line must end with '{' '.join(names)}', got {short_repr(program.fields.strip())}"
        raise fault(source.path, program.line, cause)
    return head, [head.count(at, f"the {name} in the p line", int(at == 0)) for at, name in enumerate(names)]


def _rows(source: Source, program: Program, text: str) -> Table:
    body = table_in(text[1:], source.path, {}, names=False)
    body = replace(
        body, comments={line: source.comments[line] for line in source.comments.keys() - source.statements}
    )
    if (row := first_true(body.lines < program.line)) is not None:
        raise body.fault(row, f"is above the p line, line {program.line}, which must come first")
    return body
