"""The cold solve and the updates of each workload, beside LEMON's solve from scratch."""

import sys

import numpy as np

from bench import measure, report
from bench.measure import CHURNS, Measurement
from bench.report import at_least, duration, row, start_table
from bench.workloads import GRAPHS, REAL_STREAMS, STREAMS

# LEMON's time over ours, at the usual sizes: cold solve, mean edge update, mean vertex update.
TARGETS = {
    "sparse": (6, 100_000, 25_000),
    "nearby": (6, 30_000, 6_000),
    "ties": (2, 3_000, 1_000),
    "dense": (15, 100_000, 2_000),
    "ladder": (8, 50_000, 1_000),
    "planted": (4, 5_000, 500),
    "delaunay": (4, 500, 100),
    "taxi": (None, None, 1_000),
    "bitcoin": (None, 400, None),
}


def run(workload: str, size: int | None, seed: int, seconds: float) -> Measurement:
    if workload in REAL_STREAMS:
        measure.warm_up()
        return measure.measure_real_stream(list(REAL_STREAMS[workload]()))
    measure.warm_up(GRAPHS[workload](100))
    graph = GRAPHS[workload](size or measure.usual_size(workload), seed)
    return measure.measure_graph(graph, seed, seconds)


def print_ratios(workload: str, result: Measurement, size: int | None) -> None:
    usual = workload in REAL_STREAMS or size in (None, measure.usual_size(workload))
    targets = TARGETS[workload] if usual else (None, None, None)
    means = [result.updates[kind].mean() if kind in result.updates else None for kind in CHURNS]
    ratios = [
        "" if ours is None else at_least(result.lemon / ours, target)
        for ours, target in zip([result.cold, *means], targets, strict=True)
    ]
    row(workload, duration(result.lemon), *ratios)


def print_times(results: dict[str, Measurement]) -> None:
    columns = ["Count", "Mean", "Median", "99th percentile", "Slowest"]
    start_table("Our times", "Workload", "Cold solve", "Update", *columns)
    for workload, result in results.items():
        cold = "" if result.cold is None else duration(result.cold)
        for kind, times in result.updates.items():
            figures = [times.mean(), *np.percentile(times, [50, 99, 100])]
            row(workload, cold, kind, f"{len(times):,}", *map(duration, figures))
            cold = ""


def main() -> None:
    parser = report.parser(__doc__, workloads=TARGETS, seconds=4)
    parser.add_argument("--size", type=int, help="vertices, if not each workload's usual number")
    options = parser.parse_args()
    columns = ["LEMON", "Cold solve", "Mean edge update", "Mean vertex update"]
    start_table("LEMON's time divided by ours (target)", "Workload", *columns)
    results = {}
    for workload in options.workloads:
        if workload in REAL_STREAMS and not STREAMS.is_dir():
            print(f"skipping {workload}: set DYNMATCH_DATA to the public data", file=sys.stderr)
            continue
        results[workload] = run(workload, options.size, options.seed, options.seconds)
        print_ratios(workload, results[workload], options.size)
    print_times(results)


if __name__ == "__main__":
    main()
