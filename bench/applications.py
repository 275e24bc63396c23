"""Point matching beside LEMON, and Christofides' tours beside networkx and the optimum."""

from functools import partial
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
from scipy.spatial import Delaunay

from bench import lemon, measure, report
from bench.report import at_least, at_most, duration, number, row, start_table
from bench.workloads import MIN_COST, Graph
from dynmatch.applications import christofides, match_points
from dynmatch.applications.tsplib import match_instance, tour_instance
from dynmatch.formats.tsplib import Instance, read_tsplib

OVER_LEMON, OVER_DELAUNAY, OVER_NETWORKX = 50, 10, 200
PARTS = ("complete", "delaunay", "networkx", "tours", "shapes")
CALLS = ("`match_points`, unrounded", "TSPLIB's rounding, as in `dynmatch solve`")


def time_pairings(instance: Instance) -> tuple[list[float], int]:
    """Our times for the two CALLS, and the total under TSPLIB's rounding."""
    plain, pairing = measure.fastest(partial(match_points, instance.points))
    rounded, (_, total) = measure.fastest(partial(match_instance, instance))
    if abs(pairing.weight - total) > len(pairing.pairs):
        raise AssertionError(f"rounding cannot explain the totals {pairing.weight} and {total}")
    return [plain, rounded], total


def compare_complete_graph(instance: Instance) -> None:
    labels, u, v, weight = instance.complete_graph()
    solution = lemon.solve(Graph(MIN_COST, len(labels), u, v, weight), measure.RUNS)
    times, total = time_pairings(instance)
    measure.require_equal(total, solution.weight, "LEMON")
    start_table(f"Pairing `{instance.name}`", "Call", "Time", "LEMON's time over this")
    row("LEMON, on the complete graph already built", duration(solution.seconds), 1)
    for call, time in zip(CALLS, times, strict=True):
        row(call, duration(time), at_least(solution.seconds / time, OVER_LEMON))


def compare_delaunay_graph(instance: Instance) -> None:
    corners = Delaunay(instance.points).simplices
    sides = np.column_stack([corners.ravel(), np.roll(corners, 1, axis=1).ravel()])
    u, v = np.unique(np.sort(sides), axis=0).T
    graph = Graph(MIN_COST, len(instance.labels), u, v, instance.distance(u, v))
    cold, matcher = measure.fastest(partial(measure.build, graph))
    times, total = time_pairings(instance)
    if matcher.is_perfect and total > matcher.weight:
        raise AssertionError(f"the Delaunay graph has a pairing of {matcher.weight}, not {total}")
    start_table(f"Pairing `{instance.name}`", "Call", "Time", "Over the Delaunay solve")
    row("`from_arrays`, on the Delaunay graph alone", duration(cold), 1)
    for call, time in zip(CALLS, times, strict=True):
        row(call, duration(time), at_most(time / cold, OVER_DELAUNAY))


def compare_networkx(instance: Instance) -> None:
    matrix, graph = instance.matrix(), nx.Graph()
    rows = matrix.tolist()
    graph.add_weighted_edges_from((u, v, rows[u][v]) for u, v in combinations(range(len(rows)), 2))
    theirs, cycle = measure.fastest(partial(nx.approximation.christofides, graph), runs=1)
    title = f"Christofides on `{instance.name}`"
    start_table(title, "Call", "Time", "Length", "networkx's time over this")
    row("networkx", duration(theirs), f"{matrix[cycle[:-1], cycle[1:]].sum():,}", 1)
    for name, given, target in (
        ("the points", instance.points, OVER_NETWORKX),
        ("the distance matrix", matrix, None),
        ("the networkx graph", graph, None),
    ):
        time, (tour, _) = measure.fastest(partial(christofides, given))
        measure.require_equal(sorted(tour), sorted(cycle[1:]), "networkx")
        length = matrix[tour, np.roll(tour, 1)].sum()
        ratio = at_least(theirs / time, target)
        row(f"`christofides` of {name}", duration(time), f"{length:,}", ratio)


def compare_optimal_tours(folder: Path) -> None:
    lines = (line.split() for line in (folder / "solutions").read_text().splitlines())
    optima = {words[0]: int(words[2]) for words in lines if words}
    instances = {path.stem: read_tsplib(path) for path in folder.glob("*.tsp")}
    columns = "Instance", "Distances", "Time", "Length", "Optimum", "Ratio"
    start_table("Tours beside the published optima", *columns)
    for name, instance in sorted(instances.items(), key=lambda item: len(item[1].labels)):
        time, (_, length) = measure.fastest(partial(tour_instance, instance))
        lengths = f"{length:,}", f"{optima[name]:,}", at_most(length / optima[name], 1.5)
        row(f"`{name}`", instance.kind, duration(time), *lengths)


def shapes(count: int, seed: int) -> dict[str, np.ndarray]:
    rng, rows = np.random.default_rng(seed), np.arange(count)
    square = rng.random((count, 2))
    return {
        "Uniform in a square": square,
        "The same, less one point": square[1:],
        "Uniform in a cube": rng.random((count, 3)),
        "On a line": square[:, :1],
        "Two distant odd clusters": square + 1e6 * (rows < (count // 2 | 1))[:, None],
        "Distant clusters of 101": square + 1e4 * rng.random((count, 2))[rows // 101],
        "Coincident, in 100 places": np.floor(10 * square),
    }


def compare_shapes(size: int, seed: int) -> None:
    sizes = size // 10, size
    start_table("`match_points` by shape", "Points", *(f"{n:,}" for n in sizes), "Growth")
    few, many = (shapes(n, seed) for n in sizes)
    for name in many:
        short, long = (
            measure.fastest(partial(match_points, points[name]))[0] for points in (few, many)
        )
        row(name, duration(short), duration(long), number(long / short))


def main() -> None:
    parser = report.parser(__doc__, workloads=PARTS, size=100_000)
    parser.add_argument("--tsplib", type=Path, help="a folder of .tsp files and their `solutions`")
    options = parser.parse_args()
    if options.tsplib is None and options.workloads != ["shapes"]:
        parser.error("every part but `shapes` needs --tsplib")

    points = np.random.default_rng(options.seed).random((200, 2))
    christofides(points)  # compiles for doubles, and the next line for integers
    christofides(np.rint(1000 * points), "manhattan")
    for part, name, compare in (
        ("complete", "pcb3038", compare_complete_graph),
        ("delaunay", "pla85900", compare_delaunay_graph),
        ("networkx", "pr1002", compare_networkx),
    ):
        if part in options.workloads:
            compare(read_tsplib(options.tsplib / f"{name}.tsp"))
    if "tours" in options.workloads:
        compare_optimal_tours(options.tsplib)
    if "shapes" in options.workloads:
        compare_shapes(options.size, options.seed)


if __name__ == "__main__":
    main()
