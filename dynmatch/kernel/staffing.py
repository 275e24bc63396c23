"""When a pool is formed, and how many byes it gets.

Small trees are left to reach their floors. A tree asks for byes once it has cost about as much as
finding them does, and a pool that has byes keeps one for each vertex that it leaves out. Mostly
counting the pool's vertices tells how many that is. Where it has lately been more, the cover
is asked.

These choices decide how ties are broken, so they rest only on what a snapshot holds.
"""

from dynmatch.compiler.routines import routine
from dynmatch.kernel.bars import clear_captain, lower_bar, sift_low
from dynmatch.kernel.byes import dismiss_byes, hire_byes
from dynmatch.kernel.pools import (
    across,
    disband,
    forget_reached,
    found_pool,
    least_left_out,
    survey,
)
from dynmatch.kernel.state import NONE, POOL_LIMIT, TWO_SIDED, State, puts_cardinality_first
from dynmatch.kernel.trees import fell_all

LASTING_DOUBT = 1024  # searches
SHARE = 8  # a search may pass over all byes, so they pay only up to this part of the vertices
SPARE_SLOTS = 8


@routine
def calls_for_byes(state: State, root: int, is_lone: bool) -> bool:
    """Say whether byes may help an overgrown tree. If so, fell all trees and have them hired."""
    size, pool = state.vertices[root].tree_size, state.vertices[root].pool
    crew, is_first = state.pools[pool], puts_cardinality_first(state)
    is_limited = state.is_over_limit or state.floor > state.least_floor
    if state.byes_forbidden or is_limited or size < state.vertex_count >> 8:
        return False
    if pool != NONE and crew.byes < crew.wanted and not crew.is_called:
        fell_all(state)
    elif is_lone and is_first and NONE < pool < TWO_SIDED and state.doubt == 0:
        fell_all(state)
        state.doubt = 1
    elif (is_lone or 4 * size > state.vertex_count) and size >= state.next_survey:
        if pool != NONE and (is_first or crew.byes > 0 or not is_lone):
            return False
        state.next_survey = 2 * size
        unmatched = state.vertex_count if state.is_eager else size >> 2
        pool = survey(state, root, 16 * size, unmatched if is_first else 0)
        if pool == NONE:
            forget_reached(state)
            return False
        fell_all(state)
        found_pool(state, root, pool)
        state.next_survey = state.vertex_count + 1 if not is_first else size
    else:
        return False
    state.pools[pool].is_called, state.is_staffed = True, False
    return True


@routine
def staff_pools(state: State) -> None:
    """Hire and dismiss byes. No tree may stand, and the cover, if there is one, must be tight."""
    sift_low(state, state.sifted)
    for pool in range(1, POOL_LIMIT):
        crew = state.pools[pool]
        crew.wanted = crew.unwed if state.doubt > 0 else least_left_out(state, pool)
        is_outgrown = crew.byes < crew.wanted and not puts_cardinality_first(state)
        dismiss_byes(state, pool, 0 if is_outgrown else crew.wanted)
        if crew.byes > 0:
            clear_captain(state, pool)
    # Whether an edit that leaves no root comes to a repair at all is not in the snapshot.
    for pool in range(1, POOL_LIMIT if state.roots.count > 0 else 0):
        crew = state.pools[pool]
        if crew.byes < crew.wanted and not staff(state, pool):
            disband(state, pool)
            crew.wanted = state.pools[across(pool)].wanted = 0
            state.next_survey = state.vertex_count + 1


@routine
def staff(state: State, pool: int) -> bool:
    """Hire byes if a pool has some or is called upon; say whether it is worth keeping."""
    crew = state.pools[pool]
    if crew.wanted > 2 + crew.size // SHARE and not state.is_eager:
        return False
    if crew.byes == 0 and not crew.is_called:
        return True
    is_done = hire_byes(state, pool, SPARE_SLOTS + state.vertex_count // SHARE)
    if crew.byes > 0:
        clear_captain(state, pool)
    return is_done


@routine
def review_pools(state: State) -> None:
    """After a repair, see whether counting would have told how many are left out."""
    state.doubt = max(state.doubt - state.has_searched, 0) if state.pooled_count > 0 else 0
    for pool in range(1, POOL_LIMIT if state.pooled_count > 0 else 0):
        if puts_cardinality_first(state) and state.pools[pool].unpartnered > least_left_out(
            state, pool
        ):
            state.doubt = LASTING_DOUBT
        if state.pools[pool].watched > state.vertex_limit:
            lower_bar(state, pool)
    state.has_cover &= state.by_cover or state.doubt > 0
    while state.bye_limit > state.first_bye and state.vertices[state.bye_limit - 1].pool == NONE:
        state.bye_limit -= 1
