"""The workloads beside rustworkx and networkx, at a size that they can finish."""

from collections.abc import Callable
from typing import Any

import networkx as nx
import rustworkx

from bench import measure, report
from bench.mirror import edges_of
from bench.report import duration, number, row, start_table
from bench.workloads import GRAPHS, MAX_WEIGHT, Graph

Solver = Callable[[], Any]  # returns the pairs of a graph that is already built


def as_networkx(graph: Graph) -> nx.Graph:
    result = nx.empty_graph(graph.n)
    result.add_weighted_edges_from(edges_of(graph))
    return result


def networkx_solver(graph: Graph) -> Solver:
    built = as_networkx(graph)
    solve = nx.max_weight_matching if graph.objective == MAX_WEIGHT else nx.min_weight_matching
    return lambda: solve(built, backend="networkx")


def rustworkx_solver(graph: Graph) -> Solver:
    least = graph.objective != MAX_WEIGHT
    gains = graph.weight.max() + 1 - graph.weight if least else graph.weight
    built = rustworkx.PyGraph()
    built.add_nodes_from(range(graph.n))
    built.add_edges_from(edges_of(graph._replace(weight=gains)))
    return lambda: rustworkx.max_weight_matching(built, max_cardinality=least, weight_fn=int)


def total(graph: Graph, pairs: Any) -> int:
    weights = {frozenset((u, v)): weight for u, v, weight in edges_of(graph)}
    return sum(weights[frozenset(pair)] for pair in pairs)


def compare(workload: str, graph: Graph, seed: int, seconds: float) -> None:
    cold, matcher = measure.fastest(lambda: measure.build(graph))
    cells = []
    for name, solver in (("rustworkx", rustworkx_solver), ("networkx", networkx_solver)):
        time, pairs = measure.fastest(solver(graph))
        measure.require_equal(matcher.exact_weight, total(graph, pairs), name)
        cells.append(f"{duration(time)} ({number(time / cold)})")
    means = [
        measure.time_stream(measure.build(graph), churn(graph, seed), seconds).mean()
        for churn in measure.CHURNS.values()
    ]
    row(workload, f"{graph.n:,}", *cells, *map(duration, [cold, *means]))


def main() -> None:
    options = report.parser(__doc__, workloads=GRAPHS, size=1000, seconds=0.3).parse_args()
    columns = ["rustworkx", "networkx", "Our cold solve", "Mean edge update", "Mean vertex update"]
    start_table("Other Python solvers (time over our cold solve)", "Workload", "Vertices", *columns)
    for workload in options.workloads:
        measure.warm_up(GRAPHS[workload](100))
        size = options.size // 5 if workload in ("dense", "ladder") else options.size
        compare(workload, GRAPHS[workload](size, options.seed), options.seed, options.seconds)


if __name__ == "__main__":
    main()
