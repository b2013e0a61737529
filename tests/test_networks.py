import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from evoframe import networks
from evoframe.errors import InputError
from evoframe.networks import preferential_attachment
from tests.sampling.frequencies import assert_outcomes, orderings


def histories(degrees, newcomers, m, exponent):
    """The probability of each sequence of targets, by enumeration."""
    if not newcomers:
        return {(): 1.0}
    chances = {}
    for targets, chance in orderings([float(degree) ** exponent for degree in degrees], m).items():
        grown = [degree + (node in targets) for node, degree in enumerate(degrees)] + [m]
        for later, further in histories(grown, newcomers - 1, m, exponent).items():
            chances[targets + later] = chance * further
    return chances


@pytest.mark.parametrize("exponent", [-2, 0.5, 1, 1.5, 4])
@pytest.mark.parametrize(("n", "m"), [(6, 1), (5, 2)])
def test_small_networks_have_their_exact_probabilities(n, m, exponent):
    rng, first = np.random.default_rng(1), m * (m + 1) // 2
    grown = [tuple(preferential_attachment(n, m, exponent, rng)[first:, 1].tolist()) for _ in range(6000)]
    assert_outcomes(grown, histories([m] * (m + 1), n - m - 1, m, exponent))


@pytest.mark.parametrize("exponent", [-1, 0, 0.5, 0.8, 1])
def test_degrees_follow_the_rate_equation(exponent):
    """Krapivsky, Redner and Leyvraz (2000), for m = 3."""
    rates = np.arange(3.0, 10**5) ** exponent

    def beyond(mean_rate):
        return np.cumprod(3 * rates / (3 * rates + mean_rate))

    mean_rate = brentq(lambda guess: beyond(guess).sum() - 3, 0.01, 100)
    degrees = np.bincount(preferential_attachment(10**6, 3, exponent, rng=1).ravel())
    seen = [(degrees > degree).mean() for degree in range(3, 10)]
    assert seen == pytest.approx(beyond(mean_rate)[:7], rel=0.01)


def test_the_tail_falls_as_the_inverse_cube():
    degrees = np.bincount(preferential_attachment(10**6, 3, rng=1).ravel())
    assert 1 + 1 / np.log(degrees[degrees >= 50] / 49.5).mean() == pytest.approx(3, abs=0.1)


def test_a_steep_exponent_gives_hubs_that_link_to_nearly_all():
    degrees = np.bincount(preferential_attachment(10**5, 3, 2.5, rng=1).ravel())
    assert np.sort(degrees)[-3] > 0.99 * 10**5


@given(st.integers(1, 12), st.integers(1, 300), st.just(1) | st.floats(-30, 30))
def test_any_network_is_simple_and_connected(m, more, exponent):
    n = m + more
    edges = preferential_attachment(n, m, exponent, rng=1)
    graph = nx.Graph(edges.tolist())
    assert len(edges) == graph.number_of_edges() == m * n - m * (m + 1) // 2
    assert (edges[:, 0] > edges[:, 1]).all() and set(graph) == set(range(n)) and nx.is_connected(graph)
    assert (edges == preferential_attachment(n, m, exponent, rng=1)).all()


def test_growth_goes_on_exactly_from_one_call_of_the_kernel_to_the_next(monkeypatch):
    monkeypatch.setattr(networks, "_EDGES_PER_CALL", 0)
    test_small_networks_have_their_exact_probabilities(6, 1, 1.5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((3, 3), "n must be a whole number, at least 4, got 3"),
        ((9, 0), "m must be a whole number, at least 1"),
        ((9.5, 2), "n must be"),
        *(((9, 2, bad), "exponent must be between") for bad in (31, math.nan, "1", 10**400)),
        ((10**15, 2), "too large"),
        ((10**9, 10**8), "too large"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        preferential_attachment(*arguments)
