"""A large search keeps only its next events in the heap.

Those beyond the *horizon* wait in no order. Many never come up, and most of the others are out of
date by then. They are dropped when the horizon passes them, at far less cost than in the heap.
The horizon decides how fast a search runs, never what it does.
"""

from dynmatch.compiler.routines import routine
from dynmatch.compiler.stacks import has_room, push
from dynmatch.compiler.tables import prefetch
from dynmatch.kernel.events import vertex_of, watch_arc
from dynmatch.kernel.heap import push_event
from dynmatch.kernel.sorting import select
from dynmatch.kernel.state import NO_ARC, State

SAMPLES = 32
FEW_EVENTS = 24  # the horizon passes about so many at a time, or else an eighth of them


@routine
def is_at_horizon(state: State) -> bool:
    heap = state.events
    return state.later.count > 0 and (heap.count == 0 or heap[0].time > state.horizon)


@routine
def choose_horizon(state: State) -> None:
    later, samples = state.later, state.samples
    step = later.count // SAMPLES + 1
    for index in range(0, later.count, step):
        push(samples, later[index].time)
    rank = min(max(FEW_EVENTS, later.count >> 3) // step, samples.count >> 1)
    state.horizon, samples.count = select(samples, samples.count, rank), 0


@routine
def advance_horizon(state: State) -> bool:
    """Move the earliest waiting events into the heap; or say that there is no room for that."""
    later, end = state.later, state.later.count
    if not (has_room(state.events, end) and has_room(state.parked, end + 1)):
        return False
    choose_horizon(state)
    for index in range(end - 1, -1, -1):
        event = later[index]
        if event.time <= state.horizon:
            later.count -= 1
            last = later[later.count]
            time, order, vertex, arc = event.time, event.order, event.vertex, event.arc
            later[index] = last
            last.time, last.order, last.vertex, last.arc = time, order, vertex, arc
            prefetch(state.arcs[max(arc, 0)], "head")
            prefetch(state.vertices[vertex], "dual")
            prefetch(state.vertices[vertex], "stamp")
            prefetch(state.vertices[vertex_of(order)], "dual")
    for index in range(later.count, end):
        event = later[index]
        if event.arc == NO_ARC:
            push_event(state.events, event.time, event.order, event.vertex, NO_ARC)
        else:
            watch_arc(state, event.vertex, event.arc)
    state.fuel -= end >> 3
    return True
