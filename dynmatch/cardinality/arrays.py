"""Maximum matchings of graphs on the vertices `0..n-1`, where edge `i` joins `u[i]` and `v[i]`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from dynmatch.cardinality import edmonds
from dynmatch.cardinality.cover import BARRIER, DEFICIENT, REST, classify, odd_set_cover
from dynmatch.cardinality.graph import NONE, Integers, build_graph
from dynmatch.cardinality.greedy import greedy_mates
from dynmatch.cardinality.methods import require_known_method
from dynmatch.errors import CertificateError

__all__ = [
    "BARRIER",
    "DEFICIENT",
    "REST",
    "cover_labels",
    "gallai_edmonds_classes",
    "maximum_mates",
]


def maximum_mates(n: int, u: NDArray[Any], v: NDArray[Any], method: str = "auto") -> Integers:
    """Return each vertex's mate in a maximum matching, or -1. The same input gives the same."""
    require_known_method(method)
    graph = build_graph(n, u, v)
    mate = greedy_mates(graph)
    edmonds.maximize(graph, mate)
    return mate


def cover_labels(n: int, u: NDArray[Any], v: NDArray[Any], mate: NDArray[Any]) -> Integers:
    """Return an odd-set cover that proves `mate` maximum, in near-linear time.

    Raises `CertificateError` if `mate` is not a maximum matching of the graph.
    """
    return odd_set_cover(build_graph(n, u, v), _checked_mates(n, u, v, mate))


def gallai_edmonds_classes(
    n: int, u: NDArray[Any], v: NDArray[Any], mate: NDArray[Any]
) -> tuple[NDArray[np.int8], Integers]:
    """Return `(kind, component)` for each vertex, from any maximum matching, in near-linear time.

    `kind` is DEFICIENT, BARRIER or REST. `component` numbers the connected components of the
    deficient set from 0, in the order of their least vertices, and is -1 elsewhere.
    Raises `CertificateError` if `mate` is not a maximum matching of the graph.
    """
    return classify(build_graph(n, u, v), _checked_mates(n, u, v, mate))


def _checked_mates(n: int, u: NDArray[Any], v: NDArray[Any], mate: NDArray[Any]) -> Integers:
    """Refuse what is not a matching: compiled code would follow it out of its arrays."""
    mate, u, v = np.asarray(mate), np.asarray(u, np.intp), np.asarray(v, np.intp)
    if mate.shape != (n,) or (n and mate.dtype.kind not in "iu"):
        raise CertificateError(f"expected {n} integer mates, not {mate.shape} of {mate.dtype}")
    sound = mate == NONE
    pairs = np.flatnonzero(mate[u] == v)
    pairs = pairs[(mate[v[pairs]] == u[pairs]) & (u[pairs] != v[pairs])]
    sound[u[pairs]] = sound[v[pairs]] = True
    if not sound.all():
        vertex = sound.argmin()
        raise CertificateError(f"vertex {vertex} and its mate {mate[vertex]} are not a pair")
    return mate.astype(np.int32)
