"""Everything the kernel knows, field by field.

The kernel maximises the gain of the pairs plus the floor of each unmatched vertex. An edge's
gain is twice its weight, with the objective's sign. It keeps a solution of the dual program:

    dual[u] + dual[v] + 2 * (half_dual of each blossom that holds u and v) >= gain(u, v)
    dual[v] >= floor(v),    half_dual >= 0

Pairs and the edges of blossom cycles are tight. The matching is optimal when, besides, every
unmatched vertex is at its floor. One that is not is a *root*, and a search grows a tree from it.
"""

from dynmatch.compiler.routines import routine
from dynmatch.compiler.schema import Count, Flag, Id, Number, Packed, Small, Table
from dynmatch.compiler.stacks import append, push

# Nodes are vertices (positive) and blossoms (negative).
NONE = 0
ANCHOR = 1  # a vertex of the kernel's own: see `limit`
FIRST_VERTEX = 2

# A label is the rate at which the duals of a top blossom's vertices fall as the clock runs.
INNER, FREE, OUTER = -1, 0, 1

BARRIER = 0  # in place of a group of the cover
TWO_SIDED, POOL_LIMIT = 32, 62  # pools from the first of these on come in twos

NO_ARC = -1
ABSENT = -1  # in place of a weight's `kind`: there is no such edge or vertex

# What an entry point answers.
DONE = 0
NO_ROOM = 1  # enlarge the tables whose `wanted` exceeds their capacity, then call again
PAUSED = 2  # call again; this lets Python see signals
MISSING = 3  # the edge to remove is not there
DECLINED = 4  # the short way does not apply
OVERGROWN = 5  # only a search answers this


class VertexSeen:
    """What a search reads of each neighbour.

    Each top blossom has a *leader* among its vertices, which carries the fields that all its
    members share. A vertex outside every blossom is a top blossom itself, and its own leader.
    """

    dual: Number  # the true dual is this, plus the leader's `shift`, minus its label * clock
    shift: Number  # of a leader
    leader: Id
    mate: Id
    first_arc: Id
    label: Small  # of a leader
    pool: Small  # whose byes it is adjacent to, or one of; or NONE
    is_low: Flag  # in `State.low`
    has_outside: Flag  # `outside` is not 0


class VertexSearched:
    """What a search needs of the vertices in its trees."""

    guard: Number  # a lower bound on the dual: see `guards`
    favourite: Id  # the edge to it gains the switching cost: see `rules`
    stamp: Id  # when it was last scanned; breaks ties first in, first out
    near: Id  # only this many of its arcs, the first ones, can be tight
    degree: Id
    capacity: Id  # arcs that fit at `first_arc`
    first_bucket: Id  # of its hash table, if it has one
    idle_scans: Small  # of a long near list, since its guard last moved
    unaided: Small  # long searches of a list that has no index yet
    is_indexed: Flag
    is_in_band: Flag  # in `State.band`
    top: Id  # of a leader: its top blossom
    tree: Id  # of a labelled leader: the root of its tree
    entry_tail: Id  # of a labelled leader: the tree edge from its parent, NONE at the root
    entry_head: Id
    next_in_tree: Id  # of a labelled leader: a circular list of the tree's leaders
    previous_in_tree: Id
    parked: Id  # of an inner leader: a list of arcs to look at again when it leaves its tree


class VertexKept:
    """What only edits and the publishing of pairs need."""

    outside: Number  # the weight that counts while it is unmatched
    pair_weight: Number  # of the edge to `partner`
    mate_weight: Number  # of the edge to `mate`, while pairs are being published
    tree_end: Number  # of a root: a vertex of its tree reaches its floor at this time
    planting: Count  # of a root: which of all trees so far its tree is
    tree_size: Id  # of a root: how many vertices have turned outer in its tree
    partner: Id  # the mate that users see: see `pairs`
    pin: Id  # the partner that it must have, or NONE
    outside_kind: Small
    share: Small  # during a greedy start: see `start`
    alive: Flag
    is_wiped: Flag  # its buckets hold its index, if it has one, and nothing else
    is_listed: Flag  # in `State.roots`
    is_dirty: Flag  # in `State.dirty`
    is_crowded: Flag  # in `State.crowded`
    is_fresh: Flag  # in `State.fresh`
    is_crossing: Flag  # in `State.crossings`
    pair_edited: Flag  # the edge to `partner` may have changed or gone
    is_marked: Flag  # scratch, false between uses
    is_across: Flag  # of a marked vertex: an odd number of edges from where a survey began


class VertexListed:
    """Kept apart so that the list stays in the cache, and a scan can run ahead on it."""

    next_member: Id  # the vertices of each blossom are a stretch of one linked list


class Vertex(VertexSeen, VertexSearched, VertexKept, VertexListed):
    pass


class Node:
    """A vertex or blossom as a part of the blossom forest."""

    half_dual: Number  # of a top blossom: plus the true `shift` of its leader
    parent: Id
    next: Id  # round the parent's cycle; also links the unused blossoms
    previous: Id
    tail: Id  # the cycle's edge to `next`: its end in this node
    head: Id  # and its end in `next`
    position: Id  # on the parent's cycle
    first_child: Id  # at position 0
    base_child: Id
    child_count: Id
    base: Id  # the vertex that is not matched inside
    leader: Id  # that of its largest child
    size: Id  # vertices in it
    first_member: Id
    last_member: Id


class Pool:
    """Vertices that share their byes: see `pools`."""

    bar: Number  # see `bars`
    watched: Count  # low vertices looked at since the bar last moved
    size: Id
    unpartnered: Id  # how many of them have no partner
    unwed: Id  # and how many no spouse
    byes: Id
    wanted: Id  # the number of byes that would do no harm
    captain: Id  # the bye whose edges are watched
    is_called: Flag  # a tree has asked for byes in this repair


class MemberSeen:
    """What the cover's searches read of each neighbour."""

    spouse: Id  # its mate in the cover's own matching
    group: Id
    base: Id  # of an outer vertex: one nearer to the base of its blossom, NONE at the base
    label: Small
    front: Small  # of a labelled vertex: which of the two trees it is in
    is_marked: Flag  # scratch, false between uses
    is_pending: Flag  # in `State.pending`


class MemberKept:
    next_in_group: Id  # a circular list
    previous_in_group: Id
    tail: Id  # of an outer vertex: the outer vertex above it, with `head` NONE;
    head: Id  # or the edge that closed the blossom in which it turned outer
    next_queued: Id
    is_idle: Flag  # in `State.idle`


class Member(MemberSeen, MemberKept):
    """A vertex as a part of the cover."""


class Group:
    size: Id
    first: Id  # a member; also links the unused groups
    loose: Id  # its loose vertex, unless that is pending or has ceased to be one
    entry_tail: Id  # the edge by which a search from the barrier reached it
    entry_head: Id
    is_reached: Flag


class Front:
    """One of the two trees that grow in a group."""

    root: Id
    first_queued: Id  # of its outer vertices that are not scanned yet
    last_queued: Id
    last_scout: Id  # the scouts are at the head of the queue
    unscouted: Id  # vertices queued since the last scout
    scanned: Id
    is_blocked: Flag  # it has an edge to an inner vertex of the other


class Arc(Packed):
    """One direction of an edge."""

    weight: Number
    head: Id
    kind: Small  # the type that the weight was given in; it means nothing to the kernel


class Bucket:
    head: Id  # NONE if empty
    slot: Id  # the arc's distance from `first_arc`


class Event:
    time: Number
    order: Count  # among events of one time; it starts with the kind of event
    vertex: Id
    arc: Id


class Offer:
    """The best edge to a vertex that one tree has been seen to have."""

    cover: Number  # the dual at its tail, less its gain
    planting: Count


class Parked:
    vertex: Id
    arc: Id
    next: Id


class Stretch:
    """Consecutive members of a blossom."""

    first: Id
    size: Id
    fetched: Id  # how many of them are on their way into the cache


class Undo:
    """What an edge, a vertex, a vertex's partner or a rule was before a change."""

    weight: Number
    vertex: Id
    other: Id
    subject: Small
    kind: Small


EDGE, VERTEX, PARTNER, FAVOUR, PIN, COST, LIMIT = range(7)  # subjects


class _Tails:
    tail: Id


class _Heads:
    head: Id


class _Weights:
    weight: Number


class _Kinds:
    kind: Small


class Edge(_Tails, _Heads, _Weights, _Kinds):
    """An edge to be edited, or on its way out. Each field is a plain array, for numpy's sake."""


class _GivenTails:
    tail: Count


class _GivenHeads:
    head: Count


class GivenEdge(_GivenTails, _GivenHeads, _Weights, _Kinds):
    """An edge to load, in the arrays that it was given in: see `loading`."""


class Link:
    """A child of a blossom on its way in or out. Blossoms come after their children."""

    half_dual: Number  # of the blossom, on its last link
    child: Id  # a vertex, or -1 for the first blossom listed, -2 for the second, and so on
    tail: Id
    head: Id
    is_last: Flag


class State:
    # The problem
    maximises: Count  # the weights: all bits set if so, else none
    minimises: Count
    sign: Count
    least_floor: Number  # of a vertex with no outside weight: minus the cardinality offset
    floor: Number  # the same, unless a limit on pairs has raised it
    never: Number  # later than any time, and more than any slack
    vertex_limit: Count  # ids are below this
    vertex_count: Count
    edge_count: Count
    vertices: Table[Vertex]
    arcs: Table[Arc]
    buckets: Table[Bucket]
    has_twins: Flag  # see `twins`
    twins: Table[Id]  # of each arc
    spare_lists: Table[Id]  # for each power of two, a chain of unused lists that large
    wasteful: Flag  # most arcs are unused

    # The pairing rules
    cost: Number  # of breaking a pair, in units
    cost_kind: Count
    fresh: Table[Id]  # vertices whose partner may not be their favourite
    pin_count: Count  # pairs
    has_limit: Flag
    most_pairs: Count
    undecided: Table[Id]  # under a limit, the ends of the paths on which mates and partners differ
    is_over_limit: Flag  # in this repair
    drift: Count  # the rate at which the floor falls as the clock runs, as for a label
    pairs_due: Count  # before it stops falling; if negative, so many must be given up
    due_time: Number  # when they were all there
    has_band: Flag  # see `band`
    band_bottom: Number
    band_top: Number
    band: Table[Id]  # every vertex whose height is from the bottom to the top, and perhaps others

    # Blossoms
    nodes: Table[Node]
    lowest_blossom: Count  # of all that were ever used
    unused_blossom: Count

    # Pools and their byes
    pools: Table[Pool]
    low: Table[Id]  # every vertex that is below the bar of its pool, and perhaps others
    sifted: Count  # the rest of that list, after so many, is there on suspicion
    pooled_count: Count  # vertices in all of them
    first_bye: Count  # byes have the ids from here on, above all room for other vertices
    bye_limit: Count  # and below this; an id without a pool is unused
    doubt: Count  # for so many searches more, the cover is asked how many byes are wanted
    byes_forbidden: Flag
    is_eager: Flag  # for tests: what serves large graphs is used on the smallest

    # The cover
    by_cover: Flag  # only cardinality counts, so the cover does all and there are no duals
    has_cover: Flag
    members: Table[Member]
    groups: Table[Group]
    unused_group: Count
    pending: Table[Id]  # vertices that may have turned loose, or lost their spouse in the barrier
    idle: Table[Id]  # those of the second kind, which wait until the groups are in order
    fronts: Table[Front]
    reached: Table[Id]  # by a search of the cover, or a survey
    choices: Table[Id]  # neighbours, sorted so that the order of arcs has no say

    # Work that edits leave for the repair
    unsettled: Flag  # there is some
    restarting: Flag  # so much that the duals were given up
    roots: Table[Id]  # every root, and perhaps vertices that have ceased to be one
    dirty: Table[Id]  # vertices whose mate or partner may have changed
    crossings: Table[Id]  # vertices with a new edge that may lead into another pool

    # The search
    is_repairing: Flag
    next_root: Count  # to be grown by itself
    clock: Number
    deadline: Number  # a lone tree ends by this time
    tree_count: Count
    budget: Count  # the size that a tree may reach for now
    overgrown: Count  # the root of a tree that has passed it, or NONE
    waiting: Count  # trees that were felled for that, to be planted again
    has_searched: Flag
    has_shrunk: Flag
    is_counted: Flag  # this update's search is in `searches`
    is_staffed: Flag  # the pools have the byes that they should
    next_survey: Count  # the size of tree for which a pool is next sought
    stirred: Count  # a bit for each pool in which a bye has changed its label
    unwatched: Count  # and for each whose captain has turned outer, until its edges are watched
    stamp: Count
    fuel: Count  # steps until the next pause
    plantings: Count
    events: Table[Event]
    horizon: Number
    later: Table[Event]  # in no order, and all beyond the horizon: see `horizon`
    queue_limit: Count  # more events and parked arcs than this are mostly out of date
    offers: Table[Offer]  # two sets, so that two trees do not overwrite each other's
    has_offers: Flag
    unscanned: Table[Stretch]  # outer vertices whose arcs are not watched yet
    parked: Table[Parked]
    unused_parked: Count
    released: Table[Id]  # to watch again: lists of parked arcs, and vertices as minus their ids
    moves_left: Count  # edges that guards may yet make near in this repair; then they are dropped
    is_unguarded: Flag
    crowded: Table[Id]  # vertices that were scanned with many near arcs

    # The pairs that users see
    total: Number
    pair_count: Count
    removed: Table[Count]  # pairs as `lower << 32 | higher`
    added: Table[Count]

    # Undoing, and traffic with Python
    logging: Flag
    log: Table[Undo]
    staged: Table[Edge]
    next_staged: Count
    given: Table[GivenEdge]
    last_counted: Count  # of the edges to load, as `tail << 32 | head`
    highest_tail: Count
    lowest_head: Count
    may_repeat: Flag  # they are not in strict order
    is_two_sided: Flag  # they have just been loaded, and all their tails are below all their heads
    links: Table[Link]
    scratch: Table[Id]
    samples: Table[Number]
    fetched: Number  # an answer to Python

    # Running counts
    updates: Count
    repairs: Count
    searches: Count  # repairs that had to search
    restarts: Count
    scanned_vertices: Count
    scanned_edges: Count
    augmentations: Count
    shrinks: Count
    nestings: Count  # shrinks that took in a blossom
    expansions: Count
    byes: Count


@routine
def gain_of(state: State, weight: int) -> int:
    """Gains are doubled, so that half the slack between two outer vertices is whole."""
    doubled = weight + weight
    return (doubled & state.maximises) - (doubled & state.minimises)  # branches would slow scans


@routine
def edge_gain(state: State, u: int, v: int, weight: int) -> int:
    if state.cost != 0 and state.vertices[u].favourite == v:
        return gain_of(state, weight) + state.cost + state.cost
    return gain_of(state, weight)


@routine
def arc_gain(state: State, tail: int, arc: int) -> int:
    return edge_gain(state, tail, state.arcs[arc].head, state.arcs[arc].weight)


@routine
def is_bye(state: State, node: int) -> bool:
    return node >= state.first_bye


@routine
def id_count(state: State) -> int:
    return state.vertex_limit + state.bye_limit - state.first_bye


@routine
def id_at(state: State, place: int) -> int:
    """Count through the ids of the vertices, and then those of the byes."""
    return place if place < state.vertex_limit else place - state.vertex_limit + state.first_bye


@routine
def real_mate(state: State, vertex: int) -> int:
    mate = state.vertices[vertex].mate
    return NONE if is_bye(state, mate) else mate


@routine
def outside_of(state: State, vertex: int) -> int:
    row = state.vertices[vertex]
    return row.outside if row.has_outside else 0  # seldom, so a cache miss is saved


@routine
def floor_of(state: State, vertex: int) -> int:
    return state.floor + gain_of(state, outside_of(state, vertex))


@routine
def least_floor_of(state: State, vertex: int) -> int:
    return state.least_floor + gain_of(state, outside_of(state, vertex))


@routine
def bye_gain(state: State, vertex: int) -> int:
    return gain_of(state, outside_of(state, vertex))


@routine
def puts_cardinality_first(state: State) -> bool:
    return state.least_floor < 0


@routine
def mark_dirty(state: State, vertex: int) -> None:
    row = state.vertices[vertex]
    if not row.is_dirty:
        row.is_dirty = True
        push(state.dirty, vertex)


@routine
def set_mate(state: State, vertex: int, mate: int) -> None:
    state.vertices[vertex].mate = mate
    mark_dirty(state, vertex)


@routine
def list_root(state: State, vertex: int) -> None:
    """Have the next repair look at a vertex that may have become a root."""
    row = state.vertices[vertex]
    if not row.is_listed:
        row.is_listed = True
        push(state.roots, vertex)


@routine
def record(state: State, subject: int, vertex: int, other: int, weight: int, kind: int) -> None:
    """Log what is about to be overwritten."""
    if state.logging:
        undo = append(state.log)
        undo.subject, undo.vertex, undo.other = subject, vertex, other
        undo.weight, undo.kind = weight, kind
