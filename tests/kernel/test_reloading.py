"""A reload forgets the guards, the bars, the queue and the order of arcs. None may decide a tie."""

from itertools import islice

import pytest

from bench.workloads import GRAPHS, vertex_churn
from dynmatch import Matcher
from dynmatch.engine import driver


def duals_and_mates(matcher):
    vertices = matcher._session.contents().image.vertices
    return vertices.dual.tolist(), vertices.mate.tolist(), vertices.partner.tolist()


@pytest.mark.parametrize(
    ("workload", "n", "heaviest", "seed"),
    [
        pytest.param("delaunay", 40, 2, 833, id="a bye turns outer twice in one instant"),
        pytest.param("reach", 100, 12, 128, id="a root moves in a thin graph"),
        pytest.param("dense", 60, 5, 1646, id="a root moves in a dense graph"),
    ],
)
@pytest.mark.parametrize("waiting_room", [0, 16], ids=["heap only", "with a horizon"])
def test_each_update_goes_as_it_would_after_a_reload(
    monkeypatch, workload, n, heaviest, seed, waiting_room
):
    monkeypatch.setattr(driver, "EAGER", True)
    graph = GRAPHS[workload](n, seed)
    graph = graph._replace(weight=graph.weight % heaviest + 1)
    matcher = Matcher.from_arrays(*graph[2:], n=graph.n, objective=graph.objective)
    for update in islice(vertex_churn(graph, seed), 60):
        name, reloaded = update.pop("op"), Matcher.loads(matcher.dumps())
        for each in (matcher, reloaded):
            each._session.engine.memory.resize("later", waiting_room, 0)
        assert getattr(matcher, name)(**update) == getattr(reloaded, name)(**update)
        assert duals_and_mates(matcher) == duals_and_mates(reloaded)
    matcher.verify()


@pytest.mark.parametrize("workload", ["delaunay", "reach", "ladder", "dispatch"])
@pytest.mark.parametrize("cost", [0, 3])
def test_the_horizon_changes_no_decision(workload, cost):
    graph = GRAPHS[workload](300 if workload in ("ladder", "dispatch") else 3000, 0)
    graph = graph._replace(weight=graph.weight * 40 // graph.weight.max())
    matcher = Matcher.from_arrays(*graph[2:], objective=graph.objective, switching_cost=cost)
    matcher, heap_only = Matcher.loads(matcher.dumps()), Matcher.loads(matcher.dumps())
    heap_only._session.engine.memory.resize("later", 0)  # so that it never asks for more
    room = matcher._session.engine.memory.capacity("later")
    for update in islice(vertex_churn(graph), 100):
        name = update.pop("op")
        assert getattr(matcher, name)(**update) == getattr(heap_only, name)(**update)
    assert duals_and_mates(matcher) == duals_and_mates(heap_only)
    assert matcher._session.engine.memory.capacity("later") > room
    assert heap_only._session.engine.memory.capacity("later") == 0
    matcher.verify()
