"""The share that each vertex has in a greedy start, where its component is bipartite.

If one side is much the larger, its vertices are *spare*. They begin at their floors, so that they
are no roots; each would else have to fall all the way there. The other side is *scarce*. If the
sides are alike and the edges many, the duals come from an `auction`, in which the smaller side are
the *bidders* and the other the *prizes*.

Some of the smaller side may have too few neighbours between them. In such a *shortage* the shares
are the other way round. Which vertices it holds does not depend on the order of arcs.
"""

from dynmatch.compiler.routines import routine
from dynmatch.compiler.stacks import push
from dynmatch.kernel.pools import forget_reached, reach, reach_neighbors
from dynmatch.kernel.state import FIRST_VERTEX, NONE, State, floor_of, puts_cardinality_first

PLAIN, PLACED, SPARE, SCARCE, PRIZE, BIDDER = range(6)  # a placed vertex has its dual and guard
FEW = 64
DENSE = 128  # the mean degree from which an auction pays


@routine
def opposite(share: int) -> int:
    return share ^ 1


@routine
def is_dense(state: State, arcs: int, vertices: int) -> bool:
    return (arcs >= DENSE * vertices or state.is_eager) and not (state.by_cover or state.pin_count)


@routine
def find_sides(state: State) -> bool:
    """Deal out shares by component, until a large one proves not bipartite; say if any is short.

    Once all vertices are reached, one side's arcs tell: the other must have just as many. Edges
    that were loaded from one range of ids to another need no look at all.
    """
    all_arcs = 2 * state.edge_count
    if not (puts_cardinality_first(state) or is_dense(state, all_arcs, state.vertex_count)):
        return False
    reached, any_short = state.reached, False
    for start in range(FIRST_VERTEX, state.vertex_limit):
        row = state.vertices[start]
        if row.is_marked or row.degree == 0 or row.pin != NONE:
            continue
        first = visited = reached.count
        surplus = imbalance = arcs = 0  # of the side across from the start, in vertices and arcs
        is_bipartite = True
        reach(state, start, False)
        while visited < reached.count and (is_bipartite or reached.count - first <= FEW):
            row = state.vertices[reached[visited]]
            is_settled = row.is_across or state.is_two_sided
            if not is_settled or reached.count - first < state.vertex_count:
                is_bipartite &= reach_neighbors(state, reached[visited])
            side = 1 if row.is_across else -1
            surplus, imbalance = surplus + side, imbalance + side * row.degree
            visited, arcs = visited + 1, arcs + row.degree
        size = reached.count - first
        is_bipartite &= imbalance == 0 or size < state.vertex_count
        if not is_bipartite and size > FEW:
            break
        if is_bipartite:
            any_short |= deal_shares(state, first, surplus, arcs)
    forget_reached(state)
    return any_short


@routine
def deal_shares(state: State, first: int, surplus: int, arcs: int) -> bool:
    """Do so for the component reached from `first` on; say whether it has a shortage.

    If some of its vertices must stay out, the bidding starts at the floors.
    """
    reached, size = state.reached, state.reached.count - first
    is_lopsided = FEW * abs(surplus) >= size
    if not (is_lopsided or is_dense(state, arcs, size)):
        return False
    larger, is_short = SPARE if is_lopsided else PRIZE, False
    for index in range(first, reached.count):
        row = state.vertices[reached[index]]
        row.share, row.mate = larger if row.is_across == (surplus > 0) else opposite(larger), NONE
    for index in range(first, reached.count if is_dense(state, arcs, size) else first):
        if state.vertices[reached[index]].is_across != (surplus > 0):
            is_short |= not find_place(state, reached[index], larger)
    for index in range(first, reached.count):
        floor = floor_of(state, reached[index])
        state.vertices[reached[index]].dual = floor if is_short or surplus != 0 else max(floor, 0)
    return is_short


@routine
def find_place(state: State, start: int, larger: int) -> bool:
    """Match one more of the smaller side, breadth first; or else turn the shares of all reached."""
    queue, goal, scanned = state.scratch, NONE, 0
    push(queue, start)
    while goal == NONE and scanned < queue.count:
        goal = scan_for_place(state, queue[scanned], larger)
        scanned += 1
    for index in range(goal != NONE, queue.count):
        turned = queue[index] if goal == NONE else state.vertices[queue[index]].mate
        state.vertices[turned].share = larger
    queue.count = 0
    while goal != NONE:
        vertex = state.vertices[goal].mate = state.vertices[goal].entry_tail
        state.vertices[vertex].mate, goal = goal, state.vertices[vertex].mate
    return state.vertices[start].mate != NONE


@routine
def scan_for_place(state: State, vertex: int, larger: int) -> int:
    """Return an unmatched neighbour, or NONE. Turn the shares of the others, and queue their mates.

    Each vertex begins at another arc, or all would pass over the same neighbours first.
    """
    row = state.vertices[vertex]
    slot = vertex % row.degree
    for _ in range(row.degree):
        head = state.arcs[row.first_arc + slot].head
        other = state.vertices[head]
        if other.share == larger:
            other.entry_tail = vertex
            if other.mate == NONE:
                return head
            other.share = opposite(larger)
            push(state.scratch, other.mate)
        slot = slot + 1 if slot + 1 < row.degree else 0
    return NONE
