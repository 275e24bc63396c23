"""The adjacency arrays that every method searches."""

import operator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dynmatch.errors import FormatError, shown
from dynmatch.jit import entry, kernel

Integers = NDArray[np.int32]

NONE = -1
MOST_VERTICES = MOST_EDGES = 500_000_000  # so that every index and sum of levels fits 32 bits


class Graph(NamedTuple):
    """Each edge but a loop is two arcs. Repeated edges stay repeated."""

    first_arc: Integers  # the arcs out of `v` are `first_arc[v]` up to `first_arc[v + 1]`
    head: Integers  # the vertex that each arc leads to


def build_graph(n: int, u: NDArray[Any], v: NDArray[Any]) -> Graph:
    """Build the graph on `0..n-1` whose edge `i` joins `u[i]` and `v[i]`, in linear time."""
    n, u, v = operator.index(n), np.asarray(u), np.asarray(v)
    if u.ndim != 1 or u.shape != v.shape:
        raise FormatError(f"u and v must be flat and equally long, not {u.shape} and {v.shape}")
    if len(u) and (u.dtype.kind not in "iu" or v.dtype.kind not in "iu"):
        raise FormatError(f"vertex numbers must be integers, not {u.dtype} and {v.dtype}")
    if not 0 <= n <= MOST_VERTICES or len(u) > MOST_EDGES:
        raise FormatError(
            f"a graph may have 0 to {MOST_VERTICES:,} vertices and {MOST_EDGES:,} edges, "
            f"not {shown(n)} and {len(u)}"
        )
    graph = Graph(np.empty(n + 1, np.int32), np.empty(2 * len(u), np.int32))
    # One memory layout, so that nothing is compiled twice.
    stray = fill_graph(graph, np.require(u, np.int64, "CAW"), np.require(v, np.int64, "CAW"))
    if stray != NONE:
        raise FormatError(f"edge {stray} joins {u[stray]} and {v[stray]}, but n is {n}")
    return graph


@entry()
def fill_graph(graph: Graph, u: NDArray[np.int64], v: NDArray[np.int64]) -> int:
    """Sort the arcs by their tails. Return an edge with an end out of range, or NONE."""
    first_arc, head = graph
    n = len(first_arc) - 1
    for vertex in range(n + 1):
        first_arc[vertex] = 0
    for edge in range(len(u)):
        one, other = u[edge], v[edge]
        if not (0 <= one < n and 0 <= other < n):
            return edge
        if one != other:
            first_arc[one] += 1
            first_arc[other] += 1
    arcs = 0
    for vertex in range(n + 1):
        arcs += first_arc[vertex]
        first_arc[vertex] = arcs
    # Each list fills from its end, which leaves `first_arc` at its start.
    for edge in range(len(u) - 1, -1, -1):
        one, other = u[edge], v[edge]
        if one != other:
            first_arc[one] -= 1
            head[first_arc[one]] = other
            first_arc[other] -= 1
            head[first_arc[other]] = one
    return NONE


@kernel
def arcs_of(graph: Graph, vertex: int) -> range:
    """The arcs out of `vertex`."""
    return range(graph.first_arc[vertex], graph.first_arc[vertex + 1])


@kernel
def find(link: Integers, item: int) -> int:
    """Follow `link` to the item that links to itself, halving the path on the way."""
    while link[item] != item:
        link[item] = link[link[item]]
        item = link[item]
    return item


def vertex_count(graph: Graph) -> int:
    """The number of vertices."""
    return len(graph.first_arc) - 1


def unset(size: int) -> Integers:
    """An array whose entries are written before they are read; unused pages cost no memory."""
    return np.empty(size, np.int32)


def filled(size: int, value: int) -> Integers:
    """An array of `value`."""
    return np.full(size, value, np.int32)
