"""Alternating trees: one routine for each way in which they change."""

from dynmatch.compiler.routines import routine
from dynmatch.compiler.stacks import append, pop, push
from dynmatch.kernel.blossoms import (
    base_of,
    is_blossom,
    is_even_forwards,
    link,
    merge,
    rebase,
    size_of,
    split,
    top_of,
)
from dynmatch.kernel.events import release_departed, release_parked, watch_blossom
from dynmatch.kernel.state import FREE, INNER, NONE, OUTER, State, is_bye, set_mate


@routine
def stir(state: State, node: int) -> None:
    """If a bye changes its label, its twins must follow before the clock runs on."""
    if is_bye(state, node):
        state.stirred |= 1 << state.vertices[node].pool


@routine
def attach(state: State, leader: int, label: int, tail: int, head: int, neighbor: int) -> None:
    """Put a top blossom into the tree of the leader `neighbor`, entered from `tail` to `head`."""
    row, other = state.vertices[leader], state.vertices[neighbor]
    row.label, row.tree, row.entry_tail, row.entry_head = label, other.tree, tail, head
    row.shift += state.clock if label == OUTER else -state.clock  # so that no dual jumps
    following = other.next_in_tree
    row.previous_in_tree, row.next_in_tree = neighbor, following
    other.next_in_tree = state.vertices[following].previous_in_tree = leader
    stir(state, row.top)


@routine
def detach(state: State, leader: int) -> None:
    """Take a top blossom out of its tree. Its duals stay where the clock has brought them."""
    row = state.vertices[leader]
    row.shift -= state.clock if row.label == OUTER else -state.clock
    row.label = FREE
    state.vertices[row.previous_in_tree].next_in_tree = row.next_in_tree
    state.vertices[row.next_in_tree].previous_in_tree = row.previous_in_tree
    release_parked(state, leader)
    stir(state, row.top)


@routine
def queue_scan(state: State, leader: int) -> None:
    """Note that the vertices of a top blossom are turning outer."""
    top = state.vertices[leader].top
    stretch = append(state.unscanned)
    stretch.first = state.nodes[top].first_member if is_blossom(top) else top
    stretch.size, stretch.fetched = size_of(state, top), 0
    root = state.vertices[leader].tree
    state.vertices[root].tree_size += stretch.size
    if state.vertices[root].tree_size > state.budget:
        state.overgrown = root


@routine
def add_child(state: State, label: int, tail: int, head: int, neighbor: int) -> None:
    """Label the top blossom of `head`, and watch for what that can lead to."""
    leader = state.vertices[head].leader
    attach(state, leader, label, tail, head, neighbor)
    if label == OUTER:
        queue_scan(state, leader)
    elif is_blossom(state.vertices[leader].top):
        watch_blossom(state, leader)


@routine
def plant(state: State, root: int) -> None:
    leader = state.vertices[root].leader
    state.vertices[leader].tree, state.vertices[leader].next_in_tree = root, leader
    state.plantings += 1
    row = state.vertices[root]
    row.tree_size, row.tree_end, row.planting = 0, state.never, state.plantings
    state.tree_count += 1
    add_child(state, OUTER, NONE, root, leader)


@routine
def fell(state: State, vertex: int) -> None:
    """Remove the tree that holds `vertex`."""
    leader = state.vertices[vertex].leader
    while state.vertices[leader].label != FREE:
        detach(state, leader)
        leader = state.vertices[leader].next_in_tree
    state.tree_count -= 1


@routine
def has_tree(state: State, vertex: int) -> bool:
    row = state.vertices[vertex]
    return row.mate == NONE and state.vertices[row.leader].label != FREE


@routine
def fell_all(state: State) -> None:
    for index in range(state.roots.count if state.tree_count > 0 else 0):
        if has_tree(state, state.roots[index]):
            fell(state, state.roots[index])


@routine
def abandon(state: State, root: int) -> None:
    """Remove a tree that has not ended. Its duals and blossoms stay, so it regrows in no time."""
    fell(state, root)
    unscanned, kept = state.unscanned, 0
    for index in range(unscanned.count):
        if state.vertices[state.vertices[unscanned[index].first].leader].label == OUTER:
            unscanned[kept] = unscanned[index]
            kept += 1
    unscanned.count = kept


@routine
def grow(state: State, outer: int, vertex: int) -> None:
    """Take in the matched, unlabelled blossom of `vertex` as inner, and its mate's as outer."""
    base = base_of(state, top_of(state, vertex))
    add_child(state, INNER, outer, vertex, state.vertices[outer].leader)
    add_child(state, OUTER, base, state.vertices[base].mate, state.vertices[outer].leader)


@routine
def parent_of(state: State, leader: int) -> int:
    """Return the leader above this one in its tree, or NONE."""
    return state.vertices[state.vertices[leader].entry_tail].leader


@routine
def common_ancestor(state: State, u: int, v: int) -> int:
    """Return the leader at which the paths from two outer vertices meet. They climb in turn."""
    marked, first, second = state.scratch, state.vertices[u].leader, state.vertices[v].leader
    while first == NONE or not state.vertices[first].is_marked:
        if first != NONE:
            state.vertices[first].is_marked = True
            push(marked, first)
            first = parent_of(state, parent_of(state, first))
        first, second = second, first
    for index in range(marked.count):
        state.vertices[marked[index]].is_marked = False
    marked.count = 0
    return first


@routine
def link_path(state: State, leader: int, ancestor: int, upwards: bool) -> None:
    """Take the tree path up to `ancestor` out of the tree, and link it into a cycle to be."""
    while leader != ancestor:
        row, parent = state.vertices[leader], parent_of(state, leader)
        if upwards:
            link(state, row.top, state.vertices[parent].top, row.entry_head, row.entry_tail)
        else:
            link(state, state.vertices[parent].top, row.top, row.entry_tail, row.entry_head)
        if row.label == INNER:
            queue_scan(state, leader)
        detach(state, leader)
        leader = parent


@routine
def shrink(state: State, u: int, v: int, ancestor: int) -> None:
    """Make an outer blossom of the odd cycle that a tight edge closes in a tree."""
    link_path(state, state.vertices[u].leader, ancestor, False)
    link_path(state, state.vertices[v].leader, ancestor, True)
    link(state, top_of(state, u), top_of(state, v), u, v)

    old = state.vertices[ancestor]
    tree, tail, head, neighbor = old.tree, old.entry_tail, old.entry_head, old.next_in_tree
    detach(state, ancestor)
    blossom = state.nodes[merge(state, old.top, old.top)]
    if neighbor == ancestor:  # nothing else is left in the tree
        neighbor = state.vertices[blossom.leader].next_in_tree = blossom.leader
        state.vertices[neighbor].tree = tree
    attach(state, blossom.leader, OUTER, tail, head, neighbor)
    state.shrinks, state.has_shrunk = state.shrinks + 1, True
    state.nestings += blossom.size > blossom.child_count


@routine
def expand(state: State, leader: int) -> None:
    """Split an inner blossom of dual 0, and see to the arcs that were parked with it."""
    row = state.vertices[leader]
    first, size = state.nodes[row.top].first_member, state.nodes[row.top].size
    parked, row.parked = row.parked, NONE
    split_spent(state, leader)
    row.parked = parked
    release_departed(state, leader, first, size)


@routine
def split_spent(state: State, leader: int) -> None:
    """Split an inner blossom, and all that this lays bare of dual 0 and not outer.

    With tied weights such blossoms nest thousands deep, and are best split in one step.
    """
    spent = state.scratch
    push(spent, leader)
    while spent.count > 0:
        leader = pop(spent)
        blossom = state.vertices[leader].top
        if state.vertices[leader].label == INNER:
            split_inner(state, leader)
        else:
            split(state, blossom)
        child = state.nodes[blossom].first_child
        for _ in range(state.nodes[blossom].child_count):
            if is_blossom(child) and is_spent(state, child):
                push(spent, state.nodes[child].leader)
            child = state.nodes[child].next


@routine
def is_spent(state: State, blossom: int) -> bool:
    leader = state.vertices[state.nodes[blossom].leader]
    half_dual = state.nodes[blossom].half_dual - leader.shift
    return leader.label != OUTER and half_dual == (state.clock if leader.label == INNER else 0)


@routine
def split_inner(state: State, leader: int) -> None:
    """Split an inner blossom. The even path from its entry to its base stays in the tree."""
    row = state.vertices[leader]
    blossom, tail, head = row.top, row.entry_tail, row.entry_head
    neighbor = state.vertices[tail].leader
    detach(state, leader)
    split(state, blossom)

    child, label = top_of(state, head), INNER
    forwards = is_even_forwards(state, blossom, child)
    add_child(state, label, tail, head, neighbor)
    while child != state.nodes[blossom].base_child:
        if forwards:
            tail, head = state.nodes[child].tail, state.nodes[child].head
            child = state.nodes[child].next
        else:
            child = state.nodes[child].previous
            tail, head = state.nodes[child].head, state.nodes[child].tail
        label = -label
        add_child(state, label, tail, head, neighbor)
    state.expansions += 1


@routine
def rematch(state: State, vertex: int, mate: int) -> None:
    """Make `vertex` the base of its top blossom, and give it a new mate."""
    rebase(state, top_of(state, vertex), vertex)
    set_mate(state, vertex, mate)


@routine
def flip_path(state: State, vertex: int, mate: int) -> None:
    """Give an outer vertex a new mate (or NONE), and flip the path from it to its root."""
    while True:
        inner = parent_of(state, state.vertices[vertex].leader)
        rematch(state, vertex, mate)
        if inner == NONE:
            return
        vertex, mate = state.vertices[inner].entry_tail, state.vertices[inner].entry_head
        rematch(state, mate, vertex)


@routine
def augment(state: State, outer: int, mate: int) -> None:
    flip_path(state, outer, mate)
    fell(state, outer)
    state.augmentations += 1
