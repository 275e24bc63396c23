"""All that must hold inside a matcher between updates."""

import numpy as np

from dynmatch import Matcher
from dynmatch.kernel.indexes import SHORT_LIST
from dynmatch.kernel.state import BARRIER, FIRST_VERTEX, NONE, POOL_LIMIT
from dynmatch.session.deadlines import Deadlines
from dynmatch.session.labels import Labels
from dynmatch.session.transactions import Session
from dynmatch.snapshot.validation import check_image
from dynmatch.weights.words import from_words

CLEAR_BETWEEN_SEARCHES = (
    "label", "parked", "is_listed", "is_dirty", "is_crowded", "pair_edited", "is_marked",
    "is_crossing",
)  # fmt: skip
EMPTY_BETWEEN_SEARCHES = (
    "roots", "dirty", "crowded", "scratch", "samples", "tree_count", "crossings", "reached",
)  # fmt: skip


def clone(matcher):
    """Copy a matcher byte for byte.

    Checks run on this, since taking an image tidies the lazy duals and could hide a fault in them.
    """
    session = matcher._session
    session.settle()
    labels = Labels(list(session.labels.names), list(session.labels.free_ids))
    labels.ids = dict(session.labels.ids)
    deadlines = Deadlines(session.deadlines.in_order())
    return Matcher._from_session(
        Session(session.engine.copy(), labels, deadlines, session.fractional)
    )


def check_invariants(matcher):
    """Check the tables, the structured matching and the certificate; return the checked clone."""
    twin = clone(matcher)
    check_labels(matcher._session)
    check_tables(twin._session.engine)
    check_image(twin._session.contents().image)
    twin.verify()
    return twin


def check_labels(session):
    labels, alive = session.labels, session.engine.vertex_column("alive")
    assert sorted(labels.ids.values()) == alive.nonzero()[0].tolist()
    assert all(labels.names[vertex] == label for label, vertex in labels.ids.items())
    assert len(set(labels.free_ids)) == len(labels.free_ids)
    assert all(labels.names[vertex] is None for vertex in labels.free_ids)
    assert len(labels.names) <= min(session.engine.capacity, session.engine.scale.vertex_bound)
    if not session.depth:
        assert not (labels.touched or session.deadlines.log or session.engine.count("log"))


def check_tables(engine):
    def column(name):
        values = engine.vertex_column(name)
        return from_words(values) if values.ndim == 2 else values.tolist()

    for name in CLEAR_BETWEEN_SEARCHES:
        assert not engine.memory.column("vertices", name).any(), name
    for name in EMPTY_BETWEEN_SEARCHES:
        assert engine.count(name) == 0, name
    alive, leader, dual, guard = map(column, ("alive", "leader", "dual", "guard"))
    shift = from_words(engine.memory.column("vertices", "shift"))  # a bye may be a leader
    assert engine.count("vertex_count") == sum(alive)
    assert column("has_outside") == [outside != 0 for outside in column("outside")]
    check_pools(engine)
    if engine.count("has_cover"):
        check_cover(engine)
    assert 2 * engine.count("pair_count") == sum(partner != NONE for partner in column("partner"))

    arcs, end_of_last, is_indexed, is_wiped = {}, 0, column("is_indexed"), column("is_wiped")
    lists = zip(
        *map(column, ("first_arc", "capacity", "degree", "near", "first_bucket")), strict=True
    )
    for (first, capacity, degree, near, first_bucket), u in sorted(
        (row, vertex) for vertex, row in enumerate(lists) if vertex >= FIRST_VERTEX
    ):
        assert 0 <= near <= degree <= capacity
        assert alive[u] or degree == 0
        if capacity:
            assert end_of_last <= first, "two lists overlap"
            end_of_last = first + capacity
        heads, weights, kinds = engine.arcs(first, degree)
        heads = heads.tolist()
        for slot, arc in enumerate(zip(heads, from_words(weights), kinds.tolist(), strict=True)):
            arcs[u, arc[0]] = *arc[1:], slot < near
        if is_indexed[u]:
            assert capacity > SHORT_LIST and is_wiped[u]
            check_hash_table(engine, u, first, heads, first_bucket, capacity + capacity // 2)
        if is_wiped[u] and capacity > SHORT_LIST:
            buckets = engine.memory.column("buckets", "head", first_bucket)
            assert np.count_nonzero(buckets[: capacity + capacity // 2]) == degree * is_indexed[u]
        if engine.count("has_twins"):
            check_twins(engine, first, heads)
    assert end_of_last <= engine.count("arcs")
    assert len(arcs) == sum(column("degree")) == 2 * engine.count("edge_count")

    steering = engine.count("minimises") - engine.count("maximises")
    half_range = 1 << (64 * engine.scale.words - 1)
    cost, favourite, pin = engine.rules().cost, column("favourite"), column("pin")
    assert 2 * engine.count("pin_count") == np.count_nonzero(pin)
    for (u, v), (weight, kind, is_near) in arcs.items():
        assert u != v and arcs[v, u] == (weight, kind, is_near)
        assert abs(weight) <= engine.scale.bound
        gain = 2 * (steering * weight + cost * (favourite[u] == v))
        assert is_near or guard[u] + guard[v] > gain, "a far edge may be tight"
    outside, pool, is_low, is_fresh = map(column, ("outside", "pool", "is_low", "is_fresh"))
    bars = from_words(engine.memory.column("pools", "bar"))
    low = engine.memory.column("low")[: engine.count("low")]
    assert sorted(low) == np.flatnonzero(is_low).tolist()
    bottom, top, floor = map(engine.memory.number, ("band_bottom", "band_top", "floor"))
    band, has_band = engine.memory.column("band")[: engine.count("band")], engine.count("has_band")
    is_in_band = engine.memory.column("vertices", "is_in_band")
    assert sorted(band) == np.flatnonzero(is_in_band).tolist()
    assert not has_band or bottom <= floor <= top
    for vertex, (partner, weight) in enumerate(
        zip(column("partner"), column("pair_weight"), strict=True)
    ):
        assert partner == NONE or arcs[vertex, partner][0] == weight
        assert pin[vertex] in (NONE, partner)
        assert favourite[vertex] == NONE or favourite[favourite[vertex]] == vertex
        assert not cost or is_fresh[vertex] or favourite[vertex] == partner
        if alive[vertex] and pin[vertex] == NONE:
            true_dual = (dual[vertex] + shift[leader[vertex]] + half_range) % (2 * half_range)
            assert guard[vertex] <= true_dual - half_range <= 16 * engine.scale.span
            height = true_dual - half_range - 2 * steering * outside[vertex]
            assert not pool[vertex] or is_low[vertex] or height >= bars[pool[vertex]]
            assert not has_band or is_in_band[vertex] or not bottom <= height <= top


def check_pools(engine):
    """The counts that the kernel keeps of each pool. `check_image` does the rest."""
    column, first_bye = engine.memory.column, engine.count("first_bye")
    pool, of_byes = engine.vertex_column("pool"), column("vertices", "pool", first_bye)
    counted = {
        "size": pool,
        "unpartnered": pool[engine.vertex_column("partner") == NONE],
        "byes": of_byes,
    }
    if engine.count("has_cover"):
        counted["unwed"] = pool[column("members", "spouse")[: len(pool)] == NONE]
    for name, members in counted.items():
        assert (column("pools", name) == np.bincount(members, minlength=POOL_LIMIT))[1:].all(), name
    assert engine.count("pooled_count") == np.count_nonzero(pool)
    assert not of_byes[engine.count("bye_limit") - first_bye :].any()
    for number, captain in enumerate(column("pools", "captain").tolist()[1:], 1):
        assert of_byes[captain - first_bye] == number if captain else number not in of_byes


def check_cover(engine):
    """The cover's own matching is maximum too, and each group lists its members."""
    limit, column = engine.count("vertex_limit"), engine.memory.column
    assert engine.count("pending") == engine.count("idle") == 0
    for name in ("label", "base", "is_marked", "is_pending", "is_idle"):
        assert not column("members", name).any(), name
    assert not column("groups", "is_reached").any()
    spouse, group, following = (
        column("members", name)[:limit].tolist() for name in ("spouse", "group", "next_in_group")
    )
    assert sum(map(bool, spouse)) == 2 * (engine.count("pair_count") - engine.count("pin_count"))
    members = {}
    is_free = engine.vertex_column("alive") & (engine.vertex_column("pin") == NONE)
    for vertex in np.flatnonzero(is_free).tolist():
        members.setdefault(group[vertex], set()).add(vertex)
        if spouse[vertex] != NONE:
            assert spouse[spouse[vertex]] == vertex
            assert engine.calls.look_up(engine.state, vertex, spouse[vertex]) >= 0
        if group[spouse[vertex]] == BARRIER:
            assert group[vertex] != BARRIER and column("groups", "loose")[group[vertex]] == vertex
    for number in members.keys() - {BARRIER}:
        listed = [int(column("groups", "first")[number])]
        while len(listed) < column("groups", "size")[number]:
            listed.append(following[listed[-1]])
        assert set(listed) == members[number] and following[listed[-1]] == listed[0]


def check_twins(engine, first, heads):
    twins, own = engine.memory.column("twins"), np.arange(first, first + len(heads))
    assert engine.count("twins") == engine.count("arcs") <= len(twins)
    assert (twins[twins[own]] == own).all()
    slots = twins[own] - engine.vertex_column("first_arc")[heads]
    assert ((slots >= 0) & (slots < engine.vertex_column("degree")[heads])).all()


def check_hash_table(engine, vertex, first_arc, heads, first_bucket, size):
    stored, slots = (
        engine.memory.column("buckets", name, first_bucket)[:size].tolist()
        for name in ("head", "slot")
    )
    entries = sorted(entry for entry in zip(slots, stored, strict=True) if entry[1] != NONE)
    assert entries == list(enumerate(heads))
    for slot, head in entries:
        assert engine.calls.look_up(engine.state, vertex, head) == first_arc + slot
