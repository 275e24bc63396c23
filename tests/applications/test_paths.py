import random
from fractions import Fraction
from itertools import combinations, pairwise

import networkx as nx
import pytest

from dynmatch import NoSolutionError, NotFoundError, WeightError
from dynmatch.applications import shortest_path


def length_of(graph, path):
    return sum(Fraction(graph.edges[step]["weight"]) for step in pairwise(path))


@pytest.mark.parametrize("unit", [1, 0.1, Fraction(1, 3), 10**20])
def test_against_all_paths_and_cycles(unit):
    rng, outcomes = random.Random(1), set()
    for _ in range(250):
        graph = nx.empty_graph(rng.randint(1, 7))
        for u, v in combinations(graph, 2):
            if rng.random() < 0.5:
                graph.add_edge(u, v, weight=rng.randint(-3, 6) * unit)
        source, target = rng.choices(list(graph), k=2)
        lengths = [length_of(graph, path) for path in nx.all_simple_paths(graph, source, target)]
        if any(length_of(graph, [*cycle, cycle[0]]) < 0 for cycle in nx.simple_cycles(graph)):
            outcomes.add("cycle")
            with pytest.raises(NoSolutionError, match="negative cycle") as caught:
                shortest_path(graph, source, target)
            cycle = caught.value.witness
            assert len(set(cycle)) == len(cycle) >= 3
            assert length_of(graph, [*cycle, cycle[0]]) < 0
        elif not lengths:
            outcomes.add("no path")
            with pytest.raises(NoSolutionError, match=f"no path from {source} to {target}"):
                shortest_path(graph, source, target)
        else:
            outcomes.add("negative" if min(lengths) < 0 else "path")
            path, length = shortest_path(graph, source, target)
            assert (path[0], path[-1], len(set(path))) == (source, target, len(path))
            assert length_of(graph, path) == min(lengths)
            assert length == (min(lengths) if isinstance(unit, int) else float(min(lengths)))
    assert outcomes == {"cycle", "no path", "negative", "path"}


def test_against_dijkstra_on_a_grid():
    rng, graph = random.Random(2), nx.grid_2d_graph(40, 40)
    nx.set_edge_attributes(graph, {edge: rng.randrange(20) for edge in graph.edges}, "weight")
    ends = (0, 0), (39, 39)
    assert shortest_path(graph, *ends).length == nx.dijkstra_path_length(graph, *ends)


def test_the_message_shows_the_cycle():
    edges = [("s", "a", 1), ("a", "b", 1), ("b", "c", -3), ("c", "a", 1)]
    with pytest.raises(NoSolutionError, match=r"length -1: \['a', '[bc]', '[bc]', 'a'\]"):
        shortest_path(edges, "s", "c")


def test_loops_repeats_and_infinity_are_read_as_the_engine_reads_them():
    edges = [(1, 1, -5), (1, 2, -1), (2, 1, -2), (2, 3, 1), (1, 3, float("inf"))]
    assert shortest_path(edges, 1, 3) == ([1, 2, 3], -1)


def test_bad_input():
    with pytest.raises(NotFoundError, match="'z'"):
        shortest_path([("a", "b", 1)], "a", "z")
    with pytest.raises(WeightError, match=r"'a'.*'b'.*NaN"):
        shortest_path([("a", "b", float("nan"))], "a", "b")
