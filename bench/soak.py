"""Memory over millions of updates at constant size, and after the graph shrinks. Needs Linux."""

import gc
import os
import random
import tempfile
from collections.abc import Iterator
from pathlib import Path

from bench import report
from bench.report import at_most, number, row, start_table
from bench.workloads import sparse
from dynmatch import Matcher

TARGET = 1.1
DEGREE = 6


def resident_megabytes() -> float:
    gc.collect()
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def churn(matcher: Matcher, size: int, seed: int) -> Iterator[int]:
    """Endless: the oldest vertex gives way to one with a new label, and some edges change.

    Yields the number of updates so far.
    """
    rng, count, arrival = random.Random(seed), 0, 0
    present = [f"founder {place}" for place in range(size)]
    for label in present:
        matcher.set_vertex(label)
    while True:
        place = arrival % size
        matcher.remove_vertex(present[place])
        label = present[place] = f"rider {arrival}"
        neighbors = [v for v in dict.fromkeys(rng.choices(present, k=DEGREE)) if v != label]
        star = [(v, int(rng.random() * 1e6)) for v in neighbors]
        # A deadline that is never reached must go with its vertex.
        matcher.set_vertex(label, star, expires=arrival if arrival % 64 == 0 else None)
        for v in neighbors:
            matcher.set_edge(label, v, int(rng.random() * 1e6))
        for v in neighbors[4:]:
            matcher.remove_edge(label, v)
        arrival, count = arrival + 1, count + 2 + len(neighbors) + len(neighbors[4:])
        yield count


def soak(matcher: Matcher, size: int, updates: int, seed: int) -> None:
    start_table(f"{updates:,} updates among {size:,} vertices", "Updates", "MB", "Over the first")
    counts, first = churn(matcher, size, seed), None
    for tenth in range(1, 11):
        done = next(count for count in counts if count >= updates * tenth // 10)
        matcher.verify()
        megabytes = resident_megabytes()
        first = first or megabytes
        row(f"{done:,}", number(megabytes), at_most(megabytes / first, TARGET))


def shrink(size: int, seed: int) -> None:
    graph = sparse(size, seed)
    before = resident_megabytes()
    matcher = Matcher.from_arrays(graph.u, graph.v, graph.weight, n=size)
    start_table("A hundredfold shrink", "Vertices", "MB more than without the matcher")
    row(f"{len(matcher):,}", number(resident_megabytes() - before))
    for vertex in range(size):
        if vertex % 100:
            matcher.remove_vertex(vertex)
    row(f"{len(matcher):,}", number(resident_megabytes() - before))
    matcher.verify()


def main() -> None:
    parser = report.parser(__doc__, size=10_000)
    parser.add_argument("--updates", type=int, default=10_000_000, help="at constant size")
    parser.add_argument("--shrink", type=int, default=500_000, help="vertices to shrink from")
    parser.add_argument("--store", action="store_true", help="journal the updates, without sync")
    options = parser.parse_args()
    Matcher([(0, 1)]).verify()  # compiles
    with (
        tempfile.TemporaryDirectory() as folder,
        Matcher.open(folder, sync=False) if options.store else Matcher() as matcher,
    ):
        soak(matcher, options.size, options.updates, options.seed)
    shrink(options.shrink, options.seed)  # last, since the room that it frees would hide a leak


if __name__ == "__main__":
    main()
