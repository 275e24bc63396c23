"""What one vertex or edge is worth: take it out in a trial, and see what is left."""

import math
from collections.abc import Callable, Hashable

from dynmatch import queries, updates
from dynmatch.analysis.totals import optimum
from dynmatch.matcher import Matcher
from dynmatch.session import Session
from dynmatch.weights import Exact


def marginal_value(matcher: Matcher, v: Hashable) -> Exact:
    session = matcher._session
    pairs, units = _loss(session, updates.remove_vertex, v)
    scale = session.engine.scale
    return scale.value(units) if scale.objective.weighted else pairs


def weight_range(matcher: Matcher, u: Hashable, v: Hashable) -> tuple[Exact | float, Exact | float]:
    """Find the weight at which the best matchings with and without the edge tie."""
    session = matcher._session
    weight, scale = queries.edge_units(session, u, v)[0], session.engine.scale
    if not scale.objective.weighted:
        return -math.inf, math.inf

    ids = session.labels.ids
    is_pair = session.settle_pairs().partners[ids[u]] == ids[v]
    if is_pair:
        pairs_lost, units_lost = _loss(session, updates.remove_edge, u, v)
        tie = weight - units_lost
    else:
        pairs_lost, tie = _loss(session, updates.remove_vertices, u, v)
        pairs_lost -= 1  # the edge itself would be a pair

    if pairs_lost and scale.objective.cardinality_first:
        return -math.inf, math.inf
    if is_pair == (scale.objective.sign > 0):
        return scale.value(tie), math.inf
    return -math.inf, scale.value(tie)


def _loss(session: Session, removal: Callable[..., None], *vertices: Hashable) -> tuple[int, int]:
    """Return by how many pairs and units a removal would lower the optimum."""
    pairs, units = optimum(session)
    with session.trial():
        session.apply(removal, *vertices)
        session.updates -= 1  # to the user this is a query
        pairs_left, units_left = optimum(session)
    return pairs - pairs_left, units - units_left
