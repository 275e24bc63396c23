"""Starting from nothing: feasible duals and a greedy matching of tight edges.

In a bipartite graph, what each vertex does here is its share: see `sides`.
"""

from dynmatch.compiler.number import half
from dynmatch.compiler.routines import routine
from dynmatch.compiler.stacks import push
from dynmatch.kernel.auction import (
    draw_up_shortlist,
    draw_up_shortlists,
    hold_auction,
    spread_of,
    usual_spread,
)
from dynmatch.kernel.bars import forget_bars
from dynmatch.kernel.blossoms import make_single
from dynmatch.kernel.cover import start_cover
from dynmatch.kernel.guards import MANY_ARCS, choose_guard, sift_near_arcs
from dynmatch.kernel.pools import disband_all
from dynmatch.kernel.prefetching import prefetch_neighbors
from dynmatch.kernel.rules import lift_out_of_reach, needs_only_cover
from dynmatch.kernel.sides import BIDDER, PLACED, PLAIN, PRIZE, SCARCE, SPARE, find_sides
from dynmatch.kernel.state import (
    FIRST_VERTEX,
    NONE,
    POOL_LIMIT,
    State,
    arc_gain,
    bye_gain,
    floor_of,
    least_floor_of,
    list_root,
    mark_dirty,
)


@routine
def restart(state: State) -> None:
    """Forget mates, blossoms and duals, and start greedily. Takes linear time."""
    state.lowest_blossom = state.unused_blossom = NONE
    state.has_cover = state.has_band = state.restarting = state.is_unguarded = False
    for bye in range(state.first_bye, state.bye_limit):
        make_single(state, bye)
        state.vertices[bye].pool = NONE
    for pool in range(POOL_LIMIT):
        state.pools[pool].byes, state.pools[pool].captain = 0, NONE
    state.floor, state.by_cover = state.least_floor, needs_only_cover(state)
    is_limited = state.has_limit and 2 * state.most_pairs < state.vertex_count
    any_short = not is_limited and find_sides(state)
    state.is_two_sided = False
    highest = state.floor
    for vertex in range(FIRST_VERTEX, state.vertex_limit):
        row = state.vertices[vertex]
        make_single(state, vertex)
        mark_dirty(state, vertex)
        dual = row.dual if row.share == PRIZE else floor_of(state, vertex)
        for arc in range(row.first_arc, row.first_arc + row.degree * (row.share == PLAIN)):
            dual = max(dual, half(arc_gain(state, vertex, arc)))
        row.dual, highest = dual, max(highest, dual - bye_gain(state, vertex))
        if row.pin != NONE or row.share == BIDDER or row.share == SCARCE:
            lift_out_of_reach(state, vertex)  # those with a share only until their turn
    if is_limited:
        state.floor = highest  # all have sunk, and no pair is worth its toll
    margin = match_by_shortlists(state, BIDDER, any_short)
    if state.pin_count == 0 and not any_short:  # the guard of a pinned vertex is far below its dual
        match_by_shortlists(state, SCARCE, False)
    for vertex in range(FIRST_VERTEX, 0 if is_limited else state.vertex_limit):
        ahead = min(vertex + 4, state.vertex_limit - 1)
        if state.vertices[ahead].mate == NONE:
            prefetch_neighbors(state, ahead, state.vertices[ahead].degree)
        row = state.vertices[vertex]
        if row.mate != NONE or row.pin != NONE:
            continue
        if row.share == PRIZE:
            list_root(state, vertex)
        elif row.share != SPARE and row.share != PLACED:
            match_greedily(state, vertex, row.degree)
    if is_limited or state.by_cover:
        disband_all(state)
    if state.by_cover:
        start_cover(state)
    forget_bars(state)
    choose_first_guards(state, margin)
    state.restarts += 1


@routine
def match_by_shortlists(state: State, share: int, any_short: bool) -> int:
    """Place the bidders, or the scarce vertices of many arcs; their shortlists stay near.

    The other arcs are far if the neighbours' guards lie at most a margin below their duals.
    Return that margin. A shortage makes bidders neighbours, whose duals fall; so none is placed.
    """
    listed, margin = state.choices, 0
    listed.count = 0
    for vertex in range(FIRST_VERTEX, state.vertex_limit):
        row = state.vertices[vertex]
        if row.share == share and (share == BIDDER or row.degree > MANY_ARCS):
            push(listed, vertex)
    draw_up_shortlists(state)
    if share == BIDDER:
        hold_auction(state)
        margin = half(usual_spread(state))
    for index in range(0 if any_short else listed.count):
        vertex, row = listed[index], state.vertices[listed[index]]
        if margin > 0 and spread_of(state, vertex) <= margin:
            draw_up_shortlist(state, vertex, state.never)
        if spread_of(state, vertex) > margin:
            match_greedily(state, vertex, row.near)
            row.guard = max(margin + 1 - row.guard, least_floor_of(state, vertex))
        else:
            match_greedily(state, vertex, row.degree)
            choose_guard(state, vertex)
        row.share = PLACED
    return margin


@routine
def choose_first_guards(state: State, margin: int) -> None:
    any_raised = False
    for vertex in range(FIRST_VERTEX, state.vertex_limit):
        row = state.vertices[vertex]
        if row.share == PRIZE:
            row.guard, row.near = max(row.dual - margin, least_floor_of(state, vertex)), row.degree
        any_raised |= row.share == PRIZE or row.share == PLACED or choose_guard(state, vertex)
        row.share = PLAIN
    if any_raised:
        sift_near_arcs(state)


@routine
def match_greedily(state: State, vertex: int, arcs: int) -> None:
    """Lower a dual as far as its first `arcs` allow; pair it with the lowest that stops it."""
    row = state.vertices[vertex]
    dual, mate = floor_of(state, vertex), NONE
    for arc in range(row.first_arc, row.first_arc + arcs):
        head = state.arcs[arc].head
        needed = arc_gain(state, vertex, arc) - state.vertices[head].dual
        if needed > dual:
            dual, mate = needed, NONE
        if needed == dual and state.vertices[head].mate == NONE and (mate == NONE or head < mate):
            mate = head
    row.dual = dual
    if mate == NONE:
        list_root(state, vertex)
    else:
        row.mate, state.vertices[mate].mate = mate, vertex
