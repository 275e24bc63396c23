"""The hash table of a long adjacency list, which says where the arc to each head is."""

from dynmatch.compiler.routines import routine
from dynmatch.kernel.state import NONE, State, Vertex

SHORT_LIST = 32  # the largest capacity that goes without a hash table


@routine
def bucket_count(capacity: int) -> int:
    return 0 if capacity <= SHORT_LIST else capacity + (capacity >> 1)


@routine
def home_bucket(row: Vertex, head: int) -> int:
    scrambled = (head * 0x9E3779B1) & 0xFFFFFFFF
    return row.first_bucket + ((scrambled * bucket_count(row.capacity)) >> 32)


@routine
def following_bucket(row: Vertex, bucket: int) -> int:
    is_last = bucket + 1 == row.first_bucket + bucket_count(row.capacity)
    return row.first_bucket if is_last else bucket + 1


@routine
def find_bucket(state: State, row: Vertex, head: int) -> int:
    """Return the bucket that holds `head`, or the empty one where it belongs."""
    bucket = home_bucket(row, head)
    while state.buckets[bucket].head != head and state.buckets[bucket].head != NONE:
        bucket = following_bucket(row, bucket)
    return bucket


@routine
def index_arc(state: State, row: Vertex, arc: int) -> None:
    if row.is_indexed:
        head = state.arcs[arc].head
        bucket = state.buckets[find_bucket(state, row, head)]
        bucket.head, bucket.slot = head, arc - row.first_arc


@routine
def empty_buckets(state: State, row: Vertex) -> None:
    for bucket in range(row.first_bucket, row.first_bucket + bucket_count(row.capacity)):
        state.buckets[bucket].head = state.buckets[bucket].slot = NONE
    row.is_wiped = True


@routine
def index_arcs(state: State, row: Vertex) -> None:
    if not row.is_wiped:
        empty_buckets(state, row)
    row.is_indexed = True
    for arc in range(row.first_arc, row.first_arc + row.degree):
        index_arc(state, row, arc)


@routine
def unindex_head(state: State, row: Vertex, head: int) -> None:
    """Empty a bucket, and close the gap so that no tombstones pile up."""
    gap = find_bucket(state, row, head)
    bucket = following_bucket(row, gap)
    while state.buckets[bucket].head != NONE:
        home = home_bucket(row, state.buckets[bucket].head)
        passes_gap = home <= gap < bucket or bucket < home <= gap or gap < bucket < home
        if passes_gap:
            state.buckets[gap] = state.buckets[bucket]
            gap = bucket
        bucket = following_bucket(row, bucket)
    state.buckets[gap].head = NONE


@routine
def clear_index(state: State, row: Vertex) -> None:
    """Give up a list's index, so that the next takes time linear in the list's length."""
    if row.is_indexed and 8 * row.degree > row.capacity:
        row.is_wiped = False
    elif row.is_indexed:
        for arc in range(row.first_arc, row.first_arc + row.degree):
            unindex_head(state, row, state.arcs[arc].head)
    row.is_indexed, row.unaided = False, 0
