"""Users' labels, on their way in with a vertex's edges and out with the change of pairs.

In Python, either would take a third of an update's time.
"""

from dynmatch.compiler.objects import (
    borrow_item,
    give_item,
    is_failure,
    is_null,
    is_plain_pair,
    item_at,
    new_pair,
    new_tuple,
    prefetch_pair,
    release,
    take_integer,
    value_for,
)
from dynmatch.compiler.routines import routine
from dynmatch.compiler.schema import Table
from dynmatch.compiler.stacks import append, pop, push
from dynmatch.kernel.sorting import sort
from dynmatch.kernel.state import NONE, State

RUN = 32  # pairs that are asked for together, so that their cache misses overlap


@routine
def stage_pair(state: State, pair: object, ids: object, bound: int) -> bool:
    """Stage a label's id and an integer weight; say whether that has worked."""
    if not is_plain_pair(pair):
        return False
    label, head = item_at(pair, 0), -1
    weight = take_integer(item_at(pair, 1))
    if -bound <= weight <= bound and not is_failure(weight):
        head = take_integer(value_for(ids, label))
    release(label)
    edge = append(state.staged)
    edge.head, edge.weight, edge.kind = head, weight, 0
    return head >= 0


@routine
def stage_pairs(state: State, pairs: object, count: int, ids: object, bound: int) -> bool:
    state.staged.count, is_plain = 0, count <= state.staged.capacity
    while is_plain and state.staged.count < count:
        if state.staged.count & (RUN - 1) == 0:
            for index in range(state.staged.count, min(state.staged.count + RUN, count)):
                prefetch_pair(pairs, index)
        pair = item_at(pairs, state.staged.count)
        is_plain = stage_pair(state, pair, ids, bound)
        release(pair)
    return is_plain


@routine
def is_simple_star(state: State, vertex: int) -> bool:
    """Say whether the staged heads differ from each other, and from `vertex`."""
    staged, is_simple = state.staged, True
    for index in range(staged.count):
        row = state.vertices[staged[index].head]
        is_simple &= staged[index].head != vertex and not row.is_marked
        row.is_marked = True
    for index in range(staged.count):
        state.vertices[staged[index].head].is_marked = False
    return is_simple


@routine
def sort_many(state: State, packed: Table[int]) -> None:
    """Sort pairs by a pass over the vertices."""
    higher_of = state.scratch
    for vertex in range(state.vertex_limit):
        higher_of[vertex] = NONE
    while packed.count > 0:
        pair = pop(packed)
        higher_of[pair >> 32] = pair & 0xFFFFFFFF
    for vertex in range(state.vertex_limit):
        if higher_of[vertex] != NONE:
            push(packed, vertex << 32 | higher_of[vertex])


@routine
def named_pairs(state: State, packed: Table[int], names: object) -> object:
    for index in range(packed.count):
        borrow_item(names, packed[index] >> 32)
        borrow_item(names, packed[index] & 0xFFFFFFFF)
    if 32 * packed.count > state.vertex_limit:
        sort_many(state, packed)
    else:
        sort(packed)
    pairs = new_tuple(packed.count)
    if is_null(pairs):
        return pairs
    for index in range(packed.count):
        lower, higher = packed[index] >> 32, packed[index] & 0xFFFFFFFF
        pair = new_pair(borrow_item(names, lower), borrow_item(names, higher))
        if is_null(pair):
            release(pairs)
            return pair
        give_item(pairs, index, pair)
    return pairs
