"""Edges are loaded in slices. Where one ends must have no say."""

import numpy as np
import pytest

from dynmatch import Matcher
from dynmatch.engine import driver
from tests.invariants import check_invariants
from tests.model import OBJECTIVES

ROWS, COLUMNS = np.indices((6, 6)).reshape(2, -1)
ENDS = {
    "any order, with loops and repeats": np.random.default_rng(0).integers(12, size=(2, 60)),
    "sorted, but for a repeat at a cut": ([0, 0, 0, 0, 0, 1], [1, 2, 3, 4, 4, 2]),
    "two sides": (ROWS, COLUMNS + 6),
    "two sides after the first slice": (np.r_[0, ROWS], np.r_[1, COLUMNS + 6]),
}


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("name", ENDS)
def test_slices_of_four_edges(monkeypatch, name, objective):
    monkeypatch.setattr(driver, "EAGER", True)
    u, v = ENDS[name]
    weights = np.random.default_rng(1).integers(1, 100, len(u))
    whole = Matcher.from_arrays(u, v, weights, objective=objective).dumps()
    monkeypatch.setattr(driver, "_SLICE", 4)
    for matcher in (Matcher.from_arrays(u, v, weights, objective=objective), Matcher.loads(whole)):
        assert matcher.dumps() == whole
        check_invariants(matcher)
