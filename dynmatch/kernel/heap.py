"""The queue of events: a four-way heap, ordered by time and then by `order`. See `horizon`."""

from dynmatch.compiler.routines import routine
from dynmatch.compiler.schema import Table
from dynmatch.compiler.tables import prefetch
from dynmatch.kernel.state import Event, State

SMALL_HEAP = 40
CACHED = 512  # the top of the heap stays in the cache by itself


@routine
def precedes(time: int, order: int, event: Event) -> bool:
    return (time < event.time) | ((time == event.time) & (order < event.order))


@routine
def push_event(heap: Table[Event], time: int, order: int, vertex: int, arc: int) -> None:
    hole = heap.count
    heap.count += 1
    while hole > 0 and precedes(time, order, heap[(hole - 1) >> 2]):
        heap[hole] = heap[(hole - 1) >> 2]
        hole = (hole - 1) >> 2
    event = heap[hole]
    event.time, event.order, event.vertex, event.arc = time, order, vertex, arc


@routine
def is_far_off(state: State, time: int) -> bool:
    """Say whether an event had better wait outside the heap."""
    later = state.later
    is_one_of_many = later.count > 0 or state.events.count > SMALL_HEAP or state.is_eager
    return (
        is_one_of_many and time > max(state.horizon, state.clock) and later.count < later.capacity
    )


@routine
def earlier(heap: Table[Event], first: int, second: int) -> int:
    """Choose by arithmetic: a branch here would be a coin toss for the processor."""
    return first + (second - first) * precedes(heap[second].time, heap[second].order, heap[first])


@routine
def drop_first_event(heap: Table[Event]) -> None:
    heap.count -= 1
    last, hole = heap[heap.count], 0
    while 4 * hole + 1 < heap.count:
        child, end = 4 * hole + 1, heap.count - 1
        if child > CACHED:
            for line in range(6):  # the next level
                prefetch(heap[min(4 * child + 1 + 3 * line, end)], "time")
        least = earlier(
            heap,
            earlier(heap, child, min(child + 1, end)),
            earlier(heap, min(child + 2, end), min(child + 3, end)),
        )
        if precedes(last.time, last.order, heap[least]):
            break
        heap[hole] = heap[least]
        hole = least
    heap[hole] = last
