import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from evoframe.result import result as results

# No deadline, because a first example may have to compile a kernel.
settings.register_profile(
    "quick",
    max_examples=40,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("quick")


def summarise_with_state(plan, state, reason, summarise=results.summarise):
    """A result lets go of its run's state. Tests that compare whole states find it in `result._state`."""
    result = summarise(plan, state, reason)
    object.__setattr__(result, "_state", state)
    return result


results.summarise = summarise_with_state  # before any other module imports it


@pytest.fixture(scope="session")
def instances():
    """The folder of public instances, with its index.csv."""
    folder = os.environ.get("EVOFRAME_INSTANCES")
    if not folder:
        pytest.skip("EVOFRAME_INSTANCES is not set")
    return Path(folder)
