"""The order in which trees are grown to make the matching optimal again.

Most roots are settled by a small tree, which is cheapest on its own. Large trees are better
grown together: they meet halfway, and leave smaller blossoms. A large tree that is left alone
gets the bye for company. A tree that is abandoned on the way keeps its duals and blossoms.
"""

from dynmatch.kernel.bye import dismiss_bye, summon_bye, survey_pool
from dynmatch.kernel.duals import dual_of, raise_dual
from dynmatch.kernel.events import forget_events
from dynmatch.kernel.guards import thin_crowded
from dynmatch.kernel.native.routines import routine
from dynmatch.kernel.pairs import publish
from dynmatch.kernel.search import search
from dynmatch.kernel.start import restart
from dynmatch.kernel.state import BYE, DONE, FREE, NO_ROOM, NONE, State, floor_of, has_room
from dynmatch.kernel.trees import fell, plant

# Stages, each named after how it grows the roots that are left.
IDLE = 0
SINGLY = 1  # one by one, up to SMALL_TREE vertices each
TOGETHER = 2  # all at once; the last tree only until a pass over the vertices would be as cheap
WITH_BYE = 3  # with the bye, if the pool allows; the last tree until a survey would be as cheap
TO_THE_END = 4  # with the bye, if a survey allows

SMALL_TREE = 32
PAUSE_AFTER = 500_000  # steps and scanned arcs: some hundredths of a second


@routine
def repair(state: State) -> int:
    """Settle every root and publish the pairs. After NO_ROOM or PAUSED, call again."""
    state.fuel = PAUSE_AFTER
    if state.stage == IDLE:
        begin(state)
    while state.tree_count > 0 or plant_next(state):
        status = search(state)
        if status != DONE:
            return status
    if state.logging and not has_room(state.log, 2 * state.vertex_limit):
        return NO_ROOM
    thin_crowded(state)
    publish(state)
    state.stage, state.unsettled = IDLE, False
    return DONE


@routine
def begin(state: State) -> None:
    if state.restarting:
        restart(state)
    if state.pool_changed:
        dismiss_bye(state)
    keep_true_roots(state)
    state.stage, state.next_root = SINGLY, 0
    state.repairs += 1
    state.searches += state.roots.count > 0


@routine
def is_root(state: State, vertex: int) -> bool:
    if state.vertices[vertex].mate != NONE:
        return False
    return state.has_bye if vertex == BYE else dual_of(state, vertex) > floor_of(state, vertex)


@routine
def keep_true_roots(state: State) -> None:
    roots, kept = state.roots, 0
    for index in range(roots.count):
        if is_root(state, roots[index]):
            roots[kept] = roots[index]
            kept += 1
        else:
            state.vertices[roots[index]].is_listed = False
    roots.count = kept


@routine
def plant_next(state: State) -> bool:
    """Plant the next tree or trees; say whether there were any."""
    forget_events(state)
    while state.stage == SINGLY and state.next_root < state.roots.count:
        root = state.roots[state.next_root]
        state.next_root += 1
        if is_root(state, root):
            state.budget, state.lone_root = SMALL_TREE, root
            plant(state, root)
            return True
    keep_true_roots(state)
    if state.roots.count == 0:
        return False
    state.stage += 1
    if state.stage == TOGETHER:
        state.budget = state.vertex_count >> 8
    elif state.stage == WITH_BYE:
        summon_bye(state, state.roots[0])
        state.budget = max(state.vertex_count >> 4, SMALL_TREE)
    else:
        if state.roots[0] != BYE:
            survey_pool(state, state.roots[0])
            summon_bye(state, state.roots[0])
            keep_true_roots(state)
        state.budget = state.vertex_limit
    plant_all(state)
    return True


@routine
def plant_all(state: State) -> None:
    """Plant every root. Their duals get one parity, so that trees meet at a whole time."""
    roots = state.roots
    for index in range(1, roots.count):
        difference = dual_of(state, roots[index]) - dual_of(state, roots[0])
        raise_dual(state, roots[index], difference & 1)
    state.lone_root = NONE
    for index in range(roots.count):
        plant(state, roots[index])


@routine
def interrupt(state: State) -> None:
    """Give up a repair under way. The state stays valid, and its roots stay listed."""
    for index in range(state.roots.count if state.tree_count > 0 else 0):
        if state.vertices[state.vertices[state.roots[index]].leader].label != FREE:
            fell(state, state.roots[index])
    state.stage = IDLE
