"""After Ctrl-C or a `MemoryError` a matcher is valid, and holds the old graph or the new one."""

import itertools
import signal
import subprocess
import sys
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from dynmatch import DynmatchError, Matcher, NotFoundError
from dynmatch.kernel.memory import CELL, FIRST_CAPACITY, Memory
from dynmatch.kernel.state import FIRST_VERTEX
from tests.invariants import check_invariants
from tests.model import OBJECTIVES, as_sets
from tests.referee import Referee
from tests.streams import EFFORT, World
from tests.tracing import run_traced

# A triangle inside a ring of five, with a tail.
EDGES = [(0, 1, 9), (1, 2, 9), (2, 0, 9), (2, 3, 7), (3, 4, 7), (4, 0, 7), (4, 5, 1), (5, 6, 3)]


def small():
    matcher = Matcher(EDGES, objective="max_weight_max_cardinality")
    matcher.set_edge(5, 6, 3, expires=4)
    matcher.set_vertex(7, [(6, 1)], unmatched=1, expires=5)
    matcher.best_pairs(1)
    return matcher


def full():
    """The next vertex makes every table move."""
    matcher = small()
    padding = range(8, FIRST_CAPACITY - FIRST_VERTEX - 1)
    matcher.set_edges(padding, padding)
    return matcher


def nearly_sparse():
    """The next removal makes the ids be renumbered."""
    matcher = Matcher.from_arrays(*zip(*EDGES, strict=True), n=1058)
    with matcher.batch():
        for vertex in range(9, 1058):
            matcher.remove_vertex(vertex)
    return matcher


def at_the_limit():
    """The scale must forget a weight that has gone, before it can take a finer one."""
    matcher = Matcher([*EDGES, (0, 6, 2**2190)])
    matcher.remove_edge(0, 6)
    return matcher


def ruled():
    matcher = small()
    matcher.set_switching_cost(2), matcher.set_max_pairs(5), matcher.pin(5, 6)
    return matcher


def in_a_batch(matcher):
    with matcher.batch():
        matcher.remove_vertex(1)
        matcher.set_edge("new", 3, 8, expires=1)
        matcher.pairs()
        with matcher.batch():
            matcher.set_vertex(1, [(5, 9)])


def in_a_trial(matcher):
    with matcher.trial():
        matcher.remove_vertex(7)
        matcher.set_edge("new", 3, 8, expires=1)
        matcher.best_pairs(2)


def abandoned(matcher):
    with suppress(LookupError), matcher.batch():
        matcher.remove_vertex(7)
        matcher.set_edge("new", 3, 8, expires=1)
        raise LookupError


def refused(matcher):
    with suppress(NotFoundError):
        matcher.remove_edge(0, 6)


CASES = {
    "covered edge": (small, lambda m: m.set_edge(1, 6, -9)),
    "set_edge": (small, lambda m: m.set_edge(3, "new", 9, expires=2)),
    "remove_edge": (small, lambda m: m.remove_edge(5, 6)),
    "set_vertex": (small, lambda m: m.set_vertex(7, {1: 8, "new": 2, 7: 1}, expires=9)),
    "update_vertex": (small, lambda m: m.update_vertex(5, {6: None, 1: 8, "new": 2})),
    "revaluing": (small, lambda m: m.update_vertex(7, {"new": 2}, unmatched=9, expires=1)),
    "remove_vertex": (small, lambda m: m.remove_vertex(6)),
    "set_edges": (small, lambda m: m.set_edges([5, 1, 8], [6, 7, 9], [1, 8, 3])),
    "pop_pair": (small, lambda m: m.pop_pair(7)),
    "expire": (small, lambda m: m.expire(5)),
    "widening": (small, lambda m: m.set_edge(1, "new", 0.1)),
    "growing": (full, lambda m: m.set_vertex("hub", [(v, 9) for v in range(70)])),
    "shrinking": (nearly_sparse, lambda m: m.remove_vertex(0)),
    "forgetting": (at_the_limit, lambda m: m.set_edge(0, 6, Fraction(10**30 + 1, 10**29))),
    "batch": (small, in_a_batch),
    "trial": (small, in_a_trial),
    "abandoned batch": (small, abandoned),
    "pin": (ruled, lambda m: m.pin(2, 3)),
    "switching cost": (ruled, lambda m: m.set_switching_cost(5)),
    "refusal": (small, refused),
    "queries": (small, lambda m: (m.copy(), m.dual(0), m.best_pairs(2), m.marginal_value(0))),
}


def state_of(matcher):
    return (
        set(matcher.vertices()),
        {frozenset((u, v)): weight for u, v, weight in matcher.edges()},
        as_sets(matcher.pairs()),
        repr(matcher.weight),
        matcher.next_expiry,
        (matcher.switching_cost, matcher.max_pairs, matcher.pinned()),
        sorted(weight for *_, weight in matcher.best_pairs(99)),
    )


@pytest.mark.parametrize("case", CASES)
def test_a_failure_at_any_line(case):
    make, update = CASES[case]
    matcher = make()
    update(make())  # whatever is imported or cached on first use
    old, lines = state_of(make()), []
    run_traced(lambda: update(matcher), lambda *line: lines.append(line))
    new = state_of(matcher)

    first_visits = {line: step for step, line in reversed(list(enumerate(lines)))}
    steps = sorted(first_visits.values()) if EFFORT == 1 else range(len(lines))
    assert len(steps) > 10
    for step in steps:
        errors = [KeyboardInterrupt, MemoryError]
        for error in errors if EFFORT > 1 else [errors[step % 2]]:
            matcher, counter = make(), itertools.count()

            def fail(*_, step=step, error=error, counter=counter):
                if next(counter) == step:
                    raise error

            caught = []  # as in an `except` block or a console, the traceback lives on
            try:
                run_traced(lambda matcher=matcher: update(matcher), fail)
            except error as raised:
                caught.append(raised)
            try:
                assert next(counter) > step
                now = state_of(matcher)
                assert now in (old, new) and matcher._session.depth == 0
                matcher.verify()
                if now == old:
                    update(matcher)
                    assert repr(matcher.weight) == new[3]
                assert matcher.set_vertex("later", {"last": 1}).added
                check_invariants(matcher)
            except Exception as fault:
                fault.add_note(f"after {error.__name__} at {lines[step]}, step {step}")
                raise


@pytest.mark.parametrize("objective", ["max_weight", "min_weight_max_cardinality"])
def test_no_memory_for_any_table_that_must_grow(objective, monkeypatch):
    """This also stops the kernel in the middle of an edit, and of a search."""
    edges = World("complete", 45, objective, 0).edges()
    resize, allowed = Memory.resize, [0]

    def rationed(memory, table, capacity, *rest):
        allowed[0] -= 1
        if allowed[0] < 0:
            raise MemoryError
        resize(memory, table, capacity, *rest)

    for ration in itertools.count():
        matcher = Matcher(edges[:20], objective=objective)
        old, allowed[0] = state_of(matcher), ration
        with monkeypatch.context() as patch, suppress(MemoryError):
            patch.setattr(Memory, "resize", rationed)
            matcher.set_edges(*zip(*edges, strict=True))
            break
        assert state_of(matcher) == old
        check_invariants(matcher)
    assert ration > 10
    assert matcher.exact_weight == Matcher(edges, objective=objective).exact_weight


def leave_room_for_events(matcher, room):
    engine = matcher._session.engine
    step = engine.count("vertex_limit") * (2 if engine.count("pooled_count") else 1) + 2
    engine.memory.resize("events", step + room, 0)


@pytest.mark.parametrize("objective", OBJECTIVES[:4])
def test_a_search_that_stops_halfway_is_undone_or_resumed(objective, monkeypatch):
    """With little room for events, a search stops among its trees to ask for more."""

    def refuse(memory):
        stops.append(memory.cells[CELL["tree_count"]])
        raise MemoryError

    stops, world = [], World("plane", 75, objective, 0, outside=True)
    referee = Referee(world.edges(), objective)
    for step in range(60 * EFFORT):
        matcher, room = referee.matcher, world.rng.randrange(70)
        leaving, old = world.rng.sample(matcher.vertices(), 1 + step % 15), state_of(matcher)
        leave_room_for_events(matcher, room)
        with monkeypatch.context() as patch, suppress(MemoryError), matcher.trial():
            patch.setattr(Memory, "grant_wishes", refuse)
            with matcher.batch():
                list(map(matcher.remove_vertex, leaving))
        assert state_of(matcher) == old
        if step % 6 == 0:
            referee.check()
        referee.fork("copy")  # which has room, and must give the same answers
        leave_room_for_events(matcher, room)
        world.update(referee)
    assert sum(trees > 0 for trees in stops) > 10


@pytest.mark.parametrize("objective", ["max_weight", "min_weight_max_cardinality"])
def test_updates_go_on_after_a_query_stopped_among_its_trees(objective, monkeypatch):
    def refuse(memory):
        stops.append(memory.cells[CELL["tree_count"]])
        raise MemoryError

    stops = []
    for seed in range(30):
        world = World("plane", 75, objective, seed)
        matcher = Matcher(world.edges(), objective=objective)
        first, *others = world.rng.sample(matcher.vertices(), 9)
        with matcher.batch():
            list(map(matcher.remove_vertex, others[:5]))
            leave_room_for_events(matcher, seed)
            with monkeypatch.context() as patch, suppress(MemoryError):
                patch.setattr(Memory, "grant_wishes", refuse)
                matcher.pairs()
            matcher.remove_vertex(first)
            matcher.set_edge(others[5], others[6], Fraction(1000, 1 + seed % 3))
        check_invariants(matcher)
        matcher.verify()
    assert any(stops)


def long_job(side=280):
    """A triangulated grid, on which the searches have far more to do than the greedy start."""
    u = np.arange(side * side).repeat(3)
    v = u + np.tile([1, side, side + 1], side * side)
    return u, v, np.random.default_rng(0).integers(1, 10**6, len(u))


def test_progress_rises_to_its_total():
    built, repaired, job = [], [], long_job()
    objective = "min_weight_max_cardinality"
    whole = Matcher.from_arrays(*job, objective=objective, progress=lambda *at: built.append(at))
    matcher = Matcher(objective=objective)
    with matcher.batch(progress=lambda *at: repaired.append(at)):
        matcher.set_edges(*job)
    assert matcher.weight == whole.weight
    for reports in (built, repaired):
        assert len(reports) > 1 and reports == sorted(reports)
        assert all(0 <= done < total for done, total in reports[:-1])
        assert reports[-1][0] == reports[-1][1]


def test_a_callback_can_cancel_a_search_under_way():
    def cancel(done, total):
        assert done < total
        raise TimeoutError

    matcher = small()
    old = state_of(matcher)
    with pytest.raises(TimeoutError), matcher.batch(progress=cancel):
        matcher.set_edges(*long_job())
    assert state_of(matcher) == old
    assert matcher.set_edge("a", "b").added
    check_invariants(matcher)


def test_a_callback_cannot_update_the_matcher_that_calls_it():
    matcher = small()
    old = state_of(matcher)
    with (
        pytest.raises(DynmatchError, match="under way"),
        matcher.batch(progress=lambda *_: matcher.remove_vertex(0)),
    ):
        matcher.remove_vertex(1)
    assert state_of(matcher) == old


CHILD = """
from dynmatch import Matcher
from tests.session.test_interrupts import long_job, small, state_of

matcher, job = small(), long_job(400)
old = state_of(matcher)
try:
    with matcher.batch(progress=print):
        matcher.set_edges(*job)
except KeyboardInterrupt:
    assert state_of(matcher) == old
    matcher.verify()
    print("stopped")
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_sigint_stops_a_long_solve():
    with subprocess.Popen(
        [sys.executable, "-u", "-c", CHILD],
        cwd=Path(__file__).parents[2],
        stdout=subprocess.PIPE,
        text=True,
    ) as child:
        done, total = map(int, child.stdout.readline().split())
        child.send_signal(signal.SIGINT)
        rest = child.stdout.read()
    assert done < total
    assert rest.endswith("stopped\n") and child.returncode == 0
