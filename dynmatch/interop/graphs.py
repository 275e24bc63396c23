"""Any `graph` argument as an `EdgeList`, and the converters behind `Matcher.from_*`."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from dynmatch.edgelist import EdgeList
from dynmatch.interop.edges import from_edges
from dynmatch.interop.foreign import is_networkx_graph, is_sparse_matrix
from dynmatch.interop.frames import from_dataframe
from dynmatch.interop.matrices import from_biadjacency, from_matrix
from dynmatch.interop.networkx_graphs import from_networkx, to_networkx

__all__ = [
    "as_edge_list",
    "from_biadjacency",
    "from_dataframe",
    "from_edges",
    "from_matrix",
    "from_networkx",
    "to_networkx",
]


def as_edge_list(graph: Any, *, weight: Hashable = "weight") -> EdgeList:
    """Convert a networkx graph, a scipy sparse or numpy matrix, or an iterable of edges.

    `weight` names the edge attribute of a networkx graph. A numpy array is always a matrix, and
    a list is always edges: at three by three, nothing else could tell them apart.
    """
    if isinstance(graph, EdgeList):
        return graph
    if is_networkx_graph(graph):
        return from_networkx(graph, weight)
    if isinstance(graph, np.ndarray) or is_sparse_matrix(graph):
        return from_matrix(graph)
    return from_edges(graph)
