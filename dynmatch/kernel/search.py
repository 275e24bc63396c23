"""Edmonds' search: all planted trees grow on one clock until each has ended."""

from dynmatch.compiler.routines import routine
from dynmatch.compiler.stacks import has_room
from dynmatch.compiler.tables import prefetch
from dynmatch.kernel.band import list_in_band
from dynmatch.kernel.bars import greet_captain, list_if_low, list_on_suspicion, watch_pool
from dynmatch.kernel.blossoms import base_of, is_blossom, top_of
from dynmatch.kernel.byes import align_byes
from dynmatch.kernel.duals import dual_of, label_of
from dynmatch.kernel.events import (
    EXPAND,
    FLOOR,
    GUARD,
    MEET,
    SHRINK,
    STAMP_MASK,
    WAKE,
    current_event,
    event_from_outer,
    head_of,
    kind_of,
    schedule,
    watch_arc,
    watch_blossom,
    watch_captain,
    watch_released,
    watch_vertex,
)
from dynmatch.kernel.guards import MANY_ARCS, drop_guards, lower_guard, note_if_crowded
from dynmatch.kernel.heap import drop_first_event, precedes
from dynmatch.kernel.horizon import advance_horizon, is_at_horizon
from dynmatch.kernel.limit import (
    count_new_pair,
    give_up_pair,
    lift,
    must_be_lifted,
    wake,
    watch_floor,
)
from dynmatch.kernel.prefetching import prefetch_events, prefetch_mate, prefetch_members
from dynmatch.kernel.state import (
    ANCHOR,
    DONE,
    FIRST_VERTEX,
    FREE,
    INNER,
    NO_ARC,
    NO_ROOM,
    NONE,
    OUTER,
    OVERGROWN,
    PAUSED,
    POOL_LIMIT,
    State,
    arc_gain,
    id_at,
    id_count,
    is_bye,
)
from dynmatch.kernel.trees import augment, common_ancestor, expand, grow, rematch, shrink, stir

CROWD = 24  # near arcs, from which comparing offers saves more than it costs


@routine
def search(state: State) -> int:
    """Run until no tree is left. After any answer but DONE, a new call goes on from there."""
    while state.tree_count > 0:
        if not has_room_for_step(state):
            return NO_ROOM
        if state.overgrown != NONE:
            return OVERGROWN
        if state.fuel <= 0:
            return PAUSED
        state.fuel -= 1
        if state.unscanned.count > 0:
            if not scan_next(state):
                return NO_ROOM
        elif state.released.count > 0:
            watch_released(state)
        elif state.stirred and is_instant_over(state):
            align_byes(state)
        elif needs_renewal(state):
            if not renew_queue(state):
                return NO_ROOM
        elif is_at_horizon(state):
            if not advance_horizon(state):
                return NO_ROOM
        else:
            take_event(state)
    return DONE


@routine
def has_room_for_step(state: State) -> bool:
    """A step watches the arcs of one vertex at most; with byes or a limit, all vertices twice."""
    most = state.vertex_limit + 2
    if state.pooled_count > 0 or state.has_limit:
        most += state.vertex_limit + state.bye_limit - state.first_bye
    return (
        has_room(state.events, most)
        and has_room(state.parked, most)
        and has_room(state.later, state.later.count > 0)
    )


@routine
def is_instant_over(state: State) -> bool:
    return state.events.count == 0 or state.events[0].time > state.clock


@routine
def needs_renewal(state: State) -> bool:
    if state.moves_left < 0:
        return is_instant_over(state)
    if state.events.count + state.later.count + state.parked.count <= state.queue_limit:
        return False
    return (state.bye_limit == state.first_bye and state.drift == FREE) or is_instant_over(state)


@routine
def renew_queue(state: State) -> bool:
    """Watch all anew, to be rid of what is out of date; or say that there is no room for that."""
    if state.moves_left < 0:
        drop_guards(state)
    most = state.bye_limit - state.first_bye + 3 * state.vertex_limit
    for vertex in range(FIRST_VERTEX, state.vertex_limit):
        most += state.vertices[vertex].near * (label_of(state, vertex) == OUTER)
    if not (
        has_room(state.events, most - state.events.count)
        and has_room(state.parked, most + 1 - state.parked.count)
    ):
        return False
    state.events.count = state.later.count = state.parked.count = 0
    state.moves_left = max(state.moves_left, 0)
    state.unused_parked, state.queue_limit = NONE, most + (0 if state.is_eager else most + 4096)
    for place in range(FIRST_VERTEX, id_count(state)):
        leader = id_at(state, place)
        row = state.vertices[leader]
        row.parked = NONE
        if row.label == INNER and is_blossom(row.top):
            watch_blossom(state, leader)
    for vertex in range(FIRST_VERTEX, state.vertex_limit):
        if label_of(state, vertex) == OUTER:
            watch_outer(state, vertex, False)
    for pool in range(1, POOL_LIMIT):
        if state.pools[pool].byes > 0 and label_of(state, state.pools[pool].captain) == OUTER:
            watch_pool(state, pool)
    if state.drift != FREE:
        watch_floor(state)
    return True


@routine
def scan_next(state: State) -> bool:
    """Watch everything that can stop the fall of one new outer vertex; or ask for room."""
    stretch = state.unscanned[state.unscanned.count - 1]
    vertex = stretch.first
    row = state.vertices[vertex]
    compares_offers = row.near > CROWD and row.degree > MANY_ARCS
    if compares_offers and not has_room(state.offers, 2 * state.first_bye):
        return False
    if stretch.fetched == 0:
        stretch.fetched = prefetch_members(state, vertex, stretch.size)
    stretch.fetched -= 1
    stretch.size -= 1
    if stretch.size == 0:
        state.unscanned.count -= 1
    else:
        stretch.first = row.next_member
    state.stamp = row.stamp = (state.stamp + 1) & STAMP_MASK
    if is_bye(state, vertex):
        if vertex == state.pools[row.pool].captain:
            greet_captain(state, row.pool)
        stir(state, vertex)
    else:
        list_on_suspicion(state, vertex)
        watch_outer(state, vertex, compares_offers)
        note_if_crowded(state, vertex)
        list_in_band(state, vertex)
        state.scanned_vertices += 1
    return True


@routine
def watch_outer(state: State, vertex: int, compares_offers: bool) -> None:
    row = state.vertices[vertex]
    watch_vertex(state, vertex)
    watch_captain(state, vertex)
    if state.has_offers:
        state.offers[vertex].planting = state.offers[state.first_bye + vertex].planting = 0
    if compares_offers:
        watch_best_offers(state, vertex)
    else:
        for arc in range(row.first_arc, row.first_arc + row.near):
            head, gain = state.arcs[arc].head, arc_gain(state, vertex, arc)
            time, order = event_from_outer(state, vertex, head, gain)
            prefetch(state.vertices[state.vertices[head].mate], "dual")
            schedule(state, time, order, vertex, arc)
    state.scanned_edges += row.near
    state.fuel -= row.near


@routine
def watch_best_offers(state: State, vertex: int) -> None:
    """Watch an outer vertex's arcs, but for those to whose heads its tree has had as good ones.

    The better edge turns tight first whatever happens, unless the head turns outer. Then the head
    is scanned itself, and its offers are void.
    """
    row, dual = state.vertices[vertex], dual_of(state, vertex)
    planting = state.vertices[state.vertices[row.leader].tree].planting
    offers, first = state.offers, state.first_bye * (planting & 1)
    state.has_offers = True
    better = state.choices
    count = 0
    for arc in range(row.first_arc, row.first_arc + row.near):
        offer = offers[first + state.arcs[arc].head]
        better[count] = arc
        count += (offer.planting != planting) | (dual - arc_gain(state, vertex, arc) < offer.cover)
    for index in range(count):
        arc = better[index]
        head, gain = state.arcs[arc].head, arc_gain(state, vertex, arc)
        if label_of(state, head) != OUTER:
            offers[first + head].planting, offers[first + head].cover = planting, dual - gain
        time, order = event_from_outer(state, vertex, head, gain)
        schedule(state, time, order, vertex, arc)


@routine
def take_event(state: State) -> None:
    """Advance the clock to the first event and act on it, unless it is out of date."""
    first = state.events[0]
    time, order, vertex, arc = first.time, first.order, first.vertex, first.arc
    drop_first_event(state.events)
    while state.events.count > 0 and not precedes(time, order, first):
        if first.vertex != vertex or first.arc != arc:
            break
        drop_first_event(state.events)  # a duplicate

    prefetch_events(state)

    kind = kind_of(order)
    if kind == WAKE:
        state.clock = time
        wake(state, vertex)
        return
    true_time, true_order = current_event(state, kind, vertex, arc)
    if true_time != time or true_order != order:
        if arc != NO_ARC:  # the other kinds are queued anew with each new label
            schedule(state, true_time, true_order, vertex, arc)
        return

    state.clock = time
    if kind == GUARD:
        look_further(state, vertex)
    elif kind == FLOOR and state.drift == INNER:
        give_up_pair(state, vertex, ANCHOR)
    elif kind == FLOOR:
        augment(state, vertex, NONE)
    elif kind == EXPAND:
        expand(state, state.vertices[vertex].leader)
    else:
        use_tight_edge(state, kind, vertex, arc)


@routine
def look_further(state: State, vertex: int) -> None:
    """An outer vertex has reached its guard or its bar, so more of its edges need watching."""
    pool = state.vertices[vertex].pool
    if is_bye(state, vertex):
        watch_pool(state, pool)
    elif list_if_low(state, vertex):
        watch_vertex(state, vertex)
        watch_captain(state, vertex)
    else:
        lower_guard(state, vertex)


@routine
def use_tight_edge(state: State, kind: int, vertex: int, arc: int) -> None:
    u, v = vertex, head_of(state, vertex, arc)
    if kind == MEET:
        augment(state, u, v)
        augment(state, v, u)
        if state.drift == OUTER:
            count_new_pair(state)
    elif kind == SHRINK:
        ancestor = common_ancestor(state, min(u, v), max(u, v))
        if ancestor == ANCHOR:
            give_up_pair(state, u, v)
        else:
            shrink(state, min(u, v), max(u, v), ancestor)
    else:
        if label_of(state, u) != OUTER:
            u, v = v, u
        prefetch_mate(state, v)
        base = base_of(state, top_of(state, v))
        if state.vertices[base].mate != NONE:
            grow(state, u, v)
        elif must_be_lifted(state, base):
            lift(state, base)
            watch_arc(state, vertex, arc)
        else:
            rematch(state, v, u)
            augment(state, u, v)
