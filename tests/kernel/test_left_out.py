"""Graphs that leave several vertices out: the cover, the pools and their byes."""

import random
from collections import Counter
from itertools import islice

import numpy as np
import pytest
from hypothesis import strategies as st
from hypothesis.stateful import initialize, invariant

from bench.workloads import dummies, vertex_churn
from dynmatch import Matcher, SnapshotError
from dynmatch.engine import driver
from dynmatch.kernel.state import BARRIER, TWO_SIDED
from dynmatch.snapshot.validation import check_image
from tests.model import OBJECTIVES
from tests.referee import Referee
from tests.session.test_state_machine import LABELS, WEIGHTS, Machine, run
from tests.streams import EFFORT, World

CARDINALITY_FIRST = [name for name in OBJECTIVES if name.endswith("max_cardinality")]
WEIGHTED = [name for name in CARDINALITY_FIRST if name != "max_cardinality"]


@pytest.fixture
def eager(monkeypatch):
    """Have small graphs use what is meant for large ones."""
    monkeypatch.setattr(driver, "EAGER", True)


def features(matcher):
    """Name what is special about a settled state."""
    image = matcher._session.contents().image
    vertices, byes = image.vertices, np.bincount(image.byes.pool, minlength=2)[1:]
    found = {
        "several byes in a pool": byes.max() > 1,
        "several pools with byes": np.count_nonzero(byes) > 1,
        "byes on one side": byes[TWO_SIDED - 1 :].any(),
        "a bye in a blossom": (image.blossoms.child >= len(vertices.alive)).any(),
    }
    if image.cover is not None:
        has_edges = np.isin(np.arange(len(image.cover)), [image.edges.tail, image.edges.head])
        deficient = image.cover[has_edges & (vertices.partner == 0)]
        found["a barrier"] = (image.cover[vertices.alive] == BARRIER).any()
        found["several deficient groups"] = len(set(deficient)) > 1
    return [name for name, is_so in found.items() if is_so]


def seen_in_stream(shape, n, objective, **kinds):
    seen = Counter()
    for seed in range(3 * EFFORT):
        world = World(shape, n, objective, seed, **kinds)
        referee = Referee(world.edges(), objective)
        referee.fork("snapshot")
        for _ in range(4):
            world.play(referee, 20, check_every=5)
            seen.update(features(referee.matcher))
    return seen


@pytest.mark.parametrize("shape", ["thin", "lopsided"])
def test_the_cover_alone(shape):
    seen = seen_in_stream(shape, 90, "max_cardinality")
    assert seen["a barrier"] > 5 and seen["several deficient groups"] > 5


@pytest.mark.parametrize("weights", ["wide", "ties"])
@pytest.mark.parametrize("objective", WEIGHTED)
def test_the_cover_counts_the_byes(eager, objective, weights):
    seen = seen_in_stream("thin", 90, objective, weights=weights, outside=weights == "ties")
    assert seen["a barrier"] and seen["several deficient groups"]
    assert seen["several byes in a pool"]


@pytest.mark.parametrize("objective", WEIGHTED)
def test_each_component_has_its_own_byes(eager, objective):
    seen = seen_in_stream("islands", 93, objective)
    assert seen["several pools with byes"] and seen["a bye in a blossom"]


@pytest.mark.parametrize("objective", WEIGHTED)
def test_the_larger_side_of_an_assignment_gets_byes(eager, objective):
    assert seen_in_stream("two sides", 50, objective, weights="uniform")["byes on one side"]


@pytest.mark.parametrize("objective", CARDINALITY_FIRST)
def test_any_sequence_of_calls_around_a_barrier(eager, objective):
    seen = Counter()

    class AroundABarrier(Machine):
        @initialize(data=st.data(), leaves=st.integers(2, 5))
        def start(self, data, leaves):
            """One hub holds a triangle and some leaves together."""
            hub, a, b, c, *rest = data.draw(st.permutations(LABELS))
            ends = [(a, b), (b, c), (a, c), *((hub, v) for v in (a, *rest[:leaves]))]
            self.referee = Referee([(u, v, data.draw(self.values)) for u, v in ends], objective)

        @invariant()
        def note_features(self):
            if not self.referee.is_deferring:
                seen.update(features(self.referee.matcher))

    run(lambda: AroundABarrier(objective, WEIGHTS["integers"], False), examples=8)
    assert seen["a barrier"] and seen["several deficient groups"]
    assert seen["several byes in a pool"] or objective == "max_cardinality"


def test_an_update_stays_local_where_many_are_left_out():
    """Without byes, every other update scans nearly all the vertices."""
    rng, n = np.random.default_rng(0), 20_000
    u, v, weight = rng.integers(n, size=(3, 5 * n // 2))
    for objective, most in (("min_weight_max_cardinality", n / 10), ("max_cardinality", n / 100)):
        matcher = Matcher.from_arrays(u, v, weight, n=n, objective=objective)
        assert len(matcher.unmatched()) > 100
        before = matcher.stats.scanned_vertices
        for vertex in range(100):
            matcher.remove_vertex(vertex)
        assert matcher.stats.scanned_vertices - before < 100 * most
        assert matcher.stats.searches <= 101
        matcher.verify()


def test_the_queue_stays_linear_in_the_graph(monkeypatch):
    """Odd clusters far apart are scanned again and again, and each scan queues their edges."""
    rng, sizes, grant = random.Random(0), [], driver.Engine._grant_wishes
    points = [(1000 * rng.random(), 1000 * rng.random()) for _ in range(60)]
    points = np.repeat(points, 21, axis=0) + np.random.default_rng(0).random((60 * 21, 2))
    u, v = np.triu_indices(len(points), 1)
    lengths = np.rint(1000 * np.linalg.norm(points[u] - points[v], axis=1)).astype(np.int64)

    def note_size(engine):
        grant(engine)
        sizes.append(engine.memory.capacity("events") + engine.memory.capacity("later"))

    monkeypatch.setattr(driver.Engine, "_grant_wishes", note_size)
    matcher = Matcher.from_arrays(u, v, lengths, objective="min_weight_max_cardinality")
    assert matcher.is_perfect and max(sizes) < 4 * len(u)


@pytest.fixture
def image(eager):
    """A sound state with a cover, and more byes in a pool than its parity calls for."""
    world = World("thin", 90, "min_weight_max_cardinality", 0)
    referee = Referee(world.edges(), world.objective)
    while not {"several byes in a pool", "a barrier"} <= set(features(referee.matcher)):
        world.update(referee)
        assert referee.matcher.stats.updates < 200
    found = referee.matcher._session.contents().image
    check_image(found)
    return found


FAULTS = {
    "too many byes": lambda image: image._replace(doubt=0, cover=None),
    "doubt does not fit": lambda image: image._replace(doubt=-1),
    "numbered without gaps": lambda image: image._replace(cover=image.cover * 2),
    "joins two groups": lambda image: image._replace(
        cover=np.cumsum(image.vertices.alive, dtype=np.int32) * image.vertices.alive
    ),
    "cover is not tight": lambda image: image._replace(cover=image.vertices.alive.astype(np.int32)),
    "differ in their duals": lambda image: image._replace(
        byes=image.byes._replace(dual=image.byes.dual + np.arange(len(image.byes.dual))[:, None])
    ),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_a_broken_cover_or_pool_is_named(image, cause):
    with pytest.raises(SnapshotError, match=cause):
        check_image(FAULTS[cause](image))


def test_a_tree_meets_a_tight_bye_before_it_floods_a_tie():
    graph = dummies(200)
    matcher = Matcher.from_arrays(*graph[2:], n=graph.n, objective=graph.objective)
    before = matcher.stats.shrinks
    for update in islice(vertex_churn(graph), 400):
        getattr(matcher, update.pop("op"))(**update)
    assert matcher.stats.byes > 0 and matcher.stats.shrinks - before < 1000
    matcher.verify()
