"""Guards let a search skip most arcs of a vertex of high degree.

Each vertex has a guard, at or below its dual. An edge whose ends' guards exceed its gain is
*far*: it cannot turn tight before one of those duals has come down to its guard. A search
watches only near arcs and the guard. If the guard is reached, it is lowered and more arcs turn
near. Guards decide how fast a search runs, never what it does.
"""

from dynmatch.compiler.number import half
from dynmatch.compiler.routines import routine
from dynmatch.compiler.stacks import pop, push
from dynmatch.compiler.tables import prefetch_beyond
from dynmatch.kernel.duals import dual_of
from dynmatch.kernel.events import watch_arc, watch_vertex
from dynmatch.kernel.graph import cross_border, swap_arcs, twin_of
from dynmatch.kernel.indexes import SHORT_LIST, clear_index
from dynmatch.kernel.prefetching import prefetch_moves, prefetch_run
from dynmatch.kernel.sorting import select
from dynmatch.kernel.state import FIRST_VERTEX, State, arc_gain, edge_gain, least_floor_of

FEW_ARCS = 8  # near arcs to aim for
MANY_ARCS = SHORT_LIST  # more near arcs than this are worth thinning out
VERY_MANY_ARCS, RUN = 384, 16  # of more than so many, one run in four is sample enough
PATIENCE = 8  # but moving an arc costs many scans of it, so only after this many


@routine
def must_be_near(state: State, u: int, v: int, weight: int) -> bool:
    return state.vertices[u].guard + state.vertices[v].guard <= edge_gain(state, u, v, weight)


@routine
def move_edge(state: State, vertex: int, arc: int) -> int:
    """Make a far edge near or a near edge far, at both ends; return the arc's new place."""
    cross_border(state, state.arcs[arc].head, twin_of(state, vertex, arc))
    return cross_border(state, vertex, arc)


@routine
def choose_misplaced(state: State, vertex: int, of_near: bool) -> None:
    """List in `choices` a vertex's near arcs that may turn far, or else the other way round.

    They can then be moved in that order, since those nearest to the border come first.
    """
    row, misplaced = state.vertices[vertex], state.choices
    border, misplaced.count = row.first_arc + row.near, 0
    for place in range(row.near if of_near else row.degree - row.near):
        arc = border - 1 - place if of_near else border + place
        if must_be_near(state, vertex, state.arcs[arc].head, state.arcs[arc].weight) != of_near:
            push(misplaced, arc)
    prefetch_moves(state, vertex, of_near)


@routine
def move_misplaced(state: State, vertex: int, of_near: bool) -> None:
    choose_misplaced(state, vertex, of_near)
    for index in range(state.choices.count):
        move_edge(state, vertex, state.choices[index])


@routine
def take_sample(state: State, rank: int) -> int:
    """Empty the samples; return the one with `rank` lesser ones, or `never` if there is none."""
    samples, kept, bound = state.samples, 0, state.never
    for index in range(samples.count):
        if samples[index] < bound:  # most fail this, which is much cheaper than selecting
            samples[kept] = samples[index]
            kept += 1
            if kept > 3 * rank:
                bound, kept = select(samples, kept, rank), rank + 1
    samples.count = 0
    return select(samples, kept, rank) if kept > rank else state.never


@routine
def lower_guard(state: State, vertex: int) -> None:
    """Lower the guard that an outer dual has reached, so that the near arcs at least double."""
    row = state.vertices[vertex]
    first_far, end = row.first_arc + row.near, row.first_arc + row.degree
    for arc in range(first_far, end):
        prefetch_beyond(state.arcs[arc])
        guards = row.guard + state.vertices[state.arcs[arc].head].guard
        push(state.samples, guards - arc_gain(state, vertex, arc))
    margin = take_sample(state, max(FEW_ARCS, row.near))
    row.guard, row.idle_scans = max(row.guard - margin, least_floor_of(state, vertex)), 0
    choose_misplaced(state, vertex, False)
    for index in range(state.choices.count):
        watch_arc(state, vertex, move_edge(state, vertex, state.choices[index]))
    state.moves_left -= state.choices.count
    watch_vertex(state, vertex)
    state.scanned_edges += end - first_far


@routine
def keep_guard_below(state: State, vertex: int) -> None:
    """Between searches, bring a guard down with a dual that has been lowered."""
    row = state.vertices[vertex]
    if row.guard > dual_of(state, vertex):
        row.guard = (
            dual_of(state, vertex) if row.degree > MANY_ARCS else least_floor_of(state, vertex)
        )
        move_misplaced(state, vertex, False)


@routine
def raise_guard(state: State, vertex: int) -> None:
    """Raise a guard to where it leaves about FEW_ARCS arcs near, if the neighbours do the same."""
    row, dual = state.vertices[vertex], dual_of(state, vertex)
    stride, end = 1 if row.near < VERY_MANY_ARCS else 4, row.first_arc + row.near
    for start in range(row.first_arc, end, RUN * stride):
        prefetch_run(state, start + RUN * stride, end)
        for arc in range(start, min(start + RUN, end)):
            needed = arc_gain(state, vertex, arc) - dual_of(state, state.arcs[arc].head)
            if dual > needed:
                push(state.samples, dual - needed)
    row.guard = max(
        row.guard,
        dual - half(take_sample(state, FEW_ARCS // stride)),
    )


@routine
def drop_guards(state: State) -> None:
    """Make all arcs near until the repair is over. That moves none of them."""
    for vertex in range(FIRST_VERTEX, state.vertex_limit):
        row = state.vertices[vertex]
        row.guard, row.near = least_floor_of(state, vertex), row.degree
    state.is_unguarded = True


@routine
def note_if_crowded(state: State, vertex: int) -> None:
    row = state.vertices[vertex]
    if row.near > MANY_ARCS and not row.is_crowded:
        row.idle_scans += 1
        if row.idle_scans >= PATIENCE:
            row.is_crowded, row.idle_scans = True, 0
            push(state.crowded, vertex)


@routine
def thin_crowded(state: State) -> None:
    """After a search, shorten the long lists of near arcs that it had to scan."""
    if state.is_unguarded:
        while state.crowded.count > 0:
            state.vertices[pop(state.crowded)].is_crowded = False
        reset_guards(state)
    for index in range(state.crowded.count):
        raise_guard(state, state.crowded[index])
    while state.crowded.count > 0:
        vertex = pop(state.crowded)
        state.vertices[vertex].is_crowded = False
        move_misplaced(state, vertex, True)


@routine
def choose_guard(state: State, vertex: int) -> bool:
    """Make a vertex's own arcs near, and choose its guard afresh; say if it is above the floor."""
    row = state.vertices[vertex]
    row.guard, row.near = least_floor_of(state, vertex), row.degree
    is_raised = row.degree > MANY_ARCS and dual_of(state, vertex) > row.guard
    if is_raised:
        raise_guard(state, vertex)
    return is_raised


@routine
def sift_near_arcs(state: State) -> None:
    """Let all arcs turn far that may. Each end of an edge comes to the same verdict."""
    for vertex in range(FIRST_VERTEX, state.vertex_limit):
        row = state.vertices[vertex]
        clear_index(state, row)
        end = row.first_arc
        for arc in range(row.first_arc, row.first_arc + row.near):
            prefetch_beyond(state.arcs[arc])
            if must_be_near(state, vertex, state.arcs[arc].head, state.arcs[arc].weight):
                swap_arcs(state, arc, end)
                end += 1
        row.near = end - row.first_arc


@routine
def reset_guards(state: State) -> None:
    """Choose all guards afresh. Takes linear time."""
    any_raised = state.is_unguarded = False
    for vertex in range(FIRST_VERTEX, state.vertex_limit):
        any_raised |= choose_guard(state, vertex)
    if any_raised:
        sift_near_arcs(state)
