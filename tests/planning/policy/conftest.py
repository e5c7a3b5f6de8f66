import pytest

from hullwise.planning.policy import attempt, solver


@pytest.fixture(autouse=True)
def _less_effort(monkeypatch):
    monkeypatch.setattr(solver, "_EFFORT", 2e6)
    monkeypatch.setattr(attempt, "_LIVES", (100, 20_000))
