import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def published():
    """The folder of published instances, which are not ours to ship."""
    folder = os.environ.get("BCETOOLS_INSTANCES")
    if not folder:
        pytest.skip("set BCETOOLS_INSTANCES to the folder of published instances")
    return Path(folder)
