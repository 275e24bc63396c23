"""Twins: where most lists are long, each arc knows where the other direction of its edge is.

Replacing a vertex then takes no search of its neighbours' lists, and so no upkeep of their hash
tables. A cold solve is faster without, so the twins are found when a vertex is first replaced.
"""

from dynmatch.compiler.routines import routine
from dynmatch.compiler.stacks import has_room, pop, push
from dynmatch.compiler.tables import prefetch_beyond
from dynmatch.kernel.graph import pair_twins
from dynmatch.kernel.indexes import SHORT_LIST
from dynmatch.kernel.state import FIRST_VERTEX, State


@routine
def wants_twins(state: State) -> bool:
    is_dense = 2 * state.edge_count > SHORT_LIST * state.vertex_count
    return not state.has_twins and (is_dense or state.is_eager)


@routine
def find_twins(state: State) -> bool:
    """Pair off all arcs in one pass, and say whether there was room. Takes linear time.

    An arc to a later vertex leaves word in that vertex's part of the table, and holds its own
    tail until it is answered.
    """
    twins, waiting = state.twins, state.choices
    if not has_room(twins, state.arcs.count):
        return False
    place = state.scratch  # of a later vertex: for its next word. Of an earlier one: the arc to it
    for vertex in range(FIRST_VERTEX, state.vertex_limit):
        place[vertex] = state.vertices[vertex].first_arc
    waiting.count = 0
    for vertex in range(FIRST_VERTEX, state.vertex_limit):
        row = state.vertices[vertex]
        for word in range(row.first_arc, place[vertex]):
            push(waiting, twins[word])
        for arc in range(row.first_arc, row.first_arc + row.degree):
            prefetch_beyond(state.arcs[arc])
            head = state.arcs[arc].head
            if head < vertex:
                place[head] = arc
            else:
                twins[arc], twins[place[head]] = vertex, arc
                place[head] += 1
        while waiting.count > 0:
            arc = pop(waiting)
            pair_twins(state, arc, place[twins[arc]])
    twins.count, state.has_twins = state.arcs.count, True
    return True
