"""Changes to the graph. Each keeps the duals feasible and lists the roots that this leaves."""

from dynmatch.compiler.routines import routine
from dynmatch.compiler.stacks import has_room, pop
from dynmatch.kernel.band import list_in_band
from dynmatch.kernel.blossoms import make_single
from dynmatch.kernel.duals import (
    dual_of,
    expose,
    set_dual,
    unmatch,
)
from dynmatch.kernel.graph import (
    add_edge,
    capacity_for,
    find_arc,
    has_room_for_lists,
    is_near,
    recycle,
    remove_arc,
    reserve,
    twin_of,
)
from dynmatch.kernel.groups import cover_edge, cover_vertex
from dynmatch.kernel.guards import MANY_ARCS, move_edge, must_be_near
from dynmatch.kernel.indexes import bucket_count, clear_index
from dynmatch.kernel.loosening import has_duals, loosen
from dynmatch.kernel.pairs import count_in_total, doubt_pair, set_partner
from dynmatch.kernel.pools import note_crossing, set_pool
from dynmatch.kernel.prefetching import distance, prefetch_edge, prefetch_twin
from dynmatch.kernel.rules import pin, undo_rule, unpin
from dynmatch.kernel.state import (
    ABSENT,
    EDGE,
    NO_ARC,
    NONE,
    PARTNER,
    VERTEX,
    State,
    edge_gain,
    floor_of,
    least_floor_of,
    list_root,
    record,
)


@routine
def write_edge(state: State, u: int, v: int, arc: int, weight: int, kind: int) -> None:
    """Change the adjacency lists alone."""
    if arc == NO_ARC:
        add_edge(state, u, v, weight, kind, must_be_near(state, u, v, weight))
    elif kind == ABSENT:
        remove_arc(state, v, u, twin_of(state, u, arc))
        remove_arc(state, u, v, arc)
        state.edge_count -= 1
    else:
        forth, back = state.arcs[arc], state.arcs[twin_of(state, u, arc)]
        forth.weight = back.weight = weight
        forth.kind = back.kind = kind
        if not is_near(state, u, arc) and must_be_near(state, u, v, weight):
            move_edge(state, u, arc)


@routine
def put_edge(state: State, u: int, v: int, weight: int, kind: int, at_u: bool) -> None:
    """Insert, reweight or (if `kind` is ABSENT) remove an edge.

    Edits `at_u` disturb only that end, so any number of them leave two roots at most.
    """
    if kind == ABSENT and state.pin_count > 0 and state.vertices[u].pin == v:
        unpin(state, u)
    arc = find_arc(state, u, v)
    if arc != NO_ARC:
        record(state, EDGE, u, v, state.arcs[arc].weight, state.arcs[arc].kind)
    elif kind != ABSENT:
        record(state, EDGE, u, v, weight, ABSENT)
        note_crossing(state, u, v)
    else:
        return
    if state.vertices[u].partner == v:
        doubt_pair(state, u)
        doubt_pair(state, v)
    if state.has_cover:
        cover_edge(state, u, v, kind != ABSENT)
    loosen(state, u, v, arc, edge_gain(state, u, v, weight), kind, at_u)
    write_edge(state, u, v, arc, weight, kind)


@routine
def put_vertex(state: State, vertex: int, outside: int, kind: int) -> None:
    """Add, revalue or (if `kind` is ABSENT) remove a vertex without edges."""
    row = state.vertices[vertex]
    record(state, VERTEX, vertex, NONE, row.outside, row.outside_kind if row.alive else ABSENT)
    if state.has_cover:
        cover_vertex(state, vertex)
    if row.pool != NONE:
        if has_duals(state):
            expose(state, vertex)  # its edges to the byes can hold it in a blossom
        unmatch(state, vertex)
        set_pool(state, vertex, NONE)
    state.vertex_count += (kind != ABSENT) - row.alive
    state.vertex_limit = max(state.vertex_limit, vertex + 1)
    count_in_total(state, vertex, -1)
    row.alive, row.outside, row.outside_kind = kind != ABSENT, outside, max(kind, 0)
    row.has_outside = outside != 0
    count_in_total(state, vertex, 1)
    make_single(state, vertex)
    row.guard, row.dual = least_floor_of(state, vertex), floor_of(state, vertex)
    list_in_band(state, vertex)


@routine
def ensure_vertex(state: State, vertex: int) -> None:
    if not state.vertices[vertex].alive:
        put_vertex(state, vertex, 0, 0)


@routine
def strip_vertex(state: State, vertex: int) -> None:
    """Remove all edges at a vertex."""
    row = state.vertices[vertex]
    if has_duals(state):
        expose(state, vertex)
    if row.partner != NONE:
        doubt_pair(state, vertex)
        doubt_pair(state, row.partner)
    end = row.first_arc + row.degree
    for arc in range(row.first_arc - distance(0), end):
        for stage in range(3):
            if row.first_arc <= arc + distance(stage) < end:
                prefetch_twin(state, vertex, arc + distance(stage), stage)
        if arc < row.first_arc:
            continue
        head = state.arcs[arc].head
        record(state, EDGE, vertex, head, state.arcs[arc].weight, state.arcs[arc].kind)
        remove_arc(state, head, vertex, twin_of(state, vertex, arc))
    state.edge_count -= row.degree
    clear_index(state, row)
    row.degree = row.near = 0


@routine
def recycle_if_gone(state: State, vertex: int) -> None:
    """Take the list of a removed vertex away from its id, unless an undoing may need it."""
    row = state.vertices[vertex]
    if not row.alive and state.log.count == 0:
        recycle(state, row.first_arc, row.first_bucket, row.capacity)
        row.capacity = 0


@routine
def has_room_for_star(state: State, vertex: int) -> bool:
    """Say whether `replace_vertex` has all the memory it needs."""
    arcs = capacity_for(state.vertices[vertex], state.staged.count)
    buckets = bucket_count(arcs)
    for index in range(state.staged.count):
        prefetch_edge(state, state.staged[index].head, vertex, 0)
    for index in range(state.staged.count):
        prefetch_edge(state, state.staged[index].head, vertex, 1)
        neighbor = state.vertices[state.staged[index].head]
        capacity = capacity_for(neighbor, neighbor.degree + 1)
        arcs, buckets = arcs + capacity, buckets + bucket_count(capacity)
    entries = state.vertices[vertex].degree + 2 * state.staged.count + 3
    return has_room_for_lists(state, arcs, buckets) and has_room(state.log, entries)


@routine
def replace_vertex(state: State, vertex: int, outside: int, kind: int) -> None:
    """Give a vertex the staged edges, whose heads are distinct, in place of all it had."""
    row, staged = state.vertices[vertex], state.staged
    pinned = row.pin
    if pinned != NONE:
        unpin(state, vertex)
    if row.alive:
        strip_vertex(state, vertex)
    put_vertex(state, vertex, outside, kind)
    if staged.count == 0:
        return
    dual = row.dual
    for index in range(staged.count):
        edge = staged[index]
        ensure_vertex(state, edge.head)
        dual = max(
            dual, edge_gain(state, vertex, edge.head, edge.weight) - dual_of(state, edge.head)
        )
    set_dual(state, vertex, dual)
    list_root(state, vertex)
    if staged.count > MANY_ARCS and not state.by_cover:
        row.guard = dual
    reserve(state, row, staged.count)
    for index in range(staged.count):
        edge = staged[index]
        record(state, EDGE, vertex, edge.head, edge.weight, ABSENT)
        note_crossing(state, vertex, edge.head)
        write_edge(state, vertex, edge.head, NO_ARC, edge.weight, edge.kind)
    if pinned != NONE and find_arc(state, vertex, pinned) != NO_ARC:
        pin(state, vertex, pinned)


@routine
def undo_since(state: State, mark: int) -> None:
    """Bring back the graph, rules and partners of `mark`. The duals need a repair."""
    state.logging = False
    while state.log.count > mark:
        undo = pop(state.log)
        if undo.subject == EDGE:
            # A stripped vertex pays for all its edges, so their order in the log is no matter.
            at_vertex = state.vertices[undo.vertex].mate == NONE
            put_edge(state, undo.vertex, undo.other, undo.weight, undo.kind, at_vertex)
        elif undo.subject == VERTEX:
            put_vertex(state, undo.vertex, undo.weight, undo.kind)
        elif undo.subject == PARTNER:
            set_partner(state, undo.vertex, undo.other, undo.weight)
            doubt_pair(state, undo.vertex)
        else:
            undo_rule(state, undo)
    state.logging = True
