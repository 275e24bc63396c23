"""The engine's duals in the user's units: the certificate, and single duals and slacks."""

from collections.abc import Hashable
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from dynmatch import queries
from dynmatch.certificate import Blossom, Certificate
from dynmatch.change import Pair
from dynmatch.forest import NO_BLOSSOM, Forest
from dynmatch.session import Session
from dynmatch.weights import Exact, Weight, exact
from dynmatch.words import from_words


class Proof:
    """One set of optimal duals. It holds until the engine next changes."""

    def __init__(self, session: Session) -> None:
        self.engine = session.engine.without_bye()
        self.scale, self.vertex_limit = self.engine.scale, len(session.labels.names)
        objective, column = self.scale.objective, self.engine.vertex_column
        self.steering = objective.sign * objective.weighted
        self._leader = column("leader")
        self._dual, self._shift, self._outside = column("dual"), column("shift"), column("outside")

    @cached_property
    def forest(self) -> Forest:
        return Forest(self.engine.image(self.vertex_limit).blossoms, self.vertex_limit)

    def in_user_units(self, half_units: int) -> Exact:
        return exact(half_units * self.scale.numerator, 2 * self.scale.denominator)

    def kernel_dual(self, vertex: int) -> int:
        lazy = _number(self._dual, vertex) + _number(self._shift, self._leader.item(vertex))
        half_range = 1 << (64 * self.scale.words - 1)
        return (lazy + half_range) % (2 * half_range) - half_range  # the kernel's sums wrap

    def dual(self, vertex: int) -> Exact:
        return self.above_floor(self.kernel_dual(vertex), _number(self._outside, vertex))

    def above_floor(self, dual: int, outside: int) -> Exact:
        return self.in_user_units(dual + self.scale.offset - 2 * self.steering * outside)

    def slack(self, u: int, v: int, weight: int) -> Exact:
        slack = self.kernel_dual(u) + self.kernel_dual(v) - 2 * self.steering * weight
        if self._leader.item(u) == self._leader.item(v):
            slack += 2 * self.forest.half_duals_above[self.forest.smallest_common_of(u, v)]
        return self.in_user_units(slack)


def _number(column: Any, vertex: int) -> int:
    return (
        column.item(vertex) if column.shape[1] == 1 else from_words(column[vertex : vertex + 1])[0]
    )


def current_proof(session: Session) -> Proof:
    session.settle()
    moment = session.version, session.engine.count("repairs"), session.engine.capacity
    known = session.caches.get("proof")
    if known is None or known[0] != moment:
        known = session.caches["proof"] = moment, Proof(session)
    return known[1]


def total_of(edges: list[Any], pairs: list[Pair], unmatched: dict[Hashable, Weight]) -> Exact:
    """Add a matching up from what the queries return."""
    chosen, matched = set(pairs), {vertex for pair in pairs for vertex in pair}
    weights = [weight for u, v, weight in edges if (u, v) in chosen]
    weights += [value for vertex, value in unmatched.items() if vertex not in matched]
    return sum(weight if isinstance(weight, int) else Fraction(weight) for weight in weights)


def slack(session: Session, u: Any, v: Any) -> Exact:
    weight, ids = queries.edge_units(session, u, v)[0], session.labels.ids
    return current_proof(session).slack(ids[u], ids[v], weight)


def certificate(session: Session) -> Certificate:
    proof, names = current_proof(session), session.labels.names
    scale, vertices, edges, links = proof.engine.image(len(names))
    alive = np.flatnonzero(vertices.alive)
    labels = queries.named(session, alive)
    duals = map(
        proof.above_floor, from_words(vertices.dual[alive]), from_words(vertices.outside[alive])
    )

    forest = Forest(links, len(names))
    blossoms = [
        Blossom(proof.in_user_units(2 * half_dual), None if parent == NO_BLOSSOM else parent, [])
        for half_dual, parent in zip(
            from_words(links.half_dual), forest.parent.tolist(), strict=True
        )
    ]
    for child, owner in zip(links.child.tolist(), forest.owner.tolist(), strict=True):
        if child > 0:
            blossoms[owner].vertices.append(names[child])

    cover = None
    if scale.objective.cardinality_first:
        from dynmatch.cardinality.arrays import cover_labels

        mate = np.where(vertices.partner > 0, vertices.partner, -1)
        marks = cover_labels(len(names), edges.tail, edges.head, mate)
        cover = dict(zip(labels, marks[alive].tolist(), strict=True))
    vertex_duals = dict(zip(labels, duals, strict=True))
    return Certificate(scale.value(scale.offset), vertex_duals, blossoms, cover)
