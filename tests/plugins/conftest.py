import pytest

from halofit_lab.plugins import _hosts


@pytest.fixture(autouse=True)
def nothing_told_yet(monkeypatch):
    monkeypatch.setattr(_hosts, "_TOLD", set())
