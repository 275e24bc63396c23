"""Bottleneck matching, by bisecting the edges in order of weight."""

from typing import Any, NamedTuple

import numpy as np

from dynmatch.applications.graphs import simple_graph
from dynmatch.change import Pair
from dynmatch.matcher import Matcher
from dynmatch.weights import Weight


class BottleneckMatching(NamedTuple):
    pairs: list[Pair]
    bottleneck: Weight | None  # None if there is no edge


def bottleneck_matching(graph: Any) -> BottleneckMatching:
    """Among the matchings with the most pairs, find one whose heaviest edge is lightest.

    One matcher follows the threshold, so each step starts from the pairs of the last, and all
    steps together add or remove each edge about once.

    >>> bottleneck_matching([("a", "b", 1), ("c", "d", 9), ("a", "c", 6), ("b", "d", 6)])
    BottleneckMatching(pairs=[('a', 'c'), ('b', 'd')], bottleneck=6)
    """
    edges = simple_graph(graph, "min_weight")
    if len(edges.u) == 0:
        return BottleneckMatching([], None)
    order = edges.lightest_first()
    u, v = edges.u[order], edges.v[order]
    matcher = Matcher.from_arrays(u, v, n=len(edges.labels), objective="max_cardinality")
    most, mate = matcher.cardinality, matcher.mate_array()

    # Each of these counts edges, lightest first.
    too_few, enough, present = most - 1, len(u), len(u)
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        changed = slice(min(present, middle), max(present, middle))
        matcher.set_edges(u[changed], v[changed], 1 if middle > present else -np.inf)
        present = middle
        if matcher.cardinality < most:
            too_few = middle
        else:
            mate = matcher.mate_array()
            enough = int(np.flatnonzero(mate[u] == v)[-1]) + 1

    labels, lower = edges.labels, np.flatnonzero(mate > np.arange(len(mate)))
    pairs = [
        (labels[a], labels[b]) for a, b in zip(lower.tolist(), mate[lower].tolist(), strict=True)
    ]
    return BottleneckMatching(pairs, edges.weights(order[[enough - 1]])[0])
