"""`sparse` at ten times its usual size: time against the usual size, and memory."""

import gc
import tracemalloc
from itertools import islice

from bench import measure, report
from bench.report import at_most, duration, number, row, start_table
from bench.workloads import Graph, edge_churn, sparse

TARGETS = {"Cold solve": 15, "Mean edge update": 3, "Mean vertex update": 3}
BYTES_PER_EDGE, BYTES_PER_VERTEX = 100, 300


def times(graph: Graph, seed: int, seconds: float) -> list[float]:
    result = [measure.fastest(lambda: measure.build(graph))[0]]
    for churn in measure.CHURNS.values():
        result.append(measure.time_stream(measure.build(graph), churn(graph, seed), seconds).mean())
    return result


def memory(graph: Graph, seed: int) -> tuple[int, int]:
    """Bytes held after the solve and some updates, and at the peak. numpy's arrays are traced."""
    updates = list(islice(edge_churn(graph, seed), 10_000))
    tracemalloc.start()
    matcher = measure.build(graph)
    measure.time_each(matcher, updates)
    gc.collect()
    held, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return held, peak


def main() -> None:
    options = report.parser(__doc__, size=1_000_000, seconds=2).parse_args()
    measure.warm_up()
    small, large = sparse(options.size // 10, options.seed), sparse(options.size, options.seed)
    start_table("Scale", "", f"{small.n:,} vertices", f"{large.n:,} vertices", "Ratio")
    figures = [times(graph, options.seed, options.seconds) for graph in (small, large)]
    for (name, target), before, after in zip(TARGETS.items(), *figures, strict=True):
        row(name, duration(before), duration(after), at_most(after / before, target))

    held, peak = memory(large, options.seed)
    allowed = BYTES_PER_EDGE * len(large.u) + BYTES_PER_VERTEX * large.n
    start_table(f"Memory for {large.n:,} vertices and {len(large.u):,} edges", "", "MB")
    row("Held", at_most(held / 1e6, allowed / 1e6))
    row("At the peak", number(peak / 1e6))


if __name__ == "__main__":
    main()
