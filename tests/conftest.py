import pytest
from hypothesis import HealthCheck, settings

import farm
from tests.support import SMALL, Faults

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def small(tmp_path_factory):
    """An undisturbed run of a small job. Copy its store before changing it."""
    return farm.run(farm.load_job(**SMALL), tmp_path_factory.mktemp("small") / "store")


@pytest.fixture
def faults(tmp_path, monkeypatch):
    return Faults(tmp_path / "faults", monkeypatch)
