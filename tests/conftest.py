import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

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


@pytest.fixture(scope="session")
def instances():
    """The folder of public instances, with its index.csv."""
    folder = os.environ.get("EVOFRAME_INSTANCES")
    if not folder:
        pytest.skip("EVOFRAME_INSTANCES is not set")
    return Path(folder)
