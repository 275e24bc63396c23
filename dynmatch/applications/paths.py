"""Shortest paths in an undirected graph with negative edges.

Vertex `v` becomes the twins `2v` and `2v + 1`, which may pair with each other at no cost, and an
edge joins each twin of one end to each twin of the other. A perfect matching is then a set of
disjoint cycles. With one twin of the source and of the target removed, it also holds a path.

Going along an edge and straight back would pass for a cycle. So a negative edge runs through two
vertices of its own, which let it be used once at most.
"""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from dynmatch.applications.graphs import SimpleGraph, simple_graph
from dynmatch.errors import NoSolutionError, NotFoundError, shown
from dynmatch.matcher import Matcher


class Path(NamedTuple):
    path: list[Hashable]
    length: int | float


def shortest_path(graph: Any, source: Hashable, target: Hashable) -> Path:
    """Find the shortest path that repeats no vertex. Edges may be negative, but no cycle.

    Raises `NoSolutionError` if there is no path, or if any cycle of the graph is negative; the
    error's `witness` then lists that cycle's vertices.

    >>> shortest_path([("a", "b", 4), ("b", "c", -3), ("a", "c", 2)], "a", "c")
    Path(path=['a', 'b', 'c'], length=1)
    """
    edges = simple_graph(graph, "min_weight")
    start, goal = _number_of(edges, source), _number_of(edges, target)
    matcher = _cycle_matcher(edges)
    if matcher.exact_weight < 0:
        raise _negative_cycle(edges, matcher)
    if start == goal:
        return Path([edges.labels[start]], edges.total([]))

    with matcher.batch():
        matcher.set_vertex(2 * start)
        matcher.set_vertex(2 * goal)
    if len(matcher) - 2 * matcher.cardinality > 2:
        raise NoSolutionError(f"there is no path from {shown(source)} to {shown(target)}")
    return _described(edges, _walk(matcher.mate_array().tolist(), start, goal), goal)


def _number_of(edges: SimpleGraph, vertex: Hashable) -> int:
    try:
        return edges.labels.index(vertex)
    except ValueError:
        raise NotFoundError(f"there is no vertex {shown(vertex)}") from None


def _cycle_matcher(edges: SimpleGraph) -> Matcher:
    units, twins = edges.units(), 2 * len(edges.labels)
    is_negative = units < 0
    size = twins + 2 * int(is_negative.sum())
    evens = np.arange(0, size, 2)
    parts = [(evens, evens + 1, np.zeros(len(evens), np.int64))]
    u, v, weight = 2 * edges.u[~is_negative], 2 * edges.v[~is_negative], units[~is_negative]
    parts += [(u + i, v + j, weight) for i in (0, 1) for j in (0, 1)]
    u, v, weight = 2 * edges.u[is_negative], 2 * edges.v[is_negative], units[is_negative]
    own = evens[twins // 2 :]
    parts += [(u + i, own, weight) for i in (0, 1)]
    parts += [(v + i, own + 1, 0 * weight) for i in (0, 1)]
    columns = map(np.concatenate, zip(*parts, strict=True))
    return Matcher.from_arrays(*columns, n=size, objective="min_weight_max_cardinality")


def _walk(mate: list[int], start: int, goal: int) -> list[int]:
    """List the twins by which the matching leaves each vertex on its way from `start` to `goal`."""
    exits = [2 * start + 1]
    while (entrance := mate[exits[-1]]) // 2 != goal:
        exits.append(entrance ^ 1)
    return exits


def _described(edges: SimpleGraph, exits: list[int], goal: int) -> Path:
    path = [twin // 2 for twin in exits if twin // 2 < len(edges.labels)] + [goal]
    following = np.full(len(edges.labels), -1)
    following[path[:-1]] = path[1:]
    used = (following[edges.u] == edges.v) | (following[edges.v] == edges.u)
    return Path([edges.labels[vertex] for vertex in path], edges.total(used))


def _negative_cycle(edges: SimpleGraph, matcher: Matcher) -> NoSolutionError:
    """The matching's cycles sum to less than 0, so one of them does."""
    mate = matcher.mate_array().tolist()
    seen: set[int] = set()
    for start in range(len(edges.labels)):
        if start not in seen:
            exits = _walk(mate, start, start)
            if sum(int(matcher.edge_weight(twin, mate[twin])) for twin in exits) < 0:
                break
            seen.update(twin // 2 for twin in exits)
    cycle, length = _described(edges, exits, start)
    message = f"the graph has a negative cycle, of length {shown(length)}: {shown(cycle, 400)}"
    return NoSolutionError(message, cycle[:-1])
