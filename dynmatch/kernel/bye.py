"""The bye gives a lone root a tree to meet.

In a connected graph with an odd number of vertices that all want a mate, one root is left
over. Its tree would flood the graph to find who best stays out, and leave one giant blossom.
So a vertex is added that may pair with any vertex of that component, the *pool*, at the weight
that the vertex has unmatched. The bye must be matched and has no floor; its edges are implicit.

This changes no optimum, as long as the pool is odd and no edge leaves it: every matching then
leaves some vertex of the pool unmatched, and that vertex may as well have the bye.
"""

from dynmatch.kernel.blossoms import make_single
from dynmatch.kernel.duals import dual_of, expose, set_dual
from dynmatch.kernel.native.routines import routine
from dynmatch.kernel.state import BYE, FIRST_VERTEX, NONE, State, gain_of, list_root, pop, push


@routine
def bye_gain(state: State, vertex: int) -> int:
    return gain_of(state, state.vertices[vertex].outside)


@routine
def dismiss_bye(state: State) -> None:
    if state.has_bye:
        expose(state, BYE)
        state.has_bye = False
    state.pool_changed = False


@routine
def summon_bye(state: State, root: int) -> None:
    """Add the bye as a root, if it can help this lone one. Takes time linear in the vertices."""
    if state.has_bye or state.bye_forbidden:
        return
    if not state.vertices[root].pooled or state.pool_size & 1 == 0:
        return
    dual = -state.never
    for vertex in range(FIRST_VERTEX, state.vertex_limit):
        if state.vertices[vertex].pooled:
            if state.vertices[vertex].mate == NONE and vertex != root:
                return  # the bye would take this one at once
            dual = max(dual, bye_gain(state, vertex) - dual_of(state, vertex))
    make_single(state, BYE)
    set_dual(state, BYE, dual)
    list_root(state, BYE)
    state.has_bye = True
    state.byes += 1


@routine
def survey_pool(state: State, root: int) -> None:
    """Make a lone root's component the pool, unless another vertex in it is unmatched."""
    found, visited, is_alone = state.scratch, 0, True
    state.vertices[root].is_marked = True
    push(found, root)
    while is_alone and visited < found.count < state.vertex_count:
        row = state.vertices[found[visited]]
        visited += 1
        for arc in range(row.first_arc, row.first_arc + row.degree):
            neighbor = state.vertices[state.arcs[arc].head]
            if not neighbor.is_marked:
                neighbor.is_marked = True
                push(found, state.arcs[arc].head)
                is_alone = is_alone and neighbor.mate != NONE
    if is_alone:
        for vertex in range(FIRST_VERTEX, state.vertex_limit):
            set_pooled(state, vertex, state.vertices[vertex].is_marked)
    while found.count > 0:
        state.vertices[pop(found)].is_marked = False
    if state.pool_changed:
        dismiss_bye(state)


@routine
def set_pooled(state: State, vertex: int, pooled: bool) -> None:
    if state.vertices[vertex].pooled != pooled:
        state.vertices[vertex].pooled = pooled
        state.pool_size += 1 if pooled else -1
        state.pool_changed = True


@routine
def keep_pool_closed(state: State, u: int, v: int) -> None:
    """If a new edge would leave the pool, take in the component at its other end."""
    if state.vertices[u].pooled == state.vertices[v].pooled:
        return
    outsider = v if state.vertices[u].pooled else u
    set_pooled(state, outsider, True)
    push(state.scratch, outsider)
    while state.scratch.count > 0:
        row = state.vertices[pop(state.scratch)]
        for arc in range(row.first_arc, row.first_arc + row.degree):
            if not state.vertices[state.arcs[arc].head].pooled:
                set_pooled(state, state.arcs[arc].head, True)
                push(state.scratch, state.arcs[arc].head)
