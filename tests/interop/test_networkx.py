"""The drop-ins and the backend, judged by networkx and its own tests."""

import os
import random
import subprocess
import sys
import tomllib
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from networkx.algorithms.tests import test_matching as upstream

import dynmatch
from dynmatch import Matcher

ROOT = Path(__file__).parents[2]
DROP_INS = ["max_weight_matching", "min_weight_matching"]


@pytest.fixture
def drop_ins_in_networkx(monkeypatch):
    for name in DROP_INS:
        monkeypatch.setattr(nx, name, getattr(dynmatch, name))


@pytest.mark.usefixtures("drop_ins_in_networkx")
class TestNetworkxOwnSuite(upstream.TestMaxWeightMatching):
    """Inherits every test, from whichever networkx is installed."""


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("name", DROP_INS)
def test_other_kinds_of_graph_are_refused_as_in_networkx(name, kind):
    messages = set()
    for library in (nx, dynmatch):
        with pytest.raises(nx.NetworkXNotImplemented) as caught:
            getattr(library, name)(kind([(0, 1)]))
        messages.add(str(caught.value))
    assert len(messages) == 1


@pytest.mark.parametrize(
    ("name", "options"),
    [(DROP_INS[0], {}), (DROP_INS[0], {"maxcardinality": True}), (DROP_INS[1], {})],
)
def test_totals_agree_with_networkx(name, options):
    rng = random.Random(0)
    for seed in range(60):
        graph = nx.gnm_random_graph(rng.randint(2, 25), rng.randint(0, 50), seed)
        for u, v in list(graph.edges)[1:]:
            graph[u][v]["cost"] = rng.randint(-5, 20)
        graph.add_edge(0, 0, cost=100)
        ours, theirs = (getattr(m, name)(graph, weight="cost", **options) for m in (dynmatch, nx))
        assert type(ours) is set and nx.is_matching(graph, ours)
        assert len({sum(graph.edges[e].get("cost", 1) for e in m) for m in (ours, theirs)}) == 1


def test_floats_and_numpy_integers_are_exact():
    graph = nx.Graph()
    graph.add_weighted_edges_from([(0, 1, 1e16), (1, 2, 1e16), (2, 3, 0.5)])
    assert len(dynmatch.max_weight_matching(graph)) == 2
    graph.add_weighted_edges_from((u, u + 1, np.int8(w)) for u, w in enumerate([60, 127, 60]))
    assert list(map(set, dynmatch.max_weight_matching(graph))) == [{1, 2}]


def test_a_graph_survives_the_round_trip():
    graph = nx.Graph([((0, 1), "a", {"weight": 2.5}), ("a", 7, {"weight": -3})])
    graph.add_node(("alone", 1))
    assert nx.utils.graphs_equal(Matcher.from_networkx(graph).to_networkx(), graph)


@pytest.fixture
def run_with_backend(tmp_path):
    """Run code in a process that finds the entry points of pyproject.toml, installed or not."""
    if "dynmatch" not in nx.config.backends:
        groups = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["entry-points"]
        metadata = tmp_path / "dynmatch-0.dist-info"
        metadata.mkdir()
        (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: dynmatch\nVersion: 0\n")
        sections = [f"[{group}]\ndynmatch = {at['dynmatch']}\n" for group, at in groups.items()]
        (metadata / "entry_points.txt").write_text("".join(sections))

    def run(code, **variables):
        path = os.pathsep.join([str(tmp_path), str(ROOT)])
        environment = {**os.environ, "PYTHONPATH": path, **variables}
        subprocess.run([sys.executable, "-W", "error", "-c", code], env=environment, check=True)

    return run


def test_the_backend_registers_lightly_and_never_answers_from_a_stale_graph(run_with_backend):
    run_with_backend("""
import sys, networkx as nx
assert nx.max_weight_matching.backends >= {"dynmatch"} <= nx.min_weight_matching.backends
graph = nx.path_graph(4)
nx.max_weight_matching(graph)
assert not {"numba", "numpy"} & set(sys.modules)
assert len(nx.max_weight_matching(graph, backend="dynmatch")) == 2
assert "dynmatch.matcher" in sys.modules
graph[1][2]["weight"] = 5
assert len(nx.max_weight_matching(G=graph, backend="dynmatch")) == 1
assert len(nx.max_weight_matching(graph, True, backend="dynmatch")) == 2
assert len(nx.min_weight_matching(graph.subgraph([0, 1]), weight=None, backend="dynmatch")) == 1
""")


def test_the_backend_priority_reaches_algorithms_built_on_matching(run_with_backend):
    code = """
import sys, networkx as nx
assert nx.shortest_path(nx.path_graph(3), 0, 2) == [0, 1, 2]
assert "dynmatch.matcher" not in sys.modules
assert len(nx.min_edge_cover(nx.petersen_graph())) == 5
assert "dynmatch.matcher" in sys.modules
assert nx.is_eulerian(nx.eulerize(nx.petersen_graph()))
assert len(nx.approximation.christofides(nx.complete_graph(6))) == 7
"""
    run_with_backend(code, NETWORKX_BACKEND_PRIORITY="dynmatch")
