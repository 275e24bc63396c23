"""A dense graph gets twins when a vertex is first replaced. They must follow every move."""

import random
from itertools import combinations

import pytest

from dynmatch import Matcher
from dynmatch.kernel.memory import Memory
from tests.invariants import check_invariants

N = 70


def star(rng, vertex, among=N):
    return {other: rng.randrange(10**6) for other in range(among) if other != vertex}


def has_twins(matcher):
    return bool(matcher._session.engine.count("has_twins"))


def indexed(matcher):
    return matcher._session.engine.vertex_column("is_indexed").sum()


@pytest.fixture
def rng():
    return random.Random(0)


@pytest.fixture(params=["max_weight", "min_weight_max_cardinality", "max_cardinality"])
def matcher(request, rng):
    edges = [(u, v, rng.randrange(10**6)) for u, v in combinations(range(N), 2)]
    return Matcher(edges, objective=request.param)


def change_edges(matcher, rng, count):
    for _ in range(count):
        u, v = rng.sample(range(N), 2)
        if matcher.has_edge(u, v) and rng.random() < 0.3:
            matcher.remove_edge(u, v)
        else:
            matcher.set_edge(u, v, rng.randrange(10**6))


def test_a_sparse_graph_gets_none_though_it_has_a_hub(rng):
    matcher = Matcher((0, leaf, leaf) for leaf in range(1, N))
    matcher.set_vertex(0, star(rng, 0))
    assert not has_twins(matcher)


def test_replacing_vertices_searches_no_list(matcher, rng):
    for vertex in range(20):
        matcher.set_vertex(vertex, star(rng, vertex))
    assert has_twins(matcher) and indexed(matcher) < N // 4
    check_invariants(matcher)


def test_they_are_found_in_any_order_of_arcs_and_beside_hash_tables(matcher, rng):
    change_edges(matcher, rng, 2000)
    assert not has_twins(matcher) and indexed(matcher) > N // 2
    check_invariants(matcher)
    for vertex in range(10):
        matcher.set_vertex(vertex, star(rng, vertex))
        change_edges(matcher, rng, 50)
        check_invariants(matcher)
    assert has_twins(matcher) and indexed(matcher) > N // 2


def test_they_follow_lists_that_grow_and_numbers_that_widen(matcher, rng):
    for vertex in range(N, 3 * N):
        matcher.set_vertex(vertex, star(rng, vertex, vertex))
    matcher.set_edge(0, 1, 2**100)
    assert has_twins(matcher)
    check_invariants(matcher)


def test_they_survive_a_restart(matcher, rng):
    restarts = matcher.stats.restarts
    with matcher.batch():
        for vertex in range(N):
            matcher.set_vertex(vertex, star(rng, vertex))
    assert matcher.stats.restarts > restarts or matcher.objective == "max_cardinality"
    assert has_twins(matcher)
    check_invariants(matcher)


def test_a_trial_undoes_edits_from_before_and_after_they_were_found(matcher, rng):
    before = sorted(matcher.edges()), matcher.pairs()
    with matcher.trial():
        change_edges(matcher, rng, 100)
        matcher.remove_vertex(3)
        matcher.set_vertex("new", star(rng, 3))
    assert has_twins(matcher) and (sorted(matcher.edges()), matcher.pairs()) == before
    check_invariants(matcher)


def test_without_memory_for_them_nothing_changes(matcher, monkeypatch):
    def refuse(*_):
        raise MemoryError

    before = matcher.dumps()
    with monkeypatch.context() as patch, pytest.raises(MemoryError):
        patch.setattr(Memory, "resize", refuse)
        matcher.remove_vertex(3)
    assert not has_twins(matcher) and matcher.dumps() == before
    matcher.remove_vertex(3)
    check_invariants(matcher)
