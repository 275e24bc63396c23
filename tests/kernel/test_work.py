"""The work of a repair is bounded by the size of the graph, not by that of the numbers."""

from itertools import count, islice

import numpy as np
import pytest

from bench.cousins import thinner
from bench.workloads import GRAPHS, edge_churn, vertex_churn
from dynmatch import Matcher
from dynmatch.engine import driver
from tests.streams import EFFORT

MOST_PASSES = 30  # over the whole graph, in one update


@pytest.fixture(autouse=True)
def endless_repairs_fail(monkeypatch):
    settle = driver.Engine.settle

    def settle_soon(engine, mark, progress=None, concludes=False):
        pauses = count()

        def pause(done, total):
            assert next(pauses) < 10, "the repair does not end"

        settle(engine, mark, pause, concludes)

    monkeypatch.setattr(driver.Engine, "settle", settle_soon)


def play(graph, updates, **rules):
    matcher = Matcher.from_arrays(
        graph.u, graph.v, graph.weight, n=graph.n, objective=graph.objective, **rules
    )
    for update in islice(updates, 30):
        before = matcher.stats.scanned_edges
        getattr(matcher, update.pop("op"))(**update)
        assert matcher.stats.scanned_edges - before < MOST_PASSES * (graph.n + 2 * len(graph.u))
    matcher.verify()
    return matcher


@pytest.mark.parametrize("objective", ["min_weight_max_cardinality", "max_weight_max_cardinality"])
@pytest.mark.parametrize("churn", [vertex_churn, edge_churn])
def test_a_bye_that_falls_by_the_offset_past_inner_vertices(objective, churn):
    """In the plane, near the radius at which a large component forms."""
    with_byes = 0
    for seed in range(40 * EFFORT):
        graph = GRAPHS["reach"](400, seed, 4 + seed % 3)._replace(objective=objective)
        with_byes += play(graph, churn(graph, seed)).stats.byes > 1
    assert with_byes > 5


@pytest.mark.parametrize("rules", [{}, {"switching_cost": 1000}, {"max_pairs": 150}])
@pytest.mark.parametrize("name", ["reach", "thin", "delaunay", "lopsided"])
def test_weights_of_very_different_sizes(name, rules):
    for seed in range(5 * EFFORT):
        graph = thinner(GRAPHS[name](400, seed))
        is_huge = np.random.default_rng(seed).random(len(graph.u)) < 0.1
        graph = graph._replace(weight=graph.weight << 24 * is_huge)
        play(graph, vertex_churn(graph, seed), **rules)


def test_a_deep_inner_blossom_is_taken_apart_level_by_level():
    """Each of its vertices has an arc to the anchor, which must not be looked at on each level."""
    deepest = 0
    for seed in range(6):
        matcher = play(GRAPHS["thin"](10_000, seed), [])
        before = matcher.stats.expansions
        matcher.set_max_pairs(matcher.cardinality - 1)
        deepest = max(deepest, matcher.stats.expansions - before)
        matcher.verify()
    assert deepest > 2000
