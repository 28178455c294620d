import sys

import pytest
from hypothesis import HealthCheck, settings

from verifier.model import limits

sys.setrecursionlimit(limits.RECURSION)
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def findings_in_their_final_order(monkeypatch):
    """However slow the machine is."""
    monkeypatch.setattr("errata.output.terminal._QUIET_SECONDS", 3600)
