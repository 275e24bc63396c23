"""Bars do for the byes' implicit edges what guards do for the others.

A vertex's *height* is its dual less the gain of its edges to the byes. Each pool has a *bar*, and
its vertices below the bar are listed as *low*. No other can turn tight with a bye before it has
come down to the bar, or the byes' dual to minus the bar. Then the vertex is listed, or the bar
raised. Bars decide how fast a search runs, never what it does.
"""

from dynmatch.compiler.routines import routine
from dynmatch.compiler.stacks import push
from dynmatch.kernel.duals import dual_of, label_of, present_dual
from dynmatch.kernel.events import CAPTAIN_ARC, watch_arc, watch_vertex
from dynmatch.kernel.guards import take_sample
from dynmatch.kernel.state import FIRST_VERTEX, NONE, OUTER, POOL_LIMIT, State, bye_gain

FEW_LOW = 16  # to list beyond those that must be


@routine
def height_of(state: State, vertex: int) -> int:
    return present_dual(state, vertex) - bye_gain(state, vertex)


@routine
def list_if_low(state: State, vertex: int) -> bool:
    row = state.vertices[vertex]
    if row.pool == NONE or row.is_low or height_of(state, vertex) > state.pools[row.pool].bar:
        return False
    row.is_low = True
    push(state.low, vertex)
    return True


@routine
def list_on_suspicion(state: State, vertex: int) -> None:
    """While a pool has no byes, it is cheaper to `sift_low` later than to watch its bar."""
    row = state.vertices[vertex]
    crew = state.pools[row.pool]
    if row.pool != NONE and crew.byes == 0 and crew.bar >= state.floor and not row.is_low:
        row.is_low = True
        push(state.low, vertex)


@routine
def sift_low(state: State, first: int) -> None:
    """Between searches, keep only the low vertices in the list, from a place on."""
    kept = first
    for index in range(first, state.low.count):
        vertex = state.low[kept] = state.low[index]
        row = state.vertices[vertex]
        row.is_low = row.pool != NONE and height_of(state, vertex) <= state.pools[row.pool].bar
        kept += row.is_low
    state.sifted = state.low.count = kept


@routine
def forget_bars(state: State) -> None:
    for pool in range(POOL_LIMIT):
        state.pools[pool].bar = -state.never


@routine
def raise_bar(state: State, pool: int, least: int) -> None:
    """Raise a bar above `least`, so that about twice as many are low. Passes over all vertices.

    Those already listed do not count. If inner, they rise with the clock, and the bar would follow
    them in small steps for as long as it runs.
    """
    crew = state.pools[pool]
    rank = max(FEW_LOW, state.low.count - crew.byes)
    step = max(min(rank, crew.size >> 4) >> 2, 1)
    for vertex in range(FIRST_VERTEX, state.vertex_limit, step):
        row = state.vertices[vertex]
        if row.pool == pool and not row.is_low and height_of(state, vertex) > least:
            push(state.samples, height_of(state, vertex))
    crew.bar, crew.watched = take_sample(state, rank // step), 0
    for vertex in range(FIRST_VERTEX, state.vertex_limit):
        if state.vertices[vertex].pool == pool and not state.vertices[vertex].is_low:
            list_if_low(state, vertex)
            if label_of(state, vertex) == OUTER:
                watch_vertex(state, vertex)
    state.scanned_edges += crew.size
    state.fuel -= state.vertex_limit


@routine
def clear_captain(state: State, pool: int) -> None:
    """Raise the bar if the byes have come down to it."""
    level = present_dual(state, state.pools[pool].captain)
    if state.pools[pool].bar <= -level:
        raise_bar(state, pool, -level)


@routine
def greet_captain(state: State, pool: int) -> None:
    """Watch a new outer captain's edges to outer vertices. The rest wait for the instant's end."""
    state.unwatched |= 1 << pool
    for index in range(state.low.count):
        vertex = state.low[index]
        if state.vertices[vertex].pool == pool and label_of(state, vertex) == OUTER:
            watch_arc(state, vertex, CAPTAIN_ARC)


@routine
def watch_pool(state: State, pool: int) -> None:
    """Watch the edges of an outer captain to the low vertices, and the bar for the others."""
    crew = state.pools[pool]
    state.unwatched &= ~(1 << pool)
    clear_captain(state, pool)
    for index in range(state.low.count):
        if state.vertices[state.low[index]].pool == pool:
            watch_arc(state, state.low[index], CAPTAIN_ARC)
    if crew.bar < state.never:
        watch_vertex(state, crew.captain)
    crew.watched += state.low.count
    state.scanned_edges += state.low.count
    state.fuel -= state.low.count


@routine
def lowest_height(state: State, pool: int) -> int:
    """Between searches, return the least height in a pool that is not empty."""
    while True:
        lowest = state.never
        for index in range(state.low.count):
            if state.vertices[state.low[index]].pool == pool:
                lowest = min(lowest, height_of(state, state.low[index]))
        state.pools[pool].watched += state.low.count
        if lowest <= state.pools[pool].bar:
            return lowest
        raise_bar(state, pool, state.pools[pool].bar)


@routine
def lower_bar(state: State, pool: int) -> None:
    """Between searches, halve a list that has cost more than the pass that would double it."""
    crew = state.pools[pool]
    least = -state.never if crew.byes == 0 else -dual_of(state, crew.captain)
    for index in range(state.low.count):
        vertex = state.low[index]
        if state.vertices[vertex].pool == pool and height_of(state, vertex) > least:
            push(state.samples, height_of(state, vertex))
    rank = max(FEW_LOW, state.samples.count >> 1)
    crew.bar, crew.watched = min(crew.bar, take_sample(state, rank)), 0
    sift_low(state, 0)
