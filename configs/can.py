"""The functions that custom.yaml names. A genome is a can's radius and height, in centimetres."""

import math
from collections.abc import Sequence


def surface(can: Sequence[float]) -> float:
    radius, height = can
    return 2 * math.pi * radius * (radius + height)


def missing_volume(can: Sequence[float]) -> float:
    """A constraint is met when it is at most 0."""
    radius, height = can
    return 1000 - math.pi * radius**2 * height
