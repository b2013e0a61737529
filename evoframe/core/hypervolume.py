"""The volume that a front dominates, up to a reference point (Zitzler and Thiele, 1998). Both are costs."""

from typing import NamedTuple

import numpy as np

from evoframe.compute.arrays import Floats

MOST_OBJECTIVES = 31  # what moocore can measure
_MARGIN = 0.1  # of each objective's range, so that the ends of a front count too


class Precision(NamedTuple):
    most_exact: int  # objectives; each further one makes the exact volume many times slower
    samples: int  # for more


FINE, QUICK = Precision(6, 50_000), Precision(4, 2000)


def reference_point(costs: Floats) -> Floats:
    """Just beyond the worst of each objective."""
    with np.errstate(over="ignore"):
        ranges = np.ptp(costs, axis=0)
        return np.asarray(costs.max(axis=0) + np.where(ranges > 0, _MARGIN * ranges, 1))


def hypervolume(costs: Floats, reference: Floats, precision: Precision) -> float:
    import moocore

    with np.errstate(over="ignore"):
        sides = reference - costs[(costs < reference).all(axis=1)]  # of a box for each row
        if not len(sides) or sides.max() == np.inf:
            return np.inf if len(sides) else 0.0
        corner = np.zeros(sides.shape[1])
        if sides.shape[1] <= precision.most_exact:
            return float(moocore.hypervolume(-sides, ref=corner))
        scales = sides.max(axis=0)  # sampling is poor unless the objectives have one scale
        # Not moocore's quasi-random "DZ2019-HW", which ran for minutes on 31 objectives.
        share = moocore.hv_approx(
            -sides / scales, ref=corner, nsamples=precision.samples, seed=0, method="DZ2019-MC"
        )
        return float(share * scales.prod())
