"""The checker, handed one broken condition at a time."""

import numpy as np
import pytest

from dynmatch import CertificateError
from dynmatch.cardinality import check_cover
from dynmatch.cardinality.checker import check_odd_set_cover

#   a
#   | \
#   b--c--hub--x
#          \
#           y
EDGES = [("a", "b"), ("b", "c"), ("c", "a"), ("c", "hub"), ("hub", "x"), ("hub", "y"), ("y", "y")]
PAIRS = [("b", "a"), ("hub", "x")]
COVER = {"a": 2, "b": 2, "c": 2, "hub": 1, "x": 0, "y": 0}

each_checker = pytest.mark.parametrize("check", [check_cover, check_odd_set_cover])


@each_checker
@pytest.mark.parametrize(
    "cover",
    [
        COVER,
        {"a": 2, "b": 2, "c": 2, "hub": 1},
        {"a": 10**30, "b": 10**30, "c": 10**30, "hub": np.int8(1), "x": 5, "y": 7},
    ],
)
def test_a_sound_proof_passes(check, cover):
    assert check(iter(EDGES), iter(PAIRS), cover) is None


@each_checker
@pytest.mark.parametrize(
    ("pairs", "cover", "message"),
    [
        (PAIRS[:1], COVER, "room for 2 pairs, but the matching has 1"),
        (PAIRS, {**COVER, "y": 1}, "room for 3 pairs"),
        (PAIRS, {**COVER, "x": 2}, "room for 3 pairs"),
        (PAIRS, {**COVER, "c": 3}, r"misses the edge \('b', 'c'\)"),
        (PAIRS, {**COVER, "hub": 0}, r"misses the edge \('c', 'hub'\)"),
        (PAIRS, {"hub": 1, "c": 1}, r"misses the edge \('a', 'b'\)"),
        (PAIRS, {**COVER, "x": -1}, "'x' the label -1"),
        (PAIRS, {**COVER, "x": 0.5}, "'x' the label 0.5"),
        (PAIRS, {**COVER, "x": None}, "'x' the label None"),
        (PAIRS, None, "maps vertices to labels"),
        ([("a", "b"), ("x", "y")], COVER, r"\('x', 'y'\) is not an edge"),
        ([("a", "b"), ("x", "zed")], COVER, r"\('x', 'zed'\) is not an edge"),
        ([("a", "b"), ("c", "b")], COVER, "'b' is in two pairs"),
        ([("a", "b"), ("a", "b")], COVER, "'a' is in two pairs"),
        ([("a", "b"), ("y", "y")], COVER, "'y' is paired with itself"),
        ([("a", "b", "c")], COVER, "not a pair of vertices"),
        ([7], COVER, "not a pair of vertices"),
    ],
)
def test_a_broken_proof_is_refused_with_its_fault(check, pairs, cover, message):
    with pytest.raises(CertificateError, match=message):
        check(EDGES, pairs, cover)
