"""Edges are loaded in slices, from the caller's arrays, into memory that is not cleared."""

import weakref

import numpy as np
import pytest

from dynmatch import Matcher
from dynmatch.engine import driver
from dynmatch.kernel import memory
from tests.invariants import check_invariants
from tests.model import OBJECTIVES
from tests.referee import Referee
from tests.streams import World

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


def unaligned(array):
    return np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1)


LAYOUTS = {
    "strided": lambda array: np.repeat(array, 3)[::3],
    "backwards": lambda array: array[::-1].copy()[::-1],
    "swapped bytes": lambda array: array.astype(array.dtype.newbyteorder()),
    "unaligned and read-only": unaligned,
    "to the top of int8": lambda array: array.astype(np.int8),
    "unsigned": lambda array: array.astype(np.uint64),
}


@pytest.mark.parametrize("size", [4, 1000])
@pytest.mark.parametrize("objective", ["max_weight", "max_cardinality"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_arrays_of_any_layout(monkeypatch, layout, objective, size):
    columns = np.random.default_rng(2).integers(100, 128, size=(3, 70))
    expected = Matcher.from_arrays(*columns.tolist(), objective=objective).dumps()
    monkeypatch.setattr(driver, "_SLICE", size)
    matcher = Matcher.from_arrays(*map(LAYOUTS[layout], columns), objective=objective)
    assert matcher.dumps() == expected


def test_the_callers_arrays_are_neither_changed_nor_kept():
    columns = [np.array(column) for column in ([0, 1, 2], [1, 2, 3], [6, 5, 4])]
    matcher = Matcher.from_arrays(*columns)
    assert np.array_equal(columns, [[0, 1, 2], [1, 2, 3], [6, 5, 4]])
    references = list(map(weakref.ref, columns))
    del columns
    assert [reference() for reference in references] == [None] * 3
    matcher.set_edge(1, 2, 2**100)  # copies the whole state, to widen it
    assert matcher.exact_weight == 2**100


@pytest.mark.parametrize("filling", [0x01, 0x7F, 0xFF])
def test_no_table_relies_on_memory_that_was_not_cleared(monkeypatch, filling):
    def soiled(block, size, is_zeroed=True):
        allocate(block, size, is_zeroed)
        block.bytes[:] = 0 if is_zeroed else filling

    allocate = memory._Block.__init__
    monkeypatch.setattr(memory._Block, "__init__", soiled)
    world = World("complete", 60, "min_weight_max_cardinality", filling)
    referee = Referee(world.edges(), "min_weight_max_cardinality")
    world.play(referee, 200, check_every=20)
    engine = referee.matcher._session.engine
    assert engine.count("has_twins") and engine.vertex_column("is_wiped").any()
