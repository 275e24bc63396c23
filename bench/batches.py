"""A batch of new weights, against the better of single updates and building anew.

`set_edges` is held against `from_arrays`, and a `with` block against `Matcher(edges)`: each
against the constructor that takes its input in the same form and order.
"""

from time import perf_counter

import numpy as np

from bench import measure, report
from bench.report import at_most, duration, row, start_table
from bench.workloads import GRAPHS, Graph
from dynmatch import Matcher

TARGET = 1.3
SIZES = (10, 1000, 10_000, 100_000, 10**9)
SINGLES_SECONDS = 1.0  # single updates that take longer are extrapolated: they have lost anyway


def time_singly(matcher: Matcher, updates: list[tuple[int, int, int]]) -> float:
    start = perf_counter()
    for done, update in enumerate(updates, 1):
        matcher.set_edge(*update)
        if done % 64 == 0 and perf_counter() - start > SINGLES_SECONDS:
            break
    return (perf_counter() - start) * len(updates) / done


def time_block(matcher: Matcher, updates: list[tuple[int, int, int]]) -> float:
    start = perf_counter()
    with matcher.batch():
        for update in updates:
            matcher.set_edge(*update)
    return perf_counter() - start


def compare(name: str, graph: Graph, start: Matcher, size: int, rng: np.random.Generator) -> None:
    """Small batches vary a lot, so each way is summed over several and run on copies."""
    rounds = max(1, min(10, 2000 // size))
    singly, block, arrays = start.copy(), start.copy(), start.copy()
    weights, times = graph.weight.copy(), np.zeros(3)
    for _ in range(rounds):
        chosen = np.sort(rng.choice(len(weights), size, replace=False))
        u, v, new = graph.u[chosen], graph.v[chosen], rng.choice(graph.weight, size)
        weights[chosen] = new
        updates = list(zip(u.tolist(), v.tolist(), new.tolist(), strict=True))
        times[:2] += time_singly(singly, updates), time_block(block, updates)
        begun = perf_counter()
        arrays.set_edges(u, v, new)
        times[2] += perf_counter() - begun
    anew, fresh = measure.fastest(lambda: measure.build(graph._replace(weight=weights)), 1)
    for matcher in (block, arrays):
        measure.require_equal(matcher.exact_weight, fresh.exact_weight, "a cold solve")
    one_by_one, in_block, by_array = times / rounds
    edges = list(zip(graph.u.tolist(), graph.v.tolist(), weights.tolist(), strict=True))
    anew_by_edge, _ = measure.fastest(lambda: Matcher(edges, objective=graph.objective), 1)
    row(
        name,
        f"{size:,}",
        duration(one_by_one),
        duration(anew),
        at_most(by_array / min(one_by_one, anew), TARGET),
        at_most(in_block / min(one_by_one, anew_by_edge), TARGET),
    )


def main() -> None:
    parser = report.parser(__doc__, workloads=GRAPHS)
    parser.add_argument("--fraction", type=float, default=1, help="of each usual size")
    options = parser.parse_args()
    measure.warm_up()
    rng = np.random.default_rng(options.seed)
    start_table(
        "Batches, over the better of the two other ways",
        *("Workload", "Edges", "One by one", "`from_arrays`", "`set_edges`", "`with batch()`"),
    )
    for name in options.workloads:
        graph = GRAPHS[name](round(measure.usual_size(name) * options.fraction), options.seed)
        start = measure.build(graph)
        for size in sorted({min(size, len(graph.u)) for size in SIZES}):
            compare(name, graph, start, size, rng)


if __name__ == "__main__":
    main()
