"""The public functions and the array interface, as their users meet them."""

import doctest
import pickle
import subprocess
import sys
from math import inf, nan
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csr_array

import dynmatch
from dynmatch import CertificateError, FormatError, NoSolutionError, WeightError
from dynmatch.cardinality import arrays, check_cover, functions, gallai_edmonds, maximum_matching
from dynmatch.cardinality.methods import METHOD_NAMES
from tests.cardinality import families, judge

each_method = pytest.mark.parametrize("method", METHOD_NAMES)


def to_networkx(graph):
    n, u, v = graph
    result = nx.empty_graph(n)
    result.add_edges_from(zip(u.tolist(), v.tolist(), strict=True))
    return result


@each_method
@pytest.mark.parametrize(
    ("graph", "size"),
    [
        ([], 0),
        (nx.empty_graph(3), 0),
        ([(1, 1)], 0),
        ([(1, 1), (2, 2), (1, 2), (2, 1), (1, 2)], 1),
        ([("a", (1, 2), -5), ((1, 2), 3.5, 100), (3.5, frozenset(), 0)], 2),
        (nx.MultiGraph([(0, 1), (0, 1), (1, 2), (2, 3), (3, 3)]), 2),
        (nx.grid_2d_graph(5, 5), 12),
        (nx.to_scipy_sparse_array(nx.star_graph(5)), 1),
        (nx.to_numpy_array(nx.star_graph(5)), 1),
        (nx.to_numpy_array(nx.star_graph(5), dtype=bool), 1),
        (nx.to_numpy_array(nx.star_graph(5), nonedge=inf), 1),
        (csr_array(([0, 0], ([0, 1], [1, 0]))), 1),
        ([(0, 1, -inf), (1, 2, 10**400), (2, 3, inf)], 1),
    ],
)
def test_every_kind_of_graph(graph, size, method):
    matching = maximum_matching(graph, method)
    assert len(matching.pairs) == size
    check_cover(graph, matching.pairs, matching.cover)


def test_the_answer_is_in_plain_python_terms():
    graph = nx.complete_graph(3)
    graph.add_node(3)
    matching = pickle.loads(pickle.dumps(maximum_matching(graph)))
    assert matching.cover == {0: 2, 1: 2, 2: 2, 3: 0}
    assert {type(item) for item in [*matching.pairs[0], *matching.cover.values()]} == {int}
    assert repr(matching) == "<MaximumMatching of 2 of 4 vertices>"


def test_changing_the_graph_later_does_not_change_the_answer():
    edges = [(0, 1), (1, 2)]
    matching = maximum_matching(edge for edge in edges)
    edges.append((2, 3))
    assert matching.cover == {0: 0, 1: 1, 2: 0}


def test_the_examples_in_the_docstrings_and_the_manual():
    page = Path(__file__).parents[2] / "docs" / "cardinality.md"
    text = page.read_text(encoding="utf-8").replace("```", "")
    runner = doctest.DocTestRunner()
    for examples in [
        doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0),
        *doctest.DocTestFinder().find(functions),
    ]:
        runner.run(examples)
    assert runner.tries > 5
    assert runner.failures == 0


@pytest.mark.parametrize("method", ["gabow", "", None, ["auto"]])
def test_an_unknown_method_lists_the_known_ones(method):
    with pytest.raises(ValueError, match=", ".join(METHOD_NAMES)):
        maximum_matching([(1, 2)], method)


def test_nan_is_refused():
    with pytest.raises(WeightError, match="'b' and 'c' is NaN"):
        maximum_matching([("a", "b", 1), ("b", "c", nan)])


def test_hopcroft_karp_shows_an_odd_cycle():
    rng = np.random.default_rng(0)
    graphs = [to_networkx(families.small_random_graph(rng, 40)) for _ in range(200)]
    for graph in [*graphs, nx.cycle_graph(1001)]:
        graph.remove_edges_from(list(nx.selfloop_edges(graph)))
        graph = nx.relabel_nodes(graph, lambda vertex: f"v{vertex}")
        if nx.is_bipartite(graph):
            continue
        with pytest.raises(NoSolutionError, match="bipartite") as caught:
            maximum_matching(graph, "hopcroft_karp")
        cycle = caught.value.witness
        assert len(cycle) % 2 == 1
        assert len(set(cycle)) == len(cycle)
        assert nx.is_path(graph, [*cycle, cycle[0]])
        assert ", ".join(map(repr, cycle[:3])) in str(caught.value)
        assert len(str(caught.value)) < 300


def test_gallai_edmonds_against_its_definition():
    rng = np.random.default_rng(0)
    for _ in range(400):
        graph = families.small_random_graph(rng, 13)
        most, shape = judge.exhaustive_size(graph), to_networkx(graph)
        deficient = {v for v in shape if judge.exhaustive_size(graph, without=v) == most}
        barrier = nx.node_boundary(shape, deficient)
        classes = gallai_edmonds(shape)
        assert (classes.deficient, classes.barrier) == (deficient, barrier)
        assert classes.rest == set(shape) - deficient - barrier

        _, component = arrays.gallai_edmonds_classes(*graph, arrays.maximum_mates(*graph, "blum"))
        expected = np.full(graph[0], -1)
        parts = sorted(map(sorted, nx.connected_components(shape.subgraph(deficient))))
        for number, part in enumerate(parts):
            expected[part] = number
        assert np.array_equal(component, expected)


@each_method
def test_arrays_of_any_integer_type_give_the_same_mates_and_stay_as_they_are(method):
    n, u, v = families.random_bipartite(100, 150, np.random.default_rng(0))
    expected = arrays.maximum_mates(n, u, v, method)
    for dtype in (np.int8, np.uint64, ">i4", np.int64):
        ends = np.stack([u, v], axis=1).astype(dtype)
        ends.flags.writeable = False
        assert np.array_equal(arrays.maximum_mates(n, *ends.T, method), expected)


@pytest.mark.parametrize(
    ("n", "u", "v", "message"),
    [
        (3, [0, 1], [1, 3], "edge 1 joins 1 and 3, but n is 3"),
        (3, [0, -1], [1, 2], "edge 1 joins -1 and 2"),
        (3, [0], [2**32 + 1], "edge 0"),
        (3, [0], np.array([2**63 + 1], np.uint64), "edge 0"),
        (0, [0], [0], "edge 0"),
        (3, [0, 1], [1], "equally long"),
        (3, [0.5], [1], "integers"),
        (-1, [], [], "0 to 500,000,000 vertices"),
        (10**12, [0], [1], "0 to 500,000,000 vertices"),
    ],
)
def test_malformed_arrays_are_refused(n, u, v, message):
    with pytest.raises(FormatError, match=message):
        arrays.maximum_mates(n, u, v)


@pytest.mark.parametrize("function", [arrays.cover_labels, arrays.gallai_edmonds_classes])
@pytest.mark.parametrize(
    ("mate", "message"),
    [
        ([-1, 2, 1, -1], "not maximum"),
        ([1, 0, 3], "expected 4"),
        ([3, 2, 1, 0], "vertex 0 and its mate 3"),
        ([1, 2, 1, -1], "vertex 0 and its mate 1"),
        ([1, 0, -1, 3], "vertex 3 and its mate 3"),
        ([1, 0, 99, -7], "vertex 2 and its mate 99"),
    ],
)
def test_only_a_maximum_matching_gets_a_proof(function, mate, message):
    with pytest.raises(CertificateError, match=message):
        function(4, np.array([0, 1, 2, 3]), np.array([1, 2, 3, 3]), np.array(mate))


def run_python(code):
    root = Path(dynmatch.__file__).parents[1]
    subprocess.run([sys.executable, "-c", code], check=True, cwd=root)


def test_the_checker_and_the_method_names_need_no_compiler():
    run_python(
        "import sys, dynmatch.cardinality.methods\n"
        "from dynmatch.cardinality import check_cover\n"
        "check_cover([(1, 2)], [(1, 2)], {1: 1})\n"
        "assert 'numba' not in sys.modules"
    )


def test_warming_up_loads_all_that_a_method_calls_and_no_other_method():
    run_python(
        "from dynmatch.cardinality import arrays, blum, gabow_tarjan, greedy, micali_vazirani\n"
        "arrays.warm_up()\n"
        "assert micali_vazirani._run_phase.signatures and greedy._match_greedily.signatures\n"
        "assert not blum._search_from_source.signatures + gabow_tarjan._find_ap_set.signatures\n"
        "arrays.warm_up('gabow_tarjan')\n"
        "assert gabow_tarjan._augment_through_blossoms.signatures"
    )
