"""Adjacency lists that grow and shrink in place, and find an edge in constant time.

A vertex's arcs are contiguous, the near ones first. A short list is searched from end to end;
a long one has an index, which is filled once the list has been searched a few times.
No result of the kernel depends on the order of arcs.
"""

from dynmatch.compiler.routines import routine
from dynmatch.compiler.stacks import has_room
from dynmatch.kernel.indexes import (
    SHORT_LIST,
    bucket_count,
    find_bucket,
    index_arc,
    index_arcs,
    unindex_head,
)
from dynmatch.kernel.state import NO_ARC, NONE, State, Vertex

LEAST_CAPACITY = 4
MOST_UNAIDED = 9  # long searches of a list, before it gets an index. An edit's count thrice


@routine
def find_arc(state: State, tail: int, head: int) -> int:
    """Return the arc from `tail` to `head`, or NO_ARC."""
    row = state.vertices[tail]
    if row.degree > SHORT_LIST and row.is_indexed:
        bucket = state.buckets[find_bucket(state, row, head)]
        return NO_ARC if bucket.head == NONE else row.first_arc + bucket.slot
    arc, end = row.first_arc, row.first_arc + row.degree
    while arc < end and state.arcs[arc].head != head:
        arc += 1
    if arc - row.first_arc > SHORT_LIST:
        row.unaided += 1 if state.is_repairing else 3
        if row.unaided > MOST_UNAIDED:
            index_arcs(state, row)
    return arc if arc < end else NO_ARC


@routine
def twin_of(state: State, tail: int, arc: int) -> int:
    """Return the other direction of an arc's edge."""
    return state.twins[arc] if state.has_twins else find_arc(state, state.arcs[arc].head, tail)


@routine
def pair_twins(state: State, arc: int, twin: int) -> None:
    state.twins[arc], state.twins[twin] = twin, arc


@routine
def size_class(capacity: int) -> int:
    """Return the exponent of the largest power of two that fits."""
    exponent = 0
    while capacity >> (exponent + 1) > 0:
        exponent += 1
    return exponent


@routine
def capacity_for(row: Vertex, degree: int) -> int:
    """Return the capacity of the new list that `degree` arcs need, or 0 if they fit."""
    return 0 if degree <= row.capacity else max(LEAST_CAPACITY, 2 << size_class(degree))


@routine
def has_room_for_lists(state: State, arcs: int, buckets: int) -> bool:
    return (
        has_room(state.arcs, arcs)
        and has_room(state.buckets, buckets)
        and (not state.has_twins or has_room(state.twins, arcs))
    )


@routine
def has_room_for_edge(state: State, u: int, v: int) -> bool:
    at_u = capacity_for(state.vertices[u], state.vertices[u].degree + 1)
    at_v = capacity_for(state.vertices[v], state.vertices[v].degree + 1)
    return has_room_for_lists(state, at_u + at_v, bucket_count(at_u) + bucket_count(at_v))


@routine
def allot(state: State, row: Vertex, capacity: int) -> None:
    """Point a vertex at space that has never been used."""
    row.first_arc, row.first_bucket, row.capacity = state.arcs.count, state.buckets.count, capacity
    state.arcs.count += capacity
    state.buckets.count += bucket_count(capacity)
    state.twins.count += capacity if state.has_twins else 0


@routine
def recycle(state: State, first_arc: int, first_bucket: int, capacity: int) -> None:
    """Keep a list for reuse. Its first arcs serve to describe it."""
    if capacity >= LEAST_CAPACITY:
        arcs, spares = state.arcs, state.spare_lists
        arcs[first_arc].head = spares[size_class(capacity)]
        arcs[first_arc + 1].head, arcs[first_arc + 2].head = first_bucket, capacity
        spares[size_class(capacity)] = first_arc + 1  # so that NONE is no list


@routine
def reuse_or_allot(state: State, row: Vertex, degree: int) -> None:
    arcs, capacity = state.arcs, capacity_for(row, degree)
    for size in (size_class(degree), size_class(capacity)):
        first_arc = state.spare_lists[size] - 1
        if first_arc >= 0 and arcs[first_arc + 2].head >= degree:
            state.spare_lists[size] = arcs[first_arc].head
            row.first_arc, row.first_bucket = first_arc, arcs[first_arc + 1].head
            row.capacity = arcs[first_arc + 2].head
            return
    allot(state, row, capacity)


@routine
def reserve(state: State, row: Vertex, degree: int) -> None:
    """Make a list fit `degree` arcs. It does not shrink, so undoing needs no new memory."""
    if degree > row.capacity:
        first_arc, first_bucket, capacity = row.first_arc, row.first_bucket, row.capacity
        row.is_indexed, row.is_wiped, row.unaided = False, False, 0
        reuse_or_allot(state, row, degree)
        for slot in range(row.degree):
            move_arc(state, row, first_arc + slot, row.first_arc + slot)
        recycle(state, first_arc, first_bucket, capacity)


@routine
def move_arc(state: State, row: Vertex, arc: int, place: int) -> None:
    """Move an arc to a vacant place in its list."""
    if arc != place:
        state.arcs[place] = state.arcs[arc]
        index_arc(state, row, place)
        if state.has_twins:
            pair_twins(state, place, state.twins[arc])


@routine
def swap_arcs(state: State, first: int, second: int) -> None:
    a, b = state.arcs[first], state.arcs[second]
    a.head, a.weight, a.kind, b.head, b.weight, b.kind = (
        b.head, b.weight, b.kind, a.head, a.weight, a.kind,
    )  # fmt: skip
    if state.has_twins:
        of_first, of_second = state.twins[first], state.twins[second]
        pair_twins(state, first, of_second)
        pair_twins(state, second, of_first)


@routine
def cross_border(state: State, tail: int, arc: int) -> int:
    """Make a far arc near or a near arc far; return its new place."""
    row = state.vertices[tail]
    border = row.first_arc + row.near
    if arc < border:
        border -= 1
        row.near -= 1
    else:
        row.near += 1
    if arc != border:
        swap_arcs(state, arc, border)
        index_arc(state, row, arc)
        index_arc(state, row, border)
    return border


@routine
def is_near(state: State, tail: int, arc: int) -> bool:
    return arc < state.vertices[tail].first_arc + state.vertices[tail].near


@routine
def add_arc(state: State, tail: int, head: int, weight: int, kind: int, near: bool) -> int:
    row = state.vertices[tail]
    if row.degree == row.capacity:
        reserve(state, row, row.degree + 1)
    arc = row.first_arc + row.degree
    row.degree += 1
    if near:
        move_arc(state, row, row.first_arc + row.near, arc)
        arc = row.first_arc + row.near
        row.near += 1
    state.arcs[arc].head, state.arcs[arc].weight, state.arcs[arc].kind = head, weight, kind
    index_arc(state, row, arc)
    return arc


@routine
def add_edge(state: State, u: int, v: int, weight: int, kind: int, near: bool) -> None:
    forth, back = add_arc(state, u, v, weight, kind, near), add_arc(state, v, u, weight, kind, near)
    if state.has_twins:
        pair_twins(state, forth, back)
    state.edge_count += 1


@routine
def remove_arc(state: State, tail: int, head: int, arc: int) -> None:
    row = state.vertices[tail]
    if row.is_indexed:
        unindex_head(state, row, head)
    if is_near(state, tail, arc):
        row.near -= 1
        move_arc(state, row, row.first_arc + row.near, arc)
        arc = row.first_arc + row.near
    row.degree -= 1
    move_arc(state, row, row.first_arc + row.degree, arc)
