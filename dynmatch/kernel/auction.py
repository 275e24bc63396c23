"""A guess at the duals of a dense assignment, by an auction with a shrinking step.

Where weights are distances, the best duals slope across the whole graph, and searches would get
there by scanning it once for each of the last pairs. Here one side bids for the other, whose duals
are the prices. Any prices would do: they decide how fast the start is repaired, not the total.

A bidder looks only at a shortlist, kept as its near arcs. Prices only rise, so no other arc costs
less than the bidder's `guard`. The order of arcs has no say in any of this.
"""

from dynmatch.compiler.number import half
from dynmatch.compiler.routines import routine
from dynmatch.compiler.stacks import pop, push
from dynmatch.compiler.tables import prefetch_beyond
from dynmatch.kernel.graph import swap_arcs
from dynmatch.kernel.guards import take_sample
from dynmatch.kernel.indexes import clear_index
from dynmatch.kernel.state import NONE, State, arc_gain, floor_of

SHORTLIST = 16
MOST_BIDS = 80  # for each bidder in a round, on average
MOST_FAILURES = 4


@routine
def cost_of(state: State, bidder: int, arc: int) -> int:
    return state.vertices[state.arcs[arc].head].dual - arc_gain(state, bidder, arc)


@routine
def draw_up_shortlist(state: State, bidder: int, bound: int) -> None:
    """List a bidder's cheapest arcs, of those that cost less than `bound`."""
    row, least = state.vertices[bidder], state.samples  # the least costs so far, in order
    for place in range(SHORTLIST + 1):
        least[place] = bound
    clear_index(state, row)
    end = row.first_arc
    for arc in range(row.first_arc, row.first_arc + row.degree):
        prefetch_beyond(state.arcs[arc])
        cost, place = cost_of(state, bidder, arc), SHORTLIST
        if cost < bound:
            while place > 0 and least[place - 1] > cost:
                least[place] = least[place - 1]
                place -= 1
            least[place] = cost
            swap_arcs(state, arc, end)
            bound, end = least[SHORTLIST], end + 1
    row.near = 0
    for arc in range(row.first_arc, end):
        if cost_of(state, bidder, arc) < bound:
            swap_arcs(state, arc, row.first_arc + row.near)
            row.near += 1
    row.guard = bound if row.near < row.degree else state.never


@routine
def cheapest(state: State, bidder: int) -> tuple[int, int, int]:
    """Return the best on a shortlist, or NONE if it may not be there; and the two least costs."""
    row = state.vertices[bidder]
    best, least, second = NONE, row.guard, row.guard
    for arc in range(row.first_arc, row.first_arc + row.near):
        head, cost = state.arcs[arc].head, cost_of(state, bidder, arc)
        second = min(second, max(cost, least))
        if cost < least or (cost == least and head < best):
            best, least = head, cost
    return best, least, second


@routine
def spread_of(state: State, bidder: int) -> int:
    """Return by how much the best on a shortlist beats all that are not on it."""
    guard, (_, least, _) = state.vertices[bidder].guard, cheapest(state, bidder)
    return guard - least if guard < state.never else state.never


@routine
def draw_up_shortlists(state: State) -> None:
    """Do so for the vertices in `choices`. Each mostly finds enough within the last one's bound."""
    bound = state.never
    for index in range(state.choices.count):
        bidder = state.choices[index]
        row = state.vertices[bidder]
        draw_up_shortlist(state, bidder, bound)
        if 2 * row.near < SHORTLIST and row.guard == bound and bound < state.never:
            draw_up_shortlist(state, bidder, state.never)
        spread = spread_of(state, bidder)
        bound = row.guard + half(spread) + 1 if spread < state.never else spread


@routine
def usual_spread(state: State) -> int:
    """Return the median, or 0 if ties abound."""
    for index in range(state.choices.count):
        spread = spread_of(state, state.choices[index])
        push(state.samples, spread if spread < state.never else 0)
    return take_sample(state, state.samples.count >> 1) if state.samples.count > 0 else 0


@routine
def hold_auction(state: State) -> None:
    """Find a step at which the bidding ends soon, then refine it to a small part of the spread.

    Unless the best duals slope, *gentle* rounds will do: they get by on the first shortlists.
    No step may be so large that prices overflow.
    """
    spread = usual_spread(state)
    step, finest, failures = halved(spread, 4), max(halved(spread, 8), 1), 0
    while finest <= step < halved(state.never, 7) and failures <= MOST_FAILURES:
        if hold_round(state, step, spread, failures == 0):
            step = halved(step, 2)
        else:
            failures += 1
            for _ in range(2 if failures == 1 else 3):
                step += step


@routine
def halved(number: int, times: int) -> int:
    for _ in range(times):
        number = half(number)
    return number


@routine
def hold_round(state: State, step: int, spread: int, is_gentle: bool) -> bool:
    """Bid until all hold something, or are better off without; say whether that came soon.

    A gentle round leaves the last few bidders out, for they would drive all prices up.
    """
    bidders, waiting = state.choices, state.scratch
    for index in range(bidders.count):
        push(waiting, bidders[index])
    bids_left = MOST_BIDS * bidders.count
    few, list_cost = (bidders.count >> 5, 4 * MOST_BIDS) if is_gentle else (0, 2)
    while waiting.count > few and bids_left > 0:
        bidder = pop(waiting)
        best, least, second = cheapest(state, bidder)
        if best == NONE:
            draw_up_shortlist(state, bidder, state.never)
            best, least, second = cheapest(state, bidder)
            bids_left -= list_cost
        most = -floor_of(state, bidder)
        if best != NONE and least < most:
            prize = state.vertices[best]
            prize.dual += min(min(second, most) - least, spread) + step
            if prize.mate != NONE:
                push(waiting, prize.mate)
            prize.mate = bidder
            bids_left -= 1
    is_over, waiting.count = waiting.count <= few, 0
    for vertex in range(state.vertex_limit):
        state.vertices[vertex].mate = NONE
    return is_over
