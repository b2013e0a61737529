"""Each schedule's temperatures against its formula."""

import pytest

from evoframe.core.declarations import choose
from evoframe.core.operators import Schedule


def temperatures(ages, effort=1, **keys):
    schedule = choose(Schedule, {"start": 8, "end": 1, "generations": 4, **keys})
    return [schedule.heat(age, effort, {}).temperature for age in ages]


def test_cooling_falls_geometrically_and_then_stays():
    assert temperatures(range(6), name="cooling") == pytest.approx([8, 4, 2, 1, 1, 1])


def test_effort_stretches_it():
    assert temperatures([0, 2, 4, 6], effort=1.75, name="cooling") == pytest.approx([8, 4, 2, 1])


@pytest.mark.parametrize(
    ("steps", "expected"), [("inverse", [8, 24 / 10, 24 / 17, 1, 0]), ("linear", [8, 17 / 3, 10 / 3, 1, 0])]
)
def test_annealing_takes_equal_steps_and_then_freezes(steps, expected):
    assert temperatures(range(5), name="annealing", steps=steps) == pytest.approx(expected)
