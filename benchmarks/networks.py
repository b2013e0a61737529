"""Preferential attachment beside igraph and NetworKit. They build a graph object, and we an edge array."""

import igraph
import networkit
import numpy as np

from benchmarks.measure import print_table
from benchmarks.rivalry import seconds_in_turn, verdict
from evoframe.networks import preferential_attachment

NODES, LINKS = 10**6, 3
PEERS = {
    "igraph": lambda exponent: igraph.Graph.Barabasi(NODES, LINKS, power=exponent),
    "NetworKit": lambda _: networkit.generators.BarabasiAlbertGenerator(LINKS, NODES).generate(),
}


def compare(exponent: float, peer: str, target: float) -> list[object]:
    ours, theirs = seconds_in_turn(
        lambda: preferential_attachment(NODES, LINKS, exponent, rng=1),
        lambda: PEERS[peer](exponent),
        rounds=3,
    )
    return [exponent, ours, peer, theirs, *verdict(theirs / ours, target)]


def tail_exponent(least: int = 50) -> float:
    """The maximum-likelihood power of the degrees from `least` up (Clauset, Shalizi and Newman, 2009)."""
    degrees = np.bincount(preferential_attachment(NODES, LINKS, rng=1).ravel())
    return float(1 + 1 / np.log(degrees[degrees >= least] / (least - 0.5)).mean())


def main() -> None:
    networkit.setNumberOfThreads(1)
    cases = [(0.5, "igraph", 2), (1.0, "igraph", 2), (1.5, "igraph", 2), (1.0, "NetworKit", 1)]
    print_table(
        f"Networks of {NODES} nodes, m = {LINKS}",
        ["exponent", "evoframe, s", "peer", "peer, s", "ratio", "target", ""],
        (compare(*case) for case in cases),
    )
    tail = tail_exponent()
    row = [tail, 3, "met" if abs(tail - 3) < 0.1 else "MISSED"]
    print_table("The degree tail at exponent 1", ["falls as k to the minus", "theory", ""], [row])


if __name__ == "__main__":
    main()
