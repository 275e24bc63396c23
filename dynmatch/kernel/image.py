"""The state in bulk: building its blossoms from flat tables, flattening it, and rescaling it.

Everything here takes linear time.
"""

from dynmatch.compiler.routines import routine
from dynmatch.compiler.stacks import append
from dynmatch.kernel.blossoms import is_blossom, link, make_single, merge
from dynmatch.kernel.duals import dual_of, half_dual_of
from dynmatch.kernel.rules import lift_out_of_reach
from dynmatch.kernel.state import (
    FIRST_VERTEX,
    NONE,
    POOL_LIMIT,
    State,
    id_at,
    id_count,
    is_bye,
)


@routine
def dump_edges(state: State) -> None:
    """Stage every edge once, sorted by its lower end and then its higher end."""
    place_of, total = state.scratch, 0
    for vertex in range(FIRST_VERTEX, state.vertex_limit):
        row = state.vertices[vertex]
        place_of[vertex] = total
        for index in range(row.first_arc, row.first_arc + row.degree):
            total += state.arcs[index].head > vertex
    for vertex in range(FIRST_VERTEX, state.vertex_limit):
        row = state.vertices[vertex]
        for index in range(row.first_arc, row.first_arc + row.degree):
            arc = state.arcs[index]
            if arc.head < vertex:
                edge = state.staged[place_of[arc.head]]
                edge.tail, edge.head, edge.weight, edge.kind = (
                    arc.head,
                    vertex,
                    arc.weight,
                    arc.kind,
                )
                place_of[arc.head] += 1
    state.staged.count = total


@routine
def load_blossoms(state: State) -> None:
    """Build the forest that `links` lists, over vertices whose mates and duals are set."""
    links, first = state.links, 0
    for place in range(FIRST_VERTEX, id_count(state)):
        vertex = id_at(state, place)
        mate = state.vertices[vertex].mate
        make_single(state, vertex)
        state.vertices[vertex].mate = mate
    for last in range(links.count):
        if not links[last].is_last:
            continue
        base_child = NONE
        for index in range(first, last + 1):
            entry = links[index]
            before = links[index - 1 if index > first else last]
            following = links[index + 1 if index < last else first]
            link(state, entry.child, following.child, entry.tail, entry.head)
            if (
                state.vertices[entry.tail].mate != entry.head
                and state.vertices[before.tail].mate != before.head
            ):
                base_child = entry.child
        blossom = merge(state, links[first].child, base_child)
        state.nodes[blossom].half_dual += links[last].half_dual
        first = last + 1


@routine
def dump_blossoms(state: State) -> None:
    """List the forest in `links`, the top blossoms in the order of their leaders."""
    nodes, listed = state.nodes, 0
    number_of = state.scratch  # by minus a blossom's id
    state.links.count = 0
    for place in range(FIRST_VERTEX, id_count(state)):
        vertex = id_at(state, place)
        top = state.vertices[vertex].top
        if state.vertices[vertex].leader != vertex or not is_blossom(top):
            continue
        node = nodes[top].first_member
        while node != top:
            parent = nodes[node].parent
            if nodes[node].next != nodes[parent].first_child:
                node = nodes[nodes[node].next].first_member
                continue
            listed += 1
            number_of[-parent] = -listed
            child = nodes[parent].first_child
            for position in range(nodes[parent].child_count):
                entry = append(state.links)
                entry.child = number_of[-child] if is_blossom(child) else child
                entry.tail, entry.head = nodes[child].tail, nodes[child].head
                entry.is_last = position + 1 == nodes[parent].child_count
                entry.half_dual = half_dual_of(state, parent)
                child = nodes[child].next
            node = parent


@routine
def fold_shifts(state: State) -> None:
    """Make every stored dual the true one."""
    for place in range(FIRST_VERTEX, id_count(state)):
        vertex = id_at(state, place)
        state.vertices[vertex].dual = dual_of(state, vertex)
    for place in range(FIRST_VERTEX, id_count(state)):
        vertex = id_at(state, place)
        row = state.vertices[vertex]
        if row.leader == vertex and is_blossom(row.top):
            state.nodes[row.top].half_dual -= row.shift
        row.shift = 0


@routine
def move_byes(state: State, first_bye: int) -> None:
    """Give the byes higher ids, to make room for vertices. No tree may stand."""
    step = first_bye - state.first_bye
    if state.bye_limit > state.first_bye:
        for place in range(FIRST_VERTEX, id_count(state)):
            row = state.vertices[id_at(state, place)]
            row.leader, row.top = moved(state, row.leader, step), moved(state, row.top, step)
            row.mate = moved(state, row.mate, step)
            row.next_member = moved(state, row.next_member, step)
        for place in range(state.lowest_blossom, id_count(state)):
            node = state.nodes[id_at(state, place)]
            node.next, node.previous = (
                moved(state, node.next, step),
                moved(state, node.previous, step),
            )
            node.tail, node.head = moved(state, node.tail, step), moved(state, node.head, step)
            node.base, node.leader = moved(state, node.base, step), moved(state, node.leader, step)
            node.first_child = moved(state, node.first_child, step)
            node.base_child = moved(state, node.base_child, step)
            node.first_member = moved(state, node.first_member, step)
            node.last_member = moved(state, node.last_member, step)
        for listed in (state.roots, state.dirty):
            for index in range(listed.count):
                listed[index] = moved(state, listed[index], step)
        for pool in range(POOL_LIMIT):
            state.pools[pool].captain = moved(state, state.pools[pool].captain, step)
    for bye in range(state.bye_limit - 1, state.first_bye - 1, -1):
        state.vertices[bye + step], state.nodes[bye + step] = state.vertices[bye], state.nodes[bye]
        state.vertices[bye] = state.vertices[NONE]
    state.first_bye, state.bye_limit = first_bye, state.bye_limit + step


@routine
def moved(state: State, node: int, step: int) -> int:
    return node + step if is_bye(state, node) else node


@routine
def multiply(state: State, factor: int) -> None:
    """Multiply every weight and dual, when the unit is refined."""
    state.floor, state.total = times(state.floor, factor), times(state.total, factor)
    state.least_floor, state.cost = times(state.least_floor, factor), times(state.cost, factor)
    for place in range(FIRST_VERTEX, id_count(state)):
        vertex = id_at(state, place)
        row = state.vertices[vertex]
        row.dual, row.guard = times(row.dual, factor), times(row.guard, factor)
        if row.pin != NONE:
            lift_out_of_reach(state, vertex)
        row.outside, row.pair_weight = times(row.outside, factor), times(row.pair_weight, factor)
        for index in range(row.first_arc, row.first_arc + row.degree):
            state.arcs[index].weight = times(state.arcs[index].weight, factor)
    for blossom in range(state.lowest_blossom, 0):
        state.nodes[blossom].half_dual = times(state.nodes[blossom].half_dual, factor)
    for index in range(state.log.count):
        state.log[index].weight = times(state.log[index].weight, factor)


@routine
def times(number: int, factor: int) -> int:
    """A product of the widest numbers is thousands of instructions, so they share one copy."""
    return number * factor
