"""Where Blum's printed procedure fails, and the mended search on many more graphs of that kind."""

from itertools import permutations

import numpy as np
import pytest

from tests.cardinality import families, judge
from tests.cardinality.printed_blum import PrintedSearch

# In both, the first and last vertices are free, and 1=2, 3=4, ... are the pairs.
MISSED = [(8, 3), (4, 0), (6, 3), (2, 3), (0, 2), (1, 5), (6, 7), (7, 5), (4, 9)]
NOT_SIMPLE = [(2, 4), (2, 3), (6, 0), (4, 5), (3, 5), (5, 1), (1, 0), (6, 7)]


def with_pairs(n, edges):
    left = np.arange(1, n - 1, 2)
    mate = np.full(n, -1, np.int32)
    mate[left], mate[left + 1] = left + 1, left
    return families.from_pairs(n, np.array(edges).T, (left, left + 1)), mate


def printed_path(graph, mate):
    return PrintedSearch(judge.neighbour_lists(graph), mate.tolist()).path_from(0)


def test_the_transcription_finds_a_path_round_a_blossom():
    graph, mate = with_pairs(6, [(0, 1), (2, 3), (4, 0), (1, 5)])
    assert printed_path(graph, mate) == [0, 4, 3, 2, 1, 5]
    graph, mate = with_pairs(6, [(0, 1), (2, 3), (2, 4), (0, 3), (1, 5)])  # this one must jump
    assert printed_path(graph, mate) == [0, 3, 4, 2, 1, 5]


def test_the_printed_search_misses_a_path():
    # The edge from [1,B] to [5,A] is met when L[5,A] is empty again, and is stored nowhere. So
    # the backward search from [3,A] never comes to [2,A], and 0-2=1-5=6-3=4-9 is not found.
    graph, mate = with_pairs(10, MISSED)
    assert printed_path(graph, mate) is None
    assert judge.shortest_augmenting_length(graph, mate) == 7
    assert judge.size_by(graph, "blum", mate) == 5


def test_the_printed_reconstruction_repeats_vertices():
    # P[1,A] is the cross edge to [4,A], whose own way to [5,A] leads back through 2=1.
    graph, mate = with_pairs(8, NOT_SIMPLE)
    assert printed_path(graph, mate) == [0, 1, 2, 4, 3, 2, 1, 5, 6, 7]
    assert judge.size_by(graph, "blum", mate) == 4


@pytest.mark.parametrize(("n", "edges"), [(10, MISSED), (8, NOT_SIMPLE)])
def test_the_mended_search_solves_the_counterexamples_in_any_order(n, edges):
    for order in list(permutations(edges))[:: 7 if judge.LONG else 401]:
        graph, mate = with_pairs(n, order)
        assert judge.size_by(graph, "blum", mate) == n // 2


def test_one_search_reaches_every_vertex_it_should_by_a_simple_path():
    """Hang a free vertex on each vertex in turn: that asks for every path the search can build."""
    rng = np.random.default_rng(0)
    for _ in range(50_000 if judge.LONG else 1500):
        n = 2 * int(rng.integers(4, 16))
        core = rng.integers(0, n - 1, (int(n * rng.uniform(0.6, 1.3)), 2)).tolist()
        (_, u, v), mate = with_pairs(n, [*core, (0, n - 1)])
        hooked = np.tile(u, (n - 1, 1))
        hooked[:, len(core)] = np.arange(n - 1)
        shift = n * np.arange(n - 1)[:, None]
        copies = n * (n - 1), (hooked + shift).ravel(), (v + shift).ravel()
        mates = np.where(mate < 0, -1, mate + shift).astype(np.int32).ravel()
        found, _ = judge.run(copies, "blum", mates)  # the cover exists only if it is maximum
        assert np.count_nonzero(found >= 0) == np.count_nonzero(
            judge.run(copies, "edmonds", mates)[0] >= 0
        )
