"""One matcher through a long stream: is the last tenth as fast as the first, and do duals drift?

A machine's speed wanders over minutes. So the first tenth is run on a second, new matcher, in turns
with the last tenth of the old one.
"""

import sys
from collections.abc import Callable, Iterator
from time import perf_counter

import numpy as np

from bench import measure, report
from bench.report import at_most, duration, row, start_table
from bench.workloads import GRAPHS, REAL_STREAMS, STREAMS, Graph, Update, edge_churn, vertex_churn
from dynmatch import Matcher

TARGET = 1.5
TURNS = 20  # in a tenth
Runner = Callable[[float], dict[str, measure.Times]]  # goes on for so many seconds; times by kind


def churn(matcher: Matcher, graph: Graph, seed: int) -> Runner:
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
        kind: measure.time_stream(matcher, stream, seconds / 2) for kind, stream in streams.items()
    }


def laps(matcher: Matcher, updates: list[Update]) -> Runner:
    """A real stream over and over, on a matcher that is emptied before each lap."""

    def run(seconds: float) -> dict[str, measure.Times]:
        deadline, times = perf_counter() + seconds, []
        while not times or perf_counter() < deadline:
            for vertex in matcher.vertices():
                matcher.remove_vertex(vertex)
            times += measure.time_each(matcher, updates)
        return {updates[0]["op"].partition("_")[2]: np.array(times)}

    return run


def largest_dual(matcher: Matcher) -> str:
    certificate = matcher.certificate()
    duals = [*certificate.vertex_duals.values(), *(each.dual for each in certificate.blossoms)]
    bits = 64 * matcher._session.engine.scale.words  # no public query tells the width
    return f"{float(max(duals, default=0)):.3g} in {bits} bits"


def start(workload: str, fraction: float, seed: int) -> tuple[Matcher, Runner]:
    if workload in REAL_STREAMS:
        matcher = measure.build(measure.EMPTY)
        return matcher, laps(matcher, list(REAL_STREAMS[workload]()))
    graph = GRAPHS[workload](round(measure.usual_size(workload) * fraction), seed)
    matcher = measure.build(graph)
    return matcher, churn(matcher, graph, seed)


def age(workload: str, fraction: float, seed: int, seconds: float) -> None:
    old, run_old = start(workload, fraction, seed)
    for _ in range(9 * TURNS):
        run_old(seconds / 10 / TURNS)
    new, run_new = start(workload, fraction, seed)
    turns = [(run_new(seconds / 10 / TURNS), run_old(seconds / 10 / TURNS)) for _ in range(TURNS)]
    old.verify()
    drift = f"{largest_dual(new)}, then {largest_dual(old)}"
    for kind in turns[0][0]:
        first, last = (np.concatenate([turn[i][kind] for turn in turns]).mean() for i in (0, 1))
        updates, ratio = f"{old.stats['updates']:,}", at_most(last / first, TARGET)
        row(workload, updates, kind, duration(first), duration(last), ratio, drift)


def main() -> None:
    parser = report.parser(__doc__, workloads=[*GRAPHS, *REAL_STREAMS], seconds=600)
    parser.add_argument("--fraction", type=float, default=1, help="of each usual size")
    options = parser.parse_args()
    measure.warm_up()
    columns = ["Updates", "Kind", "First tenth", "Last tenth", "Ratio", "Largest dual"]
    start_table(f"Mean update over {options.seconds:g} s", "Workload", *columns)
    for workload in options.workloads:
        if workload in REAL_STREAMS and not STREAMS.is_dir():
            print(f"skipping {workload}: set DYNMATCH_DATA to the public data", file=sys.stderr)
        else:
            age(workload, options.fraction, options.seed, options.seconds)


if __name__ == "__main__":
    main()
