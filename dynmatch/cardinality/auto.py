"""The method `auto`: Edmonds' search for as long as it pays, then Micali and Vazirani's phases.

Edmonds' search is the faster while augmenting paths are near at hand, as in meshes and chains.
A phase costs a pass over the graph at most, so it wins once a search does too. Work is counted in
arcs scanned, not in seconds, so the same graph always gets the same pairs.
"""

from itertools import count

import numpy as np

from dynmatch.cardinality import edmonds, micali_vazirani
from dynmatch.cardinality.graph import Ends, Graph, Integers, build_graph
from dynmatch.cardinality.greedy import Start, first_fit, greedy_start

_LEAST_TURN = 20_000  # arcs; a small graph never makes its user wait for a second compilation


def solve(n: int, u: Ends, v: Ends) -> Integers:
    """Return the mates of a maximum matching."""
    mate = first_fit(n, u, v)
    if mate is None:
        graph = build_graph(n, u, v)
        start = greedy_start(graph)
        finish(graph, start, max(len(graph.head), _LEAST_TURN))
        mate = start.mate
    return mate


def finish(graph: Graph, start: Start, arcs_per_turn: int) -> None:
    """Enlarge `start.mate` to a maximum matching.

    Each turn of Edmonds' search must find one more path than the last had to. So there are at
    most sqrt(n) turns, and the worst case is that of the phases.
    """
    forest = edmonds.empty_forest(start.mate)
    np.multiply(start.settled, np.int8(edmonds.ODD), out=forest.label)  # no tree enters these
    for quota in count(2):
        found = edmonds.grow_trees(graph, forest, arcs_per_turn, False)
        if found == edmonds.FINISHED:
            return
        if found < quota:
            break
    # No augmenting path enters a failed tree either.
    micali_vazirani.maximize(graph, start.mate, forest.label != edmonds.UNLABELLED)
