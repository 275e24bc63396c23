"""Hints to the cache. On a large graph a search mostly waits for memory, and loads that are
asked for early overlap. Nothing here changes a result.
"""

from dynmatch.compiler.routines import routine
from dynmatch.compiler.tables import prefetch, prefetch_item
from dynmatch.kernel.events import vertex_of
from dynmatch.kernel.indexes import SHORT_LIST, home_bucket
from dynmatch.kernel.state import State, Vertex

BATCH = 16
LINE = 5  # arcs in a cache line, nearly


@routine
def prefetch_arcs(state: State, vertex: int) -> None:
    first = state.vertices[vertex].first_arc
    for line in range(3):
        prefetch(state.arcs[min(first + LINE * line, state.arcs.capacity - 1)], "head")


@routine
def prefetch_run(state: State, first: int, end: int) -> None:
    for line in range(4):
        prefetch(state.arcs[min(first + LINE * line, end - 1)], "head")


@routine
def prefetch_neighbors(state: State, vertex: int, count: int) -> None:
    row = state.vertices[vertex]
    for arc in range(row.first_arc, row.first_arc + min(count, 2 * BATCH)):
        prefetch(state.vertices[state.arcs[arc].head], "dual")


@routine
def prefetch_mate(state: State, vertex: int) -> None:
    """Load what a tree needs when it grows through `vertex`."""
    mate = state.vertices[vertex].mate
    prefetch_arcs(state, mate)
    prefetch(state.vertices[vertex], "top")
    prefetch(state.vertices[mate], "top")
    prefetch(state.vertices[vertex], "partner")
    prefetch(state.vertices[mate], "partner")


@routine
def prefetch_vertex(state: State, vertex: int) -> None:
    row = state.vertices[vertex]
    prefetch(row, "dual")
    prefetch(row, "degree")
    prefetch(row, "partner")


@routine
def prefetch_events(state: State) -> None:
    """Load what the next event needs, and in a large queue what those after it need first."""
    events = state.events
    for index in range(1, 5 if events.count > 4096 else 0):
        event = events[index]
        prefetch(state.arcs[max(event.arc, 0)], "head")
        prefetch(state.vertices[event.vertex], "dual")
        prefetch(state.vertices[event.vertex], "stamp")
        prefetch(state.vertices[vertex_of(event.order)], "dual")
    if events.count > 0 and events[0].arc >= 0:
        prefetch(state.arcs[events[0].arc], "head")
        prefetch_mate(state, vertex_of(events[0].order))


@routine
def prefetch_roots(state: State) -> None:
    """Load what the next trees need, while roots are grown one by one."""
    last = state.roots.count - 1
    prefetch_vertex(state, state.roots[min(state.next_root + 4, last)])
    prefetch_arcs(state, state.roots[min(state.next_root + 2, last)])
    root = state.roots[min(state.next_root, last)]
    prefetch_neighbors(state, root, state.vertices[root].near)


@routine
def prefetch_reached(state: State, visited: int) -> None:
    """Load what a breadth-first survey needs next."""
    last = state.reached.count - 1
    prefetch_vertex(state, state.reached[min(visited + 12, last)])
    prefetch_arcs(state, state.reached[min(visited + 8, last)])
    row = state.vertices[state.reached[min(visited + 4, last)]]
    for arc in range(row.first_arc, row.first_arc + min(row.degree, BATCH)):
        prefetch(state.vertices[state.arcs[arc].head], "is_marked")
        prefetch(state.vertices[state.arcs[arc].head], "mate")


@routine
def prefetch_buckets(state: State, row: Vertex, head: int) -> None:
    home = home_bucket(row, head)
    prefetch(state.buckets[home], "head")
    prefetch(state.buckets[min(home + 4, state.buckets.count - 1)], "head")


@routine
def prefetch_place(state: State, arc: int) -> None:
    """Load what moving an arc to or from a place needs."""
    prefetch(state.arcs[arc], "weight")
    prefetch(state.arcs[arc], "kind")  # it may lie across two lines
    if state.has_twins:
        prefetch_item(state.twins, arc)


@routine
def prefetch_edge(state: State, tail: int, head: int, stage: int) -> None:
    """Load what editing an arc needs. Each of three stages finds its way by the one before."""
    row = state.vertices[tail]
    if stage == 0:
        prefetch_vertex(state, tail)
    elif row.degree <= SHORT_LIST:
        if stage == 1:
            prefetch_arcs(state, tail)
    elif stage == 1:
        prefetch_place(state, min(row.first_arc + row.degree, state.arcs.count - 1))
        prefetch(state.arcs[row.first_arc + row.degree - 1], "weight")
        if row.is_indexed:
            prefetch_buckets(state, row, head)
    elif row.is_indexed:
        prefetch_place(state, row.first_arc + state.buckets[home_bucket(row, head)].slot)
        last = state.arcs[row.first_arc + row.degree - 1].head  # fills the gap of a removed arc
        prefetch_buckets(state, row, last)


@routine
def prefetch_twin(state: State, tail: int, arc: int, stage: int) -> None:
    """The same for the other direction of an arc."""
    if state.has_twins and stage == 0:
        prefetch_place(state, state.twins[arc])
    prefetch_edge(state, state.arcs[arc].head, tail, stage)


@routine
def prefetch_moves(state: State, vertex: int, of_near: bool) -> None:
    """Load what it takes to move a vertex's arcs in `choices` across the border, at both ends."""
    row = state.vertices[vertex]
    for stage in range(2):
        for index in range(min(state.choices.count, 16 * BATCH)):
            arc = state.choices[index]
            head = state.arcs[arc].head
            other = state.vertices[head]
            border = other.first_arc + other.near - of_near
            if stage == 0:
                prefetch_place(state, border)
                if state.has_twins:
                    prefetch_place(state, state.twins[arc])
                if other.is_indexed:
                    prefetch(state.buckets[home_bucket(other, vertex)], "head")
                if row.is_indexed:
                    prefetch(state.buckets[home_bucket(row, head)], "head")
            elif other.is_indexed:
                slot = state.buckets[home_bucket(other, vertex)].slot
                prefetch(state.arcs[other.first_arc + slot], "head")
                prefetch(state.buckets[home_bucket(other, state.arcs[border].head)], "head")
            elif state.has_twins:
                prefetch_item(state.twins, state.twins[border])


@routine
def distance(stage: int) -> int:
    """How many edits ahead a stage of `prefetch_edge` runs."""
    return 12 - 4 * stage


@routine
def prefetch_members(state: State, first: int, size: int) -> int:
    """Load what scanning the first of some members needs; return how many that is."""
    count = min(size, BATCH)
    if count == 1:
        prefetch_neighbors(state, first, state.vertices[first].near)
        return 1
    for stage in range(3):
        vertex = first
        for _ in range(count):
            row = state.vertices[vertex]
            if stage == 0:
                prefetch(row, "dual")
                prefetch(row, "near")
            elif stage == 1:
                prefetch_arcs(state, vertex)
            else:
                prefetch_neighbors(state, vertex, row.near)
            vertex = row.next_member
    return count
