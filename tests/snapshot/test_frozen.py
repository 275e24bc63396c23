"""Files that earlier releases wrote must stay readable. Never write those in tests/data again."""

import pickle
import shutil
from datetime import UTC, datetime
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from uuid import UUID

import numpy as np

from dynmatch import Matcher
from tests.store.crashing import state

VERSION_1 = Path(__file__).parents[1] / "data" / "version-1"
OBJECTIVE = "min_weight_max_cardinality"
NOON = datetime(2030, 1, 1, 12, tzinfo=UTC)


def filled(matcher):
    """The calls that made the files. They use every update and type, and have one optimum."""
    ring = np.arange(101)
    for step in (1, 2):
        matcher.set_edges(ring, (ring + step) % 101, ring**3 * (5 + step) % 1009)
    matcher.set_vertex("gone", {0: 1})
    matcher.set_vertex(UUID(int=1), {b"b": Decimal("0.1"), 2**70: Fraction(1, 3)}, unmatched=2.5)
    matcher.set_edge(("a", (None, True)), -0.5, 0.25, expires=NOON)
    matcher.set_edges(["é", "x"], ["x", "y"], np.array([1.5, 2.5]))
    matcher.set_edges(["y", "z"], ["z", "é"], [Fraction(1, 2), 7])
    with matcher.batch():
        matcher.update_vertex("z", {"é": None, "x": 3})
        matcher.remove_edge("x", "y")
    matcher.remove_vertex("gone")
    return matcher


def check(matcher):
    assert matcher.objective == OBJECTIVE
    assert state(matcher) == state(filled(Matcher(objective=OBJECTIVE)))
    matcher.verify()
    assert len(matcher.expire(NOON).removed) == 1
    matcher.remove_vertex(50)
    matcher.verify()


def test_a_snapshot_of_version_1():
    check(Matcher.load(VERSION_1 / "snapshot.dynmatch"))


def test_a_pickle_of_version_1():
    check(pickle.loads((VERSION_1 / "matcher.pickle").read_bytes()))


def test_a_store_of_version_1(tmp_path):
    with Matcher.open(shutil.copytree(VERSION_1 / "store", tmp_path / "store")) as matcher:
        check(matcher)
