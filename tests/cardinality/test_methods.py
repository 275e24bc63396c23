"""Every method against the cover checker and exhaustive search, with and without its head start.

DYNMATCH_LONG_TESTS=1 runs 100,000 random graphs and all labelled graphs on seven vertices.
"""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from dynmatch.cardinality import arrays, auto
from tests.cardinality import families, judge
from tests.cardinality.judge import GENERAL_METHODS, LONG, each_method, each_start, size_by
from tests.shared_data import DATA, needs_data


@each_method
@each_start
def test_every_graph_of_up_to_seven_vertices(method, start):
    rng = np.random.default_rng(7)
    for shape in nx.graph_atlas_g():
        u, v = np.array(shape.edges, np.int64).reshape(-1, 2).T
        graph = families.shuffled((len(shape), u, v), rng)
        assert size_by(graph, method, start) == judge.exhaustive_size(graph)


def test_every_numbering_of_every_small_graph():
    """The graphs are solved side by side, as the components of one large graph."""
    n, batch = 7 if LONG else 6, 2**15
    ends = np.array(list(combinations(range(n), 2)))
    matchings = [
        chosen
        for size in range(n // 2 + 1)
        for chosen in combinations(range(len(ends)), size)
        if len(set(ends[list(chosen)].flat)) == 2 * size
    ]
    for first in range(0, 2 ** len(ends), batch):
        codes = np.arange(first, first + batch)
        expected = np.zeros(batch, int)
        for chosen in matchings:  # by rising size
            bits = sum(1 << edge for edge in chosen)
            expected[codes & bits == bits] = len(chosen)
        which, edge = np.nonzero(codes[:, None] >> np.arange(len(ends)) & 1)
        graph = n * batch, n * which + ends[edge, 0], n * which + ends[edge, 1]
        for method in GENERAL_METHODS:
            for start in ("greedy", "empty"):
                mate, _ = judge.run(graph, method, start)
                assert np.array_equal((mate.reshape(batch, n) >= 0).sum(axis=1), 2 * expected)


@pytest.mark.parametrize("share", range(4))
def test_random_graphs(share):
    for seed in range(share, 100_000 if LONG else 600, 4):
        rng = np.random.default_rng(seed)
        graph = families.small_random_graph(rng, rng.choice([12, 30, 80, 250]))
        starts = ("greedy", "empty", judge.random_mates(graph, rng))
        sizes = {size_by(graph, method, start) for method in GENERAL_METHODS for start in starts}
        sizes.add(judge.proven_size(graph, *judge.run_impatient_auto(graph)))
        if graph[0] <= 12:
            sizes.add(judge.exhaustive_size(graph))
        assert len(sizes) == 1, seed

        graph = families.bipartite_part(graph, rng)
        for start in ("greedy", "empty", judge.random_mates(graph, rng)):
            mate, labels = judge.run(graph, "hopcroft_karp", start)
            assert judge.proven_size(graph, mate, labels) == np.count_nonzero(labels), seed
            assert labels.max() <= 1


@each_method
@pytest.mark.parametrize("family", families.SPARSE + families.DENSE)
def test_hard_families(family, method):
    rng = np.random.default_rng(1)
    for size in (31, 200) if family in families.DENSE else (31, 200, 3000):
        built = family(size)
        expected = size_by(built, "edmonds", "greedy")
        for graph in (built, families.shuffled(built, rng)):
            for start in ("greedy", "empty", judge.random_mates(graph, rng)):
                assert size_by(graph, method, start) == expected


@each_method
@pytest.mark.parametrize("hook", [1, -2, -3])
def test_a_path_through_a_nest_deeper_than_any_call_stack(method, hook):
    n, u, v = families.deep_nest(4000 if method == "gabow_tarjan" else 100_000)
    u[-1] = hook % n  # where the second free vertex hangs
    mate = np.full(n, -1, np.int32)
    mate[1:-1:2], mate[2:-1:2] = np.arange(2, n - 1, 2), np.arange(1, n - 1, 2)
    assert size_by((n, u, v), method, mate) == n // 2


@needs_data
@each_method
@each_start
@pytest.mark.parametrize(("name", "expected"), [("ar9152", 4349), ("pma343", 171)])
def test_public_instances(name, expected, method, start):
    lines = [line.split() for line in (DATA / "dimacs" / f"{name}.dmx").read_text().splitlines()]
    n = next(int(line[2]) for line in lines if line[:1] == ["p"])
    u, v = np.array([line[1:3] for line in lines if line[:1] == ["e"]], np.int64).T - 1
    assert size_by((n, u, v), method, start) == expected


@pytest.mark.parametrize("method", [*GENERAL_METHODS[:-1], "hopcroft_karp"])
def test_a_method_calls_no_other(method, monkeypatch):
    def forbidden(*arguments):
        raise AssertionError("another method was called")

    for name, algorithm in arrays.ALGORITHMS.items():
        if name != method:
            for attribute, value in list(algorithm.__globals__.items()):
                if getattr(value, "__module__", None) == algorithm.__module__:
                    monkeypatch.setitem(algorithm.__globals__, attribute, forbidden)
    graph = families.shuffled(families.grid(900), np.random.default_rng(0))
    assert (arrays.maximum_mates(*graph, method) >= 0).all()


@pytest.mark.parametrize("spoilt", [False, True])
def test_auto_trusts_a_sample_of_a_dense_graph_only_if_it_matches_everyone(spoilt):
    n, u, v = families.random_graph(300, 20_000, np.random.default_rng(2))
    if spoilt:  # two more vertices, whose only edges a sample is unlikely to hold
        n, u, v = n + 2, np.insert(u, 777, [n, n + 1]), np.insert(v, 777, [0, 1])
    assert size_by((n, u, v), "auto", "greedy") == n // 2


def test_auto_hands_over_to_the_phases_only_when_searches_stop_paying(monkeypatch):
    calls, maximize = [], auto.micali_vazirani.maximize
    monkeypatch.setattr(
        auto.micali_vazirani, "maximize", lambda *given: calls.append(maximize(*given))
    )
    rng = np.random.default_rng(3)
    size_by(families.shuffled(families.triangle_chain(3000), rng), "auto", "greedy")
    assert not calls
    size_by(families.shuffled(families.clique_with_triangles(1500), rng), "auto", "greedy")
    assert len(calls) == 1
