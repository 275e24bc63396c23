"""Two cold solves on two threads, against one after the other. Needs two idle cores."""

from concurrent.futures import ThreadPoolExecutor

from bench import measure, report
from bench.report import duration, number, row, start_table
from bench.workloads import GRAPHS, Graph


def total(graph: Graph) -> object:
    return measure.build(graph).exact_weight


def compare(workload: str, graphs: list[Graph]) -> None:
    in_turn, expected = measure.fastest(lambda: list(map(total, graphs)))
    with ThreadPoolExecutor(len(graphs)) as pool:
        together, totals = measure.fastest(lambda: list(pool.map(total, graphs)))
    measure.require_equal(totals, expected, "one thread")
    row(workload, duration(in_turn), duration(together), number(in_turn / together))


def main() -> None:
    parser = report.parser(__doc__, workloads=GRAPHS)
    parser.set_defaults(workloads=["sparse", "delaunay"])
    parser.add_argument("--size", type=int, help="vertices, if not each workload's usual number")
    options = parser.parse_args()
    start_table("Two matchers", "Workload", "One thread", "Two threads", "Speed-up")
    for workload in options.workloads:
        measure.warm_up(GRAPHS[workload](100))
        size = options.size or measure.usual_size(workload)
        compare(workload, [GRAPHS[workload](size, options.seed + index) for index in range(2)])


if __name__ == "__main__":
    main()
