"""Reading the graph and the pairs back in the user's terms. The caller holds the lock."""

from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dynmatch.change import Pair
from dynmatch.columns import decode_column
from dynmatch.errors import FormatError, NotFoundError, shown
from dynmatch.kernel.state import NO_ARC, NONE
from dynmatch.session import Session
from dynmatch.updates import edge_name
from dynmatch.weights import Weight


def named(session: Session, ids: NDArray[Any]) -> list[Hashable]:
    return list(map(session.labels.names.__getitem__, ids.tolist()))


def vertices(session: Session) -> list[Hashable]:
    return named(session, np.flatnonzero(session.engine.vertex_column("alive")))


def pairs(session: Session) -> list[Pair]:
    partner = session.settle_pairs().vertex_column("partner")
    lower = np.flatnonzero(partner > np.arange(len(partner)))
    return list(zip(named(session, lower), named(session, partner[lower]), strict=True))


def unmatched(session: Session) -> list[Hashable]:
    column = session.settle_pairs().vertex_column
    return named(session, np.flatnonzero(column("alive") & (column("partner") == NONE)))


def mate_array(session: Session) -> NDArray[np.int64]:
    column, ids = session.settle_pairs().vertex_column, session.labels.ids
    for label in ids:
        if not isinstance(label, int | np.integer) or not 0 <= label < 2**31:
            raise FormatError(f"mate_array needs vertices numbered from 0, not {shown(label)}")
    labels = np.fromiter(ids, np.int64, len(ids))
    places = np.fromiter(ids.values(), np.int64, len(ids))
    label_of = np.full(len(column("partner")), -1)
    label_of[places] = labels
    mates = np.full(labels.max(initial=-1) + 1, -1)
    mates[labels] = label_of[column("partner")[places]]
    return mates


def edges(session: Session) -> list[tuple[Hashable, Hashable, Weight]]:
    tail, head, units, kinds = session.engine.edges()
    weights = decode_column(session.engine.scale, units, kinds)
    return list(zip(named(session, tail), named(session, head), weights, strict=True))


def neighbors(session: Session, v: Any) -> dict[Hashable, Weight]:
    engine, vertex = session.engine, session.labels.find(v)
    first, degree = (engine.vertex_column(name).item(vertex) for name in ("first_arc", "degree"))
    heads, units, kinds = engine.arcs(first, degree)
    order = heads.argsort()
    weights = decode_column(engine.scale, units[order], kinds[order])
    return dict(zip(named(session, heads[order]), weights, strict=True))


def find_arc(session: Session, u: Any, v: Any) -> int:
    try:
        tail, head = session.labels.ids.get(u), session.labels.ids.get(v)
    except TypeError:
        session.labels.find_all((u, v))  # names the one that is not hashable
        raise
    if tail is None or head is None:
        return NO_ARC
    return session.engine.calls.look_up(session.engine.state, tail, head)


def edge_units(session: Session, u: Any, v: Any) -> tuple[int, int]:
    """Return an edge's weight in units, and its kind."""
    session.labels.find_all((u, v))
    arc = find_arc(session, u, v)
    if arc == NO_ARC:
        raise NotFoundError(f"there is no {edge_name(u, v)}")
    return session.engine.arc_weight(arc)


def unmatched_values(session: Session) -> dict[Hashable, Weight]:
    """Map each vertex to its `unmatched` value, where that is not 0."""
    column = session.engine.vertex_column
    ids = np.flatnonzero(column("outside").any(axis=1))
    values = decode_column(
        session.engine.scale, column("outside")[ids], column("outside_kind")[ids]
    )
    return dict(zip(named(session, ids), values, strict=True))
