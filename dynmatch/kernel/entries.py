"""The functions that Python calls. They check nothing, so their ids and numbers must be valid."""

from dynmatch.compiler.entries import Entries
from dynmatch.compiler.objects import truth_or_error
from dynmatch.compiler.routines import routine
from dynmatch.compiler.schema import Number
from dynmatch.compiler.stacks import has_room, push
from dynmatch.kernel import edits, image, loading, pairs, repair, rules
from dynmatch.kernel.bars import forget_bars
from dynmatch.kernel.byes import dismiss_byes
from dynmatch.kernel.cover import restore_cover, start_cover
from dynmatch.kernel.duals import set_dual
from dynmatch.kernel.graph import find_arc, has_room_for_edge
from dynmatch.kernel.groups import escapes_cover
from dynmatch.kernel.guards import reset_guards
from dynmatch.kernel.loosening import is_covered
from dynmatch.kernel.naming import is_simple_star, named_pairs, stage_pairs
from dynmatch.kernel.pools import is_crossing, set_pool
from dynmatch.kernel.prefetching import distance, prefetch_edge
from dynmatch.kernel.state import (
    ABSENT,
    DECLINED,
    DONE,
    FIRST_VERTEX,
    MISSING,
    NO_ARC,
    NO_ROOM,
    NONE,
    PAUSED,
    POOL_LIMIT,
    State,
    gain_of,
    list_root,
    mark_dirty,
    real_mate,
)
from dynmatch.kernel.twins import find_twins, wants_twins

EDITS_PER_CALL = 100_000
FORECAST_AFTER = 2048  # edits, from which the number of roots of a long batch is foretold

_entries = Entries(State)
_brief, _lengthy, entries_for = _entries.brief, _entries.lengthy, _entries.compiled


@routine
def is_wasteful(state: State) -> bool:
    """Say whether the lists take so much more room than they need that a rebuild pays."""
    return state.arcs.count > 8 * state.edge_count + 6 * state.vertex_limit + 4096


@routine
def unsettle(state: State) -> None:
    """Get ready for an edit. An interrupt may have left a repair standing halfway."""
    repair.interrupt(state)
    state.unsettled, state.is_counted = True, False


@routine
def restart_if_cheaper(state: State, root_count: int) -> None:
    """A greedy start leaves fewer roots than this."""
    if root_count > (state.vertex_count >> 1) + 16 and not state.by_cover:
        state.restarting = True


@_brief
def edit_covered_edge(state: State, u: int, v: int, weight: Number, kind: int) -> int:
    """Change an edge, unlogged, if that is all there is to do; else answer DECLINED."""
    prefetch_edge(state, v, u, 1)
    if state.unsettled or u == v or state.vertices[u].partner == v or is_crossing(state, u, v):
        return DECLINED
    arc = find_arc(state, u, v)
    if arc == NO_ARC and (kind == ABSENT or not has_room_for_edge(state, u, v)):
        return DECLINED
    if is_wasteful(state) or not (
        state.by_cover or is_covered(state, u, v, arc, gain_of(state, weight), kind)
    ):
        return DECLINED
    if state.doubt > 0 and not state.has_cover:
        return DECLINED
    if state.has_cover and (state.members[u].spouse == v or escapes_cover(state, u, v)):
        return DECLINED
    edits.write_edge(state, u, v, arc, weight, kind)
    state.updates += 1
    return DONE


@routine
def edit_one(state: State, u: int, v: int, weight: int, kind: int, at_u: bool) -> bool:
    if not (has_room(state.log, 4) and has_room_for_edge(state, u, v)):
        return False
    unsettle(state)
    edits.ensure_vertex(state, u)
    edits.ensure_vertex(state, v)
    if u != v:
        edits.put_edge(state, u, v, weight, kind, at_u)
    restart_if_cheaper(state, state.roots.count)
    return True


@_brief
def edit_edge(state: State, u: int, v: int, weight: Number, kind: int, must_exist: int) -> int:
    """Change an edge, and add its ends if they are new."""
    if must_exist and find_arc(state, u, v) == NO_ARC:
        return MISSING
    return DONE if edit_one(state, u, v, weight, kind, False) else NO_ROOM


@_lengthy
def edit_staged_edges(state: State, hub: int) -> int:
    """Change the staged edges from `next_staged` on. They may all be at one `hub`."""
    if not has_room(state.log, state.staged.count - state.next_staged):
        return NO_ROOM
    for _ in range(EDITS_PER_CALL):
        if state.next_staged == state.staged.count:
            return DONE
        for stage in range(3):
            ahead = state.staged[min(state.next_staged + distance(stage), state.staged.count - 1)]
            prefetch_edge(state, ahead.tail, ahead.head, stage)
            prefetch_edge(state, ahead.head, ahead.tail, stage)
        edge = state.staged[state.next_staged]
        if not edit_one(state, edge.tail, edge.head, edge.weight, edge.kind, hub != NONE):
            return NO_ROOM
        state.next_staged += 1
        if state.next_staged == FORECAST_AFTER:
            restart_if_cheaper(
                state, state.roots.count * state.staged.count // (2 * FORECAST_AFTER)
            )
    return PAUSED


@_brief
def edit_vertex(state: State, vertex: int, edge_count: int, outside: Number, kind: int) -> int:
    """Replace a vertex by one with the first `edge_count` staged edges, or remove it."""
    state.staged.count = edge_count
    edits.recycle_if_gone(state, vertex)
    unsettle(state)
    if wants_twins(state) and not find_twins(state):
        return NO_ROOM
    if not edits.has_room_for_star(state, vertex):
        return NO_ROOM
    edits.replace_vertex(state, vertex, outside, kind)
    restart_if_cheaper(state, state.roots.count)
    return DONE


@_brief
def stage_plain_star(
    state: State, vertex: int, pairs: object, count: int, ids: object, bound: int
) -> object:
    """Stage a tuple of `(label, weight)`, if the labels are other keys of `ids`, and distinct, and
    the weights are integers within `bound`. Return whether so, or raise what was in the way.
    """
    is_staged = stage_pairs(state, pairs, count, ids, bound)
    return truth_or_error(is_staged and is_simple_star(state, vertex))


@_lengthy
def settle(state: State, mark: int, concludes: int) -> int:
    """Repair, and list how the pairs have changed since `mark` in the log.

    If this `concludes` an update, it is these pairs that the next one pays to break.
    """
    while state.unsettled or (concludes and state.fresh.count > 0):
        if state.unsettled:
            status = repair.repair(state)
        else:
            status = DONE if rules.favour_partners(state) else NO_ROOM
        if status != DONE:
            return status
    pairs.collect_change(state, mark)
    state.wasteful = is_wasteful(state)
    return DONE


@_brief
def name_change(state: State, of_added: int, names: object) -> object:
    """Return the added or the removed pairs, with the labels in the list `names`."""
    return named_pairs(state, state.added if of_added else state.removed, names)


@_lengthy
def roll_back(state: State, mark: int) -> int:
    """Undo everything since `mark` in the log. This needs no memory, and leaves a repair due."""
    repair.interrupt(state)
    if state.log.count > mark:
        unsettle(state)
        edits.undo_since(state, mark)
    return DONE


@_brief
def recall_pairs(state: State, mark: int) -> int:
    if not has_room(state.log, state.vertex_limit + 4 * state.pin_count):
        return NO_ROOM
    unsettle(state)
    pairs.recall_pairs(state, mark)
    rules.honour_pins(state)
    return DONE


@_brief
def propose_pair(state: State, vertex: int, partner: int) -> int:
    if not has_room(state.log, 4):
        return NO_ROOM
    unsettle(state)
    pairs.propose_pair(state, vertex, partner)
    return DONE


@_brief
def set_pin(state: State, u: int, v: int) -> int:
    """Pin an edge whose ends are not pinned, or (if `v` is NONE) unpin a pinned vertex."""
    if not has_room(state.log, 5):
        return NO_ROOM
    unsettle(state)
    if v == NONE:
        rules.unpin(state, u)
    else:
        rules.pin(state, u, v)
        pairs.propose_pair(state, u, v)
    return DONE


@_brief
def set_limit(state: State, most_pairs: int) -> int:
    if not has_room(state.log, 1):
        return NO_ROOM
    unsettle(state)
    rules.set_limit(state, most_pairs)
    return DONE


@_lengthy
def set_cost(state: State, cost: Number, kind: int, mark: int) -> int:
    """Set the switching cost. Unless `mark` is negative, it falls on the partners at that mark."""
    if not has_room(state.log, 3 * state.vertex_limit + 4 * state.pin_count + 1):
        return NO_ROOM
    unsettle(state)
    rules.set_cost(state, cost, kind)
    if mark >= 0 and cost != 0:
        rules.favour_partners_at(state, mark)
    return DONE


@_brief
def look_up(state: State, u: int, v: int) -> int:
    return find_arc(state, u, v)


@_brief
def fetch_weight(state: State, arc: int) -> int:
    state.fetched = state.arcs[arc].weight
    return state.arcs[arc].kind


@_brief
def count_given(state: State, shift: int) -> int:
    loading.count_given(state, shift)
    return DONE


@_lengthy
def file_given(state: State, shift: int) -> int:
    """Call this once all edges are counted."""
    if state.arcs.count == 0 and not loading.allot_lists(state):
        return NO_ROOM
    loading.file_given(state, shift)
    return DONE


@_lengthy
def load(state: State, is_solved: int) -> int:
    """Build a new state from the filed edges, the links and the vertices' own fields."""
    loading.close_lists(state)
    image.load_blossoms(state)
    for vertex in range(FIRST_VERTEX, state.vertex_limit):
        row = state.vertices[vertex]
        state.vertex_count += row.alive
        row.has_outside = row.outside != 0
        pool, row.pool, row.favourite = row.pool, NONE, row.partner
        if row.pin != NONE:
            rules.lift_out_of_reach(state, vertex)
            state.pin_count += vertex < row.pin
        elif state.has_limit and (row.partner == NONE) != (real_mate(state, vertex) == NONE):
            push(state.undecided, vertex)
        if row.partner != NONE:
            row.pair_weight = state.arcs[find_arc(state, vertex, row.partner)].weight
        pairs.count_in_total(state, vertex, 1)
        if pool != NONE:
            set_pool(state, vertex, pool)
    for bye in range(state.bye_limit - 1, state.first_bye - 1, -1):
        pool = state.vertices[bye].pool
        if pool != NONE:
            state.pools[pool].byes += 1
            state.pools[pool].captain = bye
    forget_bars(state)
    if is_solved or state.by_cover:
        reset_guards(state)
    if not is_solved:
        state.unsettled, state.restarting = True, not state.by_cover
    state.is_two_sided = state.restarting and state.highest_tail < state.lowest_head
    if state.has_cover:
        restore_cover(state)
    elif state.by_cover:
        start_cover(state)
        for vertex in range(FIRST_VERTEX, state.vertex_limit):
            mark_dirty(state, vertex)
    return DONE


@_lengthy
def dump(state: State, with_duals: int) -> int:
    """Stage all edges; `with_duals`, also list the links and make the stored duals true."""
    state.staged.count = state.links.count = 0
    if not has_room(state.staged, state.edge_count):
        return NO_ROOM
    if with_duals:
        if not has_room(state.links, image.id_count(state) - state.lowest_blossom):
            return NO_ROOM
        image.dump_blossoms(state)
        image.fold_shifts(state)
    image.dump_edges(state)
    return DONE


@_lengthy
def fold_shifts(state: State) -> int:
    repair.interrupt(state)
    image.fold_shifts(state)
    return DONE


@_lengthy
def rescale(state: State, factor: Number, floor: Number) -> int:
    """Refine the unit by `factor`, then lower the floor to `floor`. Shifts must be folded."""
    image.multiply(state, factor)
    state.has_band = False
    forget_bars(state)
    if floor < state.least_floor:
        state.floor = floor if state.floor == state.least_floor else state.floor
        state.least_floor, state.unsettled = floor, True
        for vertex in range(FIRST_VERTEX, state.vertex_limit):
            row = state.vertices[vertex]
            if not row.alive:
                row.dual = floor
            elif row.mate == NONE:
                list_root(state, vertex)
        reset_guards(state)
    return DONE


@_lengthy
def move_byes(state: State, first_bye: int) -> int:
    repair.interrupt(state)
    image.move_byes(state, first_bye)
    return DONE


@_lengthy
def rely_on_duals(state: State) -> int:
    """Have the next repair find duals that prove the optimum without byes or a cover."""
    for pool in range(POOL_LIMIT):
        dismiss_byes(state, pool, 0)
    if state.by_cover:
        for vertex in range(FIRST_VERTEX, state.vertex_limit):
            row = state.vertices[vertex]
            set_dual(state, vertex, 0 if row.degree > 0 else state.floor)
            if row.pin != NONE:
                rules.lift_out_of_reach(state, vertex)
            elif row.mate == NONE:
                list_root(state, vertex)
        reset_guards(state)
    state.by_cover = state.has_cover = False
    state.doubt, state.unsettled, state.byes_forbidden = 0, True, True
    return DONE
