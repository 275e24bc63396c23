"""The greedy start, by Karp and Sipser's rule: match a vertex with one neighbour left first.

Such a pair is never a mistake. On a sparse random graph, the other choices leave only a handful
of augmenting paths for the exact methods to find.
"""

from dynmatch.cardinality.graph import NONE, Graph, Integers, arcs_of, filled, unset, vertex_count
from dynmatch.jit import entry, kernel


def greedy_mates(graph: Graph) -> Integers:
    """Return the mates of a maximal matching, in linear time."""
    n = vertex_count(graph)
    mate = filled(n, NONE)
    _match_greedily(graph, mate, unset(n), unset(n + 1))
    return mate


@entry()
def _match_greedily(graph: Graph, mate: Integers, degree: Integers, pendants: Integers) -> None:
    # `degree` counts the arcs to unmatched vertices, and is at most 0 for a matched vertex.
    n = len(mate)
    queued = 0
    for vertex in range(n):
        degree[vertex] = graph.first_arc[vertex + 1] - graph.first_arc[vertex]
        pendants[queued] = vertex
        queued += degree[vertex] == 1
    served = next_in_order = 0
    while next_in_order < n:
        if served < queued:
            vertex = pendants[served]
            served += 1
        else:
            vertex = next_in_order
            next_in_order += 1
        if degree[vertex] <= 0:
            continue
        partner = _loneliest_neighbour(graph, degree, vertex)
        mate[vertex], mate[partner] = partner, vertex
        has_others = degree[vertex] > 1
        degree[vertex] = degree[partner] = 0
        if has_others:
            queued = _withdraw(graph, degree, pendants, queued, vertex)
        queued = _withdraw(graph, degree, pendants, queued, partner)


@kernel
def _loneliest_neighbour(graph: Graph, degree: Integers, vertex: int) -> int:
    """The unmatched neighbour that has the fewest other chances."""
    best, least = NONE, len(graph.head)
    for arc in arcs_of(graph, vertex):
        neighbour = graph.head[arc]
        if 0 < degree[neighbour] < least:
            best, least = neighbour, degree[neighbour]
    return best


@kernel
def _withdraw(graph: Graph, degree: Integers, pendants: Integers, queued: int, vertex: int) -> int:
    """Take `vertex` from its neighbours, queue the new pendants and return the queue's end."""
    for arc in arcs_of(graph, vertex):
        neighbour = graph.head[arc]
        degree[neighbour] -= 1
        pendants[queued] = neighbour  # kept only if it counts: a branch here would be mispredicted
        queued += degree[neighbour] == 1
    return queued
