import os

import pytest

from dynmatch import Matcher


@pytest.fixture(autouse=True)
def no_waiting_for_the_disk(monkeypatch):
    """No test cuts the power, so a real fsync would only take time."""
    monkeypatch.setattr(os, "fsync", os.fstat)


@pytest.fixture
def directory(tmp_path):
    return tmp_path / "store"


@pytest.fixture
def matcher(directory):
    with Matcher.open(directory) as matcher:
        matcher.set_edge("ann", "bob", 6)
        matcher.set_edge("bob", "cy", 5)
        yield matcher
