"""When things happen on the search's clock.

As the clock runs, outer duals fall and inner duals rise. An event is the moment at which that
would break a constraint. Events are never withdrawn: one that comes up is worked out afresh,
and counts only if nothing has changed. So the queue need only hold, for each coming event, an
entry that is not too late.

Events of one time are ordered by kind, then by the age and ids of their vertices. That order
owes nothing to the layout of memory, which is why a reloaded state breaks ties the same way.
"""

from dynmatch.compiler.number import half
from dynmatch.compiler.routines import routine
from dynmatch.compiler.stacks import append, pop, push
from dynmatch.kernel.blossoms import is_blossom
from dynmatch.kernel.duals import dual_of, label_of
from dynmatch.kernel.heap import is_far_off, push_event
from dynmatch.kernel.state import (
    FREE,
    INNER,
    NO_ARC,
    NONE,
    OUTER,
    State,
    bye_gain,
    edge_gain,
    floor_of,
    is_bye,
    outside_of,
)

# Kinds of event. Those that end a tree come early.
GUARD = 0  # an outer dual reaches its guard or its bar
MEET = 1  # an edge between two trees turns tight
REACH = 2  # an edge to an unmatched vertex turns tight
FLOOR = 3  # an outer dual reaches its floor
GROW = 4  # an edge to an unlabelled blossom turns tight
SHRINK = 5  # an edge between outer blossoms of one tree turns tight
EXPAND = 6  # an inner blossom's dual reaches 0
WAKE = 7  # a falling floor reaches a vertex that has sunk: see `limit`

# In place of an order, for an edge whose slack is not falling.
IGNORE = -1  # a scan will come first if that changes
PARK = -2  # it will start to fall if the inner end leaves its tree

USUAL_ARCS = 16  # of a vertex: watching them costs about as much as so many parked ones
STAMP_MASK = (1 << 29) - 1
CAPTAIN_ARC = -2  # the implicit arc from a vertex to the captain of its pool


@routine
def order_of(kind: int, stamp: int, vertex: int) -> int:
    return kind << 60 | stamp << 31 | vertex


@routine
def kind_of(order: int) -> int:
    return order >> 60


@routine
def vertex_of(order: int) -> int:
    return order & 0x7FFFFFFF


@routine
def arc_to(bye: int) -> int:
    """Name the implicit arc from a vertex to one particular bye."""
    return CAPTAIN_ARC - bye


@routine
def head_of(state: State, vertex: int, arc: int) -> int:
    if arc >= 0:
        return state.arcs[arc].head
    captain = state.pools[state.vertices[vertex].pool].captain
    return captain if arc == CAPTAIN_ARC else CAPTAIN_ARC - arc


@routine
def edge_event(state: State, vertex: int, arc: int) -> tuple[int, int]:
    """Return the time and order at which an arc turns tight under the present labels."""
    weight = outside_of(state, vertex) if arc < 0 else state.arcs[arc].weight
    u, v = vertex, head_of(state, vertex, arc)
    if state.vertices[state.vertices[u].leader].label != OUTER:
        if arc == CAPTAIN_ARC and state.unwatched >> state.vertices[u].pool & 1:
            return state.never, IGNORE  # or what happens to be left in the queue would decide a tie
        u, v = v, u
        if state.vertices[state.vertices[u].leader].label != OUTER:
            return state.never, IGNORE
    return event_from_outer(state, u, v, edge_gain(state, u, v, weight))


@routine
def event_from_outer(state: State, u: int, v: int, gain: int) -> tuple[int, int]:
    here, there = state.vertices[u], state.vertices[v]
    if here.leader == there.leader:
        return state.never, IGNORE
    leader = state.vertices[there.leader]
    slack = dual_of(state, u) + dual_of(state, v) - gain
    if leader.label == FREE:
        return slack, order_of(REACH if there.mate == NONE else GROW, here.stamp, v)
    same_tree = leader.tree == state.vertices[here.leader].tree
    if leader.label == INNER:
        return state.never, IGNORE if same_tree and not is_blossom(leader.top) else PARK
    kind = SHRINK if same_tree else MEET
    if here.stamp > there.stamp:
        return half(slack), order_of(kind, here.stamp, v)
    return half(slack), order_of(kind, there.stamp, u)


@routine
def vertex_event(state: State, vertex: int) -> tuple[int, int]:
    """Return the time and order at which an outer vertex reaches its guard, bar or floor."""
    row = state.vertices[vertex]
    if is_bye(state, vertex):
        return dual_of(state, vertex) + state.pools[row.pool].bar, order_of(
            GUARD, row.stamp, vertex
        )
    floor, guard = floor_of(state, vertex), row.guard
    if row.pool != NONE and not row.is_low:
        bar = state.pools[row.pool].bar + bye_gain(state, vertex)
        if bar >= max(guard, floor):
            return dual_of(state, vertex) - bar, order_of(GUARD, row.stamp, vertex)
    kind = GUARD if guard > floor else FLOOR
    return dual_of(state, vertex) - max(guard, floor), order_of(kind, row.stamp, vertex)


@routine
def blossom_event(state: State, leader: int) -> tuple[int, int]:
    """Return the time and order at which an inner blossom's dual reaches 0."""
    node = state.nodes[state.vertices[leader].top]
    return node.half_dual - state.vertices[leader].shift, order_of(EXPAND, 0, node.base)


@routine
def current_event(state: State, kind: int, vertex: int, arc: int) -> tuple[int, int]:
    """Work a queued event out afresh."""
    if arc != NO_ARC:
        return edge_event(state, vertex, arc)
    leader = state.vertices[vertex].leader
    label = state.vertices[leader].label
    if kind != EXPAND and label == OUTER:
        return vertex_event(state, vertex)
    if kind == EXPAND and label == INNER and is_blossom(state.vertices[leader].top):
        return blossom_event(state, leader)
    return state.never, IGNORE


@routine
def schedule(state: State, time: int, order: int, vertex: int, arc: int) -> None:
    """Queue an event, unless the search is sure to be over by then."""
    if arc < CAPTAIN_ARC and (order < 0 or time > state.clock):
        return  # the captain's edge will do
    if order >= 0 and time <= state.deadline:
        if is_far_off(state, time):
            event = append(state.later)
            event.time, event.order, event.vertex, event.arc = time, order, vertex, arc
        else:
            push_event(state.events, time, order, vertex, arc)
        ends_tree = REACH <= kind_of(order) <= FLOOR and arc >= NO_ARC and not state.has_limit
        if ends_tree and state.tree_count == 1:
            state.deadline = time
    elif order == PARK:
        park(state, vertex, arc)


@routine
def watch_arc(state: State, vertex: int, arc: int) -> None:
    time, order = edge_event(state, vertex, arc)
    schedule(state, time, order, vertex, arc)


@routine
def watch_captain(state: State, vertex: int) -> None:
    """Watch the implicit arc to the byes or the anchor, if it could turn tight."""
    row = state.vertices[vertex]
    if (row.is_low and state.pools[row.pool].byes > 0) or state.drift == INNER:
        watch_arc(state, vertex, CAPTAIN_ARC)


@routine
def watch_vertex(state: State, vertex: int) -> None:
    """Queue an outer vertex's event, unless its tree is sure to have ended by then."""
    time, order = vertex_event(state, vertex)
    root = state.vertices[state.vertices[state.vertices[vertex].leader].tree]
    if time <= root.tree_end:
        if kind_of(order) == FLOOR and not state.has_limit:
            root.tree_end = time
        schedule(state, time, order, vertex, NO_ARC)


@routine
def watch_blossom(state: State, leader: int) -> None:
    time, order = blossom_event(state, leader)
    schedule(state, time, order, leader, NO_ARC)


@routine
def park(state: State, vertex: int, arc: int) -> None:
    """Leave an arc with its inner end, which then need not be scanned when it turns free."""
    inner = state.vertices[state.vertices[vertex].leader]
    if inner.label != INNER:
        inner = state.vertices[state.vertices[head_of(state, vertex, arc)].leader]
    place = state.unused_parked
    if place == NONE:
        state.parked.count += 1
        place = state.parked.count
    else:
        state.unused_parked = state.parked[place].next
    entry = state.parked[place]
    entry.vertex, entry.arc, entry.next = vertex, arc, inner.parked
    inner.parked = place


@routine
def release_parked(state: State, leader: int) -> None:
    row = state.vertices[leader]
    if row.parked != NONE:
        push(state.released, row.parked)
        row.parked = NONE


@routine
def release_departed(state: State, leader: int, first: int, size: int) -> None:
    """An inner blossom, of `size` members from `first` on, has split and left `leader` on top.

    If that is still inner and has many arcs parked, only the vertices that it lost are released.
    Else a blossom that nests thousands deep would have them all looked at for each level.
    """
    row = state.vertices[leader]
    kept, place = state.nodes[row.top], row.parked if row.label == INNER else NONE
    steps = USUAL_ARCS * (size - kept.size) if not state.is_eager else 0
    while place != NONE and steps > 0:
        place, steps = state.parked[place].next, steps - 1
    if place == NONE:
        release_parked(state, leader)
        return
    vertex = first
    for _ in range(size - kept.size):
        if vertex == kept.first_member:
            vertex = state.vertices[kept.last_member].next_member
        if is_bye(state, vertex):
            release_parked(state, leader)  # it has no list of its edges
        elif label_of(state, vertex) != OUTER:
            push(state.released, -vertex)
        vertex = state.vertices[vertex].next_member


@routine
def watch_released(state: State) -> None:
    """Watch a released arc again, or the arcs of a released vertex."""
    place = pop(state.released)
    if place < 0:
        row = state.vertices[-place]
        watch_captain(state, -place)
        for arc in range(row.first_arc, row.first_arc + row.near):
            watch_arc(state, -place, arc)
        return
    entry = state.parked[place]
    if entry.next != NONE:
        push(state.released, entry.next)
    entry.next, state.unused_parked = state.unused_parked, place
    watch_arc(state, entry.vertex, entry.arc)


@routine
def forget_events(state: State) -> None:
    state.events.count = state.unscanned.count = state.parked.count = state.released.count = 0
    state.unused_parked, state.overgrown, state.stamp = NONE, NONE, 0
    state.stirred = state.unwatched = state.later.count = 0
    state.clock, state.horizon, state.deadline, state.has_offers = 0, 0, state.never, False
    state.queue_limit = 0 if state.is_eager else 2 * state.vertex_limit + 4096
