"""One matcher through a long stream: is the last tenth as fast as the first, and do duals drift?"""

import sys
from collections.abc import Callable, Iterator
from time import perf_counter

import numpy as np

from bench import measure, report
from bench.report import at_most, duration, row, start_table
from bench.workloads import GRAPHS, REAL_STREAMS, STREAMS, Graph, Update, edge_churn, vertex_churn
from dynmatch import Matcher

TARGET = 1.5
Tenth = Callable[[float], dict[str, float]]  # runs for so many seconds; the mean time by kind


def churn(matcher: Matcher, graph: Graph, seed: int) -> Tenth:
    """Edge and vertex updates take turns, with half of the time each."""

    def edges_between_present_vertices() -> Iterator[Update]:
        # A vertex that returns brings all its edges, so no skipped update is missed.
        return (each for each in edge_churn(graph, seed) if {each["u"], each["v"]}.isdisjoint(away))

    def vertices() -> Iterator[Update]:
        for update in vertex_churn(graph, seed):
            (away.add if update["op"] == "remove_vertex" else away.remove)(update["v"])
            yield update

    away: set[int] = set()
    streams = {"edge": edges_between_present_vertices(), "vertex": vertices()}
    return lambda seconds: {
        kind: measure.time_stream(matcher, stream, seconds / 2).mean()
        for kind, stream in streams.items()
    }


def laps(matcher: Matcher, updates: list[Update]) -> Tenth:
    """A real stream over and over, on a matcher that is emptied before each lap."""

    def run(seconds: float) -> dict[str, float]:
        deadline, means = perf_counter() + seconds, []
        while not means or perf_counter() < deadline:
            for vertex in matcher.vertices():
                matcher.remove_vertex(vertex)
            means.append(np.mean(measure.time_each(matcher, updates)))
        return {updates[0]["op"].partition("_")[2]: float(np.mean(means))}

    return run


def largest_dual(matcher: Matcher) -> str:
    certificate = matcher.certificate()
    duals = [*certificate.vertex_duals.values(), *(each.dual for each in certificate.blossoms)]
    bits = 64 * matcher._session.engine.scale.words  # no public query tells the width
    return f"{float(max(duals, default=0)):.3g} in {bits} bits"


def age(workload: str, fraction: float, seed: int, seconds: float) -> None:
    if workload in REAL_STREAMS:
        matcher = measure.build(measure.EMPTY)
        run_tenth = laps(matcher, list(REAL_STREAMS[workload]()))
    else:
        graph = GRAPHS[workload](round(measure.usual_size(workload) * fraction), seed)
        matcher = measure.build(graph)
        run_tenth = churn(matcher, graph, seed)
    first = run_tenth(seconds / 10)
    first_dual = largest_dual(matcher)
    for _ in range(9):
        last = run_tenth(seconds / 10)
    matcher.verify()
    drift = f"{first_dual}, then {largest_dual(matcher)}"
    for kind, time in first.items():
        ratio = at_most(last[kind] / time, TARGET)
        row(workload, kind, duration(time), duration(last[kind]), ratio, drift)


def main() -> None:
    parser = report.parser(__doc__, workloads=[*GRAPHS, *REAL_STREAMS], seconds=600)
    parser.add_argument("--fraction", type=float, default=1, help="of each usual size")
    options = parser.parse_args()
    measure.warm_up()
    columns = ["Update", "First tenth", "Last tenth", "Ratio", "Largest dual"]
    start_table(f"Mean update over {options.seconds:g} s", "Workload", *columns)
    for workload in options.workloads:
        if workload in REAL_STREAMS and not STREAMS.is_dir():
            print(f"skipping {workload}: set DYNMATCH_DATA to the public data", file=sys.stderr)
        else:
            age(workload, options.fraction, options.seed, options.seconds)


if __name__ == "__main__":
    main()
