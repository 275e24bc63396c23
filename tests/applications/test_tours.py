from decimal import Decimal
from itertools import combinations, pairwise, permutations

import networkx as nx
import numpy as np
import pytest

from dynmatch import FormatError, WeightError
from dynmatch.applications import christofides
from tests.applications.clouds import METRICS, SHAPES, distance_matrix

SQUARE = [(0, 0), (3, 4), (0, 4), (3, 0)]


def length_of(matrix, tour):
    assert sorted(tour) == list(range(len(matrix)))
    return sum(matrix[step] for step in pairwise([*tour, tour[0]]))


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("shape", SHAPES)
def test_within_half_of_the_shortest_tour(shape, metric):
    rng = np.random.default_rng(1)
    for count in range(1, 8):
        points = SHAPES[shape](rng, count)
        matrix = distance_matrix(points, metric)
        shortest = min(length_of(matrix, [0, *rest]) for rest in permutations(range(1, count)))
        for tour, length in (christofides(points, metric), christofides(matrix)):
            assert length == pytest.approx(length_of(matrix, tour))
            assert length <= 1.5 * shortest * (1 + 1e-12)


@pytest.mark.parametrize("shape", ["uniform", "clusters", "five_axes"])
def test_no_longer_than_the_tree_and_the_matching(shape):
    points = SHAPES[shape](np.random.default_rng(2), 70)
    matrix = distance_matrix(points, "euclidean")
    graph = nx.Graph()
    graph.add_weighted_edges_from(
        (u, v, round(matrix[u, v] * 1e9)) for u, v in combinations(range(70), 2)
    )
    tree = nx.minimum_spanning_tree(graph)
    pairs = nx.min_weight_matching(graph.subgraph(v for v, degree in tree.degree if degree % 2))
    bound = sum(matrix[edge] for edge in [*tree.edges, *pairs])
    for given in (points, matrix, graph):
        assert length_of(matrix, christofides(given).tour) <= bound


def test_labels_and_exact_weights():
    edges = [("a", "b", Decimal("0.1")), ("b", "c", Decimal("0.1")), ("a", "c", Decimal("0.1"))]
    tour, length = christofides(edges)
    assert (sorted(tour), length) == (["a", "b", "c"], 0.3)
    assert christofides([("a", "b", 10**30)]) == (["a", "b"], 2 * 10**30)


def test_nothing_to_visit():
    assert christofides([]) == christofides(nx.Graph()) == ([], 0)
    assert christofides([(5, 5)]) == christofides(nx.empty_graph(1)) == ([0], 0)


def test_points_are_told_from_graphs():
    pandas = pytest.importorskip("pandas")
    matrix = distance_matrix(np.array(SQUARE), "euclidean")
    edges = [(u, v, matrix[u, v]) for u, v in combinations(range(4), 2)]
    in_space = [(x, y, 0.5) for x, y in np.array(SQUARE, float).tolist()]
    graphs = (matrix, matrix.tolist(), pandas.DataFrame(matrix), edges, iter(edges), set(edges))
    for given in (SQUARE, np.array(SQUARE), pandas.DataFrame(SQUARE), in_space, *graphs):
        assert christofides(given).length == 14
    assert christofides([(0, 0), (3, 4)]).length == 10
    assert christofides([[0, 1, 2], [1, 0, 2], [2, 2, 0]]).length == 5
    assert christofides(np.eye(4), "manhattan").length == 8


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([("a", "b", 1), ("b", "c", 1)], "no edge between 'a' and 'c'"),
        ([("a", "b", 1), ("b", "c", 1), ("a", "c", np.inf)], "no edge between 'a' and 'c'"),
        ([(0, 0, 0), (1, 0, 0), (0, 1, 0)], "pass a `metric`"),
        (np.arange(16).reshape(4, 4), "not symmetric.*pass a `metric`"),
        ([(0, 0), (1, np.nan), (2, 2)], "point 1 is NaN"),
        ([(0, 0), (1,), (2, 2)], "ragged"),
        (7, "expected points"),
    ],
)
def test_bad_input(given, message):
    with pytest.raises(FormatError, match=message):
        christofides(given)


def test_nan_distance():
    with pytest.raises(WeightError, match="NaN"):
        christofides([("a", "b", np.nan)])
