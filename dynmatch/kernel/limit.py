"""A limit on pairs is a toll on each pair: the floor rises until just that many are worth having.

An update is first repaired at the old floor. Then the floor moves on the clock of a search, whose
tree hangs on the *anchor*. While the floor falls, unmatched vertices are roots, and two trees that
meet add a pair. While it rises, the anchor is like a bye: it takes in each matched vertex that the
floor reaches, and two of its branches that meet give a pair up.

Most vertices may be unmatched, and the floor cannot carry them all along. So one that is in no
blossom may *sink*: keep a dual below the floor, which still covers its edges. Its true dual is the
floor, and it is lifted there when an edge or the floor comes to it.
"""

from dynmatch.compiler.number import half
from dynmatch.compiler.routines import routine
from dynmatch.kernel.band import list_in_band, move_band, prune_band, starting_height
from dynmatch.kernel.blossoms import make_single, top_of
from dynmatch.kernel.duals import dual_of, label_of, least_cover, present_dual, set_dual
from dynmatch.kernel.events import (
    CAPTAIN_ARC,
    IGNORE,
    STAMP_MASK,
    WAKE,
    edge_event,
    forget_events,
    order_of,
    schedule,
)
from dynmatch.kernel.guards import keep_guard_below
from dynmatch.kernel.state import (
    ANCHOR,
    FREE,
    INNER,
    NO_ARC,
    NONE,
    OUTER,
    State,
    bye_gain,
    floor_of,
    is_bye,
    list_root,
    mark_dirty,
    real_mate,
    set_mate,
)
from dynmatch.kernel.trees import add_child, fell_all, flip_path, plant

FEW_PAIRS = 64  # too many, which are cheaper to give up one by one than by starting again


@routine
def count_due(state: State) -> int:
    """Return the limit less the pins and the mates, which are the partners except where dirty."""
    if state.pairs_due < 0:  # counted already, and being given up
        return state.pairs_due
    ends = 2 * state.pair_count
    for index in range(state.dirty.count):
        vertex = state.dirty[index]
        row = state.vertices[vertex]
        if not is_bye(state, vertex):
            ends += (real_mate(state, vertex) != NONE or row.pin != NONE) - (row.partner != NONE)
    return state.most_pairs - (ends >> 1)


@routine
def present_floor(state: State) -> int:
    if state.drift == FREE:
        return state.floor
    return present_dual(state, ANCHOR) if state.drift == OUTER else -present_dual(state, ANCHOR)


@routine
def start_floor(state: State, pairs_due: int) -> None:
    """Let the floor fall until there are so many pairs more, or rise until there is one fewer."""
    forget_events(state)
    prune_band(state)
    state.drift, state.pairs_due = OUTER if pairs_due > 0 else INNER, pairs_due
    make_single(state, ANCHOR)
    set_dual(state, ANCHOR, state.floor if pairs_due > 0 else -state.floor)
    if pairs_due > 0:
        state.floor = state.least_floor
    state.pools[NONE].captain = ANCHOR
    list_root(state, ANCHOR)
    plant(state, ANCHOR)
    state.unscanned.count = 0
    schedule(state, state.clock, order_of(WAKE, 0, ANCHOR), ANCHOR, NO_ARC)


@routine
def stop_floor(state: State) -> None:
    state.floor = present_floor(state)
    state.drift = FREE
    fell_all(state)


@routine
def floor_event(state: State, vertex: int) -> tuple[int, int]:
    """Return the time and order at which the moving floor reaches a vertex, if it will."""
    row = state.vertices[vertex]
    if state.drift == INNER:
        if row.mate != NONE or top_of(state, vertex) != vertex:
            return edge_event(state, vertex, CAPTAIN_ARC)
    elif row.mate == NONE and label_of(state, vertex) == FREE and row.alive and row.pin == NONE:
        return dual_of(state, ANCHOR) - starting_height(state, vertex), order_of(WAKE, 0, vertex)
    return state.never, IGNORE


@routine
def time_to_leave_band(state: State) -> int:
    return dual_of(state, ANCHOR) + (-state.band_bottom if state.drift == OUTER else state.band_top)


@routine
def watch_floor(state: State) -> None:
    """Watch the vertices that the floor reaches within its band, and come back for more."""
    if not state.has_band or time_to_leave_band(state) <= state.clock:
        move_band(state, present_floor(state))
    end = time_to_leave_band(state)
    if state.drift == OUTER:
        end = min(end, dual_of(state, ANCHOR) - state.least_floor)
    for index in range(state.band.count):
        vertex = state.band[index]
        time, order = floor_event(state, vertex)
        schedule(state, time, order, vertex, NO_ARC if state.drift == OUTER else CAPTAIN_ARC)
    schedule(state, end, order_of(WAKE, STAMP_MASK, ANCHOR), ANCHOR, NO_ARC)


@routine
def wake(state: State, vertex: int) -> None:
    """Act on an event of the kind WAKE."""
    if vertex != ANCHOR:
        if state.vertices[vertex].mate == NONE and label_of(state, vertex) == FREE:
            lift(state, vertex)
    elif state.drift == OUTER and present_floor(state) == state.least_floor:
        stop_floor(state)
    else:
        watch_floor(state)


@routine
def must_be_lifted(state: State, vertex: int) -> bool:
    """Say whether a tree that reaches this unmatched vertex cannot end there."""
    if not state.has_limit or is_bye(state, vertex):
        return False
    return state.drift != FREE or dual_of(state, vertex) < floor_of(state, vertex)


@routine
def lift(state: State, vertex: int) -> None:
    """Bring an unmatched vertex up to the floor, and have it move along."""
    if top_of(state, vertex) == vertex:
        set_dual(state, vertex, present_floor(state) + bye_gain(state, vertex))
    mark_dirty(state, vertex)
    list_in_band(state, vertex)
    if state.drift == OUTER:
        list_root(state, vertex)
        plant(state, vertex)
    elif state.drift == INNER:
        add_child(state, INNER, ANCHOR, vertex, ANCHOR)


@routine
def count_new_pair(state: State) -> None:
    """Two trees have met while the floor falls.

    The roots of the trees that stand at the end cannot sink, and any further fall would wake them
    all. So if they are many, the floor falls a few pairs too far, and leaves them there when it
    rises again. That is no use among ties, where more pairs come without a fall.
    """
    state.pairs_due -= 1
    if state.pairs_due == 0:
        state.due_time = state.clock
    extra, wanted = -state.pairs_due, state.tree_count >> (1 if state.is_eager else 6)
    is_tied = state.clock == 0 or state.clock - state.due_time < extra
    if extra >= (0 if is_tied else min(wanted, FEW_PAIRS)):
        stop_floor(state)


@routine
def give_up_pair(state: State, u: int, v: int) -> None:
    """Flip the cycle that a tight edge closes through the anchor, which leaves two unmatched."""
    for end, other in ((u, v), (v, u)):
        if end != ANCHOR:
            flip_path(state, end, NONE if other == ANCHOR else other)
            set_mate(state, state.vertices[ANCHOR].mate, NONE)
            state.vertices[ANCHOR].mate = NONE
    state.pairs_due += 1
    stop_floor(state)


@routine
def sink_unmatched(state: State) -> None:
    """Let the dirty vertices at the floor sink halfway to where an edge would be tight."""
    for index in range(state.dirty.count):
        vertex = state.dirty[index]
        row, floor = state.vertices[vertex], floor_of(state, vertex)
        is_single = row.alive and row.mate == NONE and top_of(state, vertex) == vertex
        if is_single and dual_of(state, vertex) == floor:
            set_dual(state, vertex, floor - half(floor - least_cover(state, vertex)))
            keep_guard_below(state, vertex)
