"""Check that an odd-set cover proves a matching maximum. Shares no code with the solvers.

A cover labels the vertices with integers from 0, so that every edge other than a loop touches
a vertex labelled 1 or joins two vertices with the same label of 2 or more. A matching has at
most one pair per vertex labelled 1, and at most `size // 2` pairs within each higher label.
A matching that reaches the sum of these, the cover's capacity, is maximum.
"""

import operator
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dynmatch.errors import CertificateError, shown

_UNMATCHED = -1


def check_odd_set_cover(
    edges: Iterable[Sequence[Any]], pairs: Iterable[Any], cover: Mapping[Any, int]
) -> None:
    """Raise `CertificateError` unless `pairs` is a matching that `cover` proves maximum.

    An edge is `(u, v)` or `(u, v, weight)`. A vertex that the cover leaves out has the label 0,
    and one that is on no edge is an isolated vertex. Takes linear time.
    """
    numbers: dict[Hashable, int] = {}
    ends = [numbers.setdefault(end, len(numbers)) for edge in edges for end in (edge[0], edge[1])]
    if isinstance(cover, Mapping):
        for vertex in cover:
            numbers.setdefault(vertex, len(numbers))
    numbered = np.array(ends, np.int64)
    check_numbered_graph(list(numbers), numbered[0::2], numbered[1::2], pairs, cover)


def check_numbered_graph(
    vertices: Sequence[Hashable],
    u: NDArray[Any],
    v: NDArray[Any],
    pairs: Iterable[Any],
    cover: Mapping[Any, int],
) -> None:
    """The same check for the graph whose edge `i` joins `vertices[u[i]]` and `vertices[v[i]]`."""
    mate = _read_pairs(vertices, pairs)
    label = _read_cover(vertices, cover)

    on_an_edge = mate == _UNMATCHED
    matched = np.flatnonzero(mate[u] == v)
    on_an_edge[u[matched]] = on_an_edge[v[matched]] = True
    if not on_an_edge.all():
        end = on_an_edge.argmin()
        pair = (vertices[end], vertices[mate[end]])
        raise CertificateError(f"the pair {shown(pair)} is not an edge of the graph")

    label_u, label_v = label[u], label[v]
    covered = (u == v) | (label_u == 1) | (label_v == 1) | ((label_u == label_v) & (label_u > 1))
    if not covered.all():
        missed = covered.argmin()
        edge = (vertices[u[missed]], vertices[v[missed]])
        raise CertificateError(f"the cover misses the edge {shown(edge)}")

    sizes = np.bincount(label, minlength=2)
    capacity = sizes[1] + (sizes[2:] // 2).sum()
    cardinality = np.count_nonzero(mate != _UNMATCHED) // 2
    if capacity != cardinality:
        raise CertificateError(
            f"the cover leaves room for {capacity} pairs, but the matching has {cardinality}"
        )


def _read_pairs(vertices: Sequence[Hashable], pairs: Iterable[Any]) -> NDArray[np.int64]:
    """Return the number of each vertex's mate, having checked that the pairs are disjoint."""
    numbers = {vertex: number for number, vertex in enumerate(vertices)}
    mate = [_UNMATCHED] * len(vertices)
    for pair in pairs:
        try:
            one, other = pair
            first, second = numbers[one], numbers[other]
        except KeyError:
            raise CertificateError(f"the pair {shown(pair)} is not an edge of the graph") from None
        except (TypeError, ValueError):
            raise CertificateError(f"{shown(pair)} is not a pair of vertices") from None
        if first == second:
            raise CertificateError(f"the vertex {shown(one)} is paired with itself")
        if mate[first] != _UNMATCHED or mate[second] != _UNMATCHED:
            twice = one if mate[first] != _UNMATCHED else other
            raise CertificateError(f"the vertex {shown(twice)} is in two pairs")
        mate[first], mate[second] = second, first
    return np.array(mate, np.int64)


def _read_cover(vertices: Sequence[Hashable], cover: Mapping[Any, int]) -> NDArray[np.int64]:
    """Return each vertex's label, with those above 1 renumbered so that they can be counted."""
    if not isinstance(cover, Mapping):
        raise CertificateError(f"a cover maps vertices to labels; {shown(cover)} does not")
    renumbered = {0: 0, 1: 1}
    labels = []
    for vertex in vertices:
        given = cover.get(vertex, 0)
        try:
            label = operator.index(given)
        except TypeError:
            label = -1
        if label < 0:
            raise CertificateError(
                f"the cover gives the vertex {shown(vertex)} the label {shown(given)}, "
                "which is not an integer of 0 or more"
            )
        labels.append(renumbered.setdefault(label, len(renumbered)))
    return np.array(labels, np.int64)
