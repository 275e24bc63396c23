"""Matrices, frames and perfect matchings, through the solver."""

import random
from math import inf

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.optimize import linear_sum_assignment

from dynmatch import Matcher, NoSolutionError, WeightError, min_weight_perfect_matching
from tests.judges import exact, optimum, total

LEAST = "min_weight_max_cardinality"


@pytest.mark.parametrize("shape", [(1, 1), (12, 12), (7, 15), (15, 7)])
@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("unit", [1, 0.125])
def test_assignment_totals_agree_with_scipy_before_and_after_a_new_row(shape, maximize, unit):
    rng = np.random.default_rng(0)
    costs = rng.integers(-20, 50, shape) * unit
    objective = "max_weight_max_cardinality" if maximize else LEAST
    matcher = Matcher.from_biadjacency(costs, objective=objective)
    assert matcher.weight == costs[linear_sum_assignment(costs, maximize)].sum()
    costs[0] = rng.integers(-20, 50, shape[1]) * unit
    matcher.set_vertex(("row", 0), {("col", j): cost for j, cost in enumerate(costs[0])})
    assert matcher.weight == costs[linear_sum_assignment(costs, maximize)].sum()


def test_masked_cells_and_the_forbidding_infinity_are_no_edge():
    rng = np.random.default_rng(1)
    costs = np.where(rng.random((10, 10)) < 0.4, inf, rng.random((10, 10)))
    expected = sum(map(exact, costs[linear_sum_assignment(costs)]))
    for matrix in (costs, np.ma.array(np.nan_to_num(costs, posinf=-1), mask=np.isinf(costs))):
        matcher = Matcher.from_biadjacency(matrix, objective=LEAST)
        assert matcher.exact_weight == expected
        assert len(matcher.edges()) == np.isfinite(costs).sum()
    with pytest.raises(WeightError, match="'row'"):
        Matcher.from_biadjacency(costs, objective="max_weight")


def test_an_explicit_zero_can_be_a_pair():
    matrix = sparse.csr_array(([0, 0], ([0, 2], [2, 0])), shape=(3, 3))
    assert Matcher.from_matrix(matrix, objective=LEAST).mate_array().tolist() == [2, -1, 0]


def test_a_frame_is_solved_under_its_labels():
    frame = pd.DataFrame({"note": "", "a": ["007", "NA"], "b": ["NA", "x"], "km": [2, 3]})
    assert Matcher.from_dataframe(frame, u="a", v="b", weight="km").mate("x") == "NA"
    assert Matcher.from_dataframe(frame[["a", "b", "km"]]).weight == 3


def test_a_perfect_matching_is_least_or_a_tutte_set_rules_it_out():
    rng = random.Random(0)
    solved, witness_sizes = 0, set()
    for _ in range(200):
        names = "abcdefghij"[: rng.randint(2, 10)]
        edges = [(*rng.choices(names, k=2), rng.choice([inf, *range(-3, 6)])) for _ in range(14)]
        graph = nx.Graph([edge[:2] for edge in edges if edge[2] != inf])
        graph.add_nodes_from(end for edge in edges for end in edge[:2])
        cardinality, least = optimum(edges, LEAST)
        if 2 * cardinality == len(graph):
            pairs = min_weight_perfect_matching(iter(edges))
            assert (len(pairs), total(edges, pairs, LEAST)) == (cardinality, least)
            solved += 1
            continue
        with pytest.raises(NoSolutionError, match="no perfect matching") as caught:
            min_weight_perfect_matching(iter(edges))
        witness = caught.value.witness
        graph.remove_nodes_from(witness)
        odd = sum(len(component) % 2 for component in nx.connected_components(graph))
        assert odd > len(witness)
        assert f"{odd} component" in str(caught.value)
        witness_sizes.add(len(witness))
    assert solved and witness_sizes >= {0, 1, 2}


def test_every_kind_of_graph_argument_gives_the_same_pairs():
    matrix = np.array([[0, 1, 5, 5], [1, 0, 5, 5], [5, 5, 0, 2], [5, 5, 2, 0]])
    for graph in (matrix, sparse.csr_array(matrix), nx.from_numpy_array(matrix)):
        assert sorted(map(sorted, min_weight_perfect_matching(graph))) == [[0, 1], [2, 3]]
    assert min_weight_perfect_matching([]) == set()


def test_an_isolated_vertex_has_no_perfect_matching():
    with pytest.raises(NoSolutionError, match="2 components") as caught:
        min_weight_perfect_matching(nx.empty_graph(2))
    assert caught.value.witness == set()
