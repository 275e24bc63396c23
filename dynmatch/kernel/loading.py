"""Building the lists of an empty graph from its edges.

Python lends its arrays twice, slice by slice: to be counted, and to be filed. An end plus `shift`
is an id. Meanwhile `scratch` holds each vertex's degree, and then where its next arc goes.
"""

from dynmatch.compiler.routines import routine
from dynmatch.compiler.stacks import has_room
from dynmatch.compiler.tables import prefetch, prefetch_beyond
from dynmatch.kernel.graph import allot
from dynmatch.kernel.indexes import bucket_count
from dynmatch.kernel.state import ABSENT, FIRST_VERTEX, GivenEdge, State

LOOK_AHEAD = 12  # edges between asking for a cache line and using it


@routine
def count_given(state: State, shift: int) -> None:
    given, degrees = state.given, state.scratch
    for index in range(given.count):
        tail, head = given[index].tail + shift, given[index].head + shift
        degrees[tail] += 1
        degrees[head] += 1
        state.may_repeat |= (tail << 32 | head) <= state.last_counted or tail > head
        state.last_counted = tail << 32 | head
        state.highest_tail = max(state.highest_tail, tail)
        state.lowest_head = min(state.lowest_head, head)


@routine
def roomy(degree: int) -> int:
    return degree + 2 + (degree >> 4)


@routine
def allot_lists(state: State) -> bool:
    """Say whether there was room."""
    arcs = buckets = 0
    for vertex in range(FIRST_VERTEX, state.vertex_limit):
        arcs += roomy(state.scratch[vertex])
        buckets += bucket_count(roomy(state.scratch[vertex]))
    if not (has_room(state.arcs, arcs) & has_room(state.buckets, buckets)):
        return False
    for vertex in range(FIRST_VERTEX, state.vertex_limit):
        row = state.vertices[vertex]
        allot(state, row, roomy(state.scratch[vertex]))
        state.scratch[vertex] = row.first_arc
    return True


@routine
def file_given(state: State, shift: int) -> None:
    given, cursor = state.given, state.scratch
    for index in range(given.count):
        ahead = given[min(index + LOOK_AHEAD, given.count - 1)]
        prefetch(state.arcs[cursor[ahead.head + shift] + 1], "kind")
        prefetch_beyond(state.arcs[cursor[ahead.tail + shift]])
        edge = given[index]
        tail, head = edge.tail + shift, edge.head + shift
        if edge.kind != ABSENT and tail != head:
            file_arc(state, tail, head, edge)
            file_arc(state, head, tail, edge)


@routine
def file_arc(state: State, tail: int, head: int, edge: GivenEdge) -> None:
    arc = state.arcs[state.scratch[tail]]
    arc.head, arc.weight, arc.kind = head, edge.weight, edge.kind
    state.scratch[tail] += 1


@routine
def close_lists(state: State) -> None:
    vertices = state.vertices
    for vertex in range(FIRST_VERTEX, state.vertex_limit):
        vertices[vertex].degree = state.scratch[vertex] - vertices[vertex].first_arc
    for vertex in range(FIRST_VERTEX, state.vertex_limit):
        if state.may_repeat:
            drop_repeats(state, vertex)
        state.edge_count += vertices[vertex].degree
    state.edge_count >>= 1


@routine
def drop_repeats(state: State, vertex: int) -> None:
    """Of the arcs to one head, keep the first of the best weight."""
    row, place_of = state.vertices[vertex], state.scratch
    end = row.first_arc
    for index in range(row.first_arc, row.first_arc + row.degree):
        arc = state.arcs[index]
        place = place_of[arc.head]
        if row.first_arc <= place < end and state.arcs[place].head == arc.head:
            best = state.arcs[place].weight
            if arc.weight > best if state.sign > 0 else arc.weight < best:
                state.arcs[place] = arc
        else:
            place_of[arc.head] = end
            state.arcs[end] = arc
            end += 1
    row.degree = end - row.first_arc
