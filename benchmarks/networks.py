"""Preferential attachment beside igraph and NetworKit. They build a graph object, and we an edge array."""

import igraph
import networkit
import numpy as np

from benchmarks.measure import print_table, seconds_in_turn
from benchmarks.report import report
from evoframe.networks import preferential_attachment

NODES, LINKS = 10**6, 3
PEERS = {
    "igraph": lambda exponent: igraph.Graph.Barabasi(NODES, LINKS, power=exponent),
    "NetworKit": lambda _: networkit.generators.BarabasiAlbertGenerator(LINKS, NODES).generate(),
}


def compare(exponent: float, peer: str) -> list[object]:
    ours, theirs = seconds_in_turn(
        lambda: preferential_attachment(NODES, LINKS, exponent, rng=1),
        lambda: PEERS[peer](exponent),
        rounds=3,
    )
    return [exponent, ours, peer, theirs, theirs / ours]


def tail_exponent(least: int = 50) -> float:
    """The maximum-likelihood power of the degrees from `least` up (Clauset, Shalizi and Newman, 2009)."""
    degrees = np.bincount(preferential_attachment(NODES, LINKS, rng=1).ravel())
    return float(1 + 1 / np.log(degrees[degrees >= least] / (least - 0.5)).mean())


def print_speed() -> None:
    networkit.setNumberOfThreads(1)
    cases = [(0.5, "igraph"), (1.0, "igraph"), (1.5, "igraph"), (1.0, "NetworKit")]
    print_table(
        f"Networks of {NODES} nodes, m = {LINKS}",
        ["exponent", "evoframe, s", "peer", "peer, s", "ratio"],
        (compare(*case) for case in cases),
    )


def print_tail() -> None:
    print_table(
        "The degree tail at exponent 1", ["falls as k to the minus", "theory"], [[tail_exponent(), 3]]
    )


if __name__ == "__main__":
    report(__doc__, {"speed": print_speed, "tail": print_tail})
