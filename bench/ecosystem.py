"""The networkx drop-in beside networkx and rustworkx, and assignment beside scipy."""

from functools import partial
from time import perf_counter

import networkx as nx
import numpy as np
from scipy.optimize import linear_sum_assignment

import dynmatch
from bench import measure, report, rivals
from bench.report import at_least, duration, number, row, start_table
from bench.workloads import MIN_COST, sparse

TARGETS = {"networkx": 500, "rustworkx": 5}
ROW_UPDATES = 100


def compare_drop_in(size: int, seed: int) -> None:
    """Our time includes the conversion from networkx; the rivals start from their own graphs."""
    graph = sparse(size, seed)
    built = rivals.as_networkx(graph)
    ours, pairs = measure.fastest(partial(dynmatch.max_weight_matching, built), runs=20)
    title = f"`max_weight_matching` on `sparse` at {size:,} vertices"
    start_table(title, "Call", "Time", "Over dynmatch's")
    row("dynmatch, from a networkx graph", duration(ours), 1)
    solvers = {
        "rustworkx": rivals.rustworkx_solver(graph),
        "networkx": rivals.networkx_solver(graph),
    }
    if "dynmatch" in nx.config.backends:  # only once the package is installed
        backend = partial(nx.max_weight_matching, built, backend="dynmatch")
        solvers = {'`backend="dynmatch"`': backend, **solvers}
    for name, solver in solvers.items():
        time, theirs = measure.fastest(solver, runs=20)
        measure.require_equal(rivals.total(graph, pairs), rivals.total(graph, theirs), name)
        row(name, duration(time), at_least(time / ours, TARGETS.get(name)))


def compare_assignment(size: int, seed: int) -> None:
    rng = np.random.default_rng(seed)
    costs = rng.integers(10**6, size=(size, size))

    def time_scipy(matcher: dynmatch.Matcher) -> float:
        time, cells = measure.fastest(partial(linear_sum_assignment, costs))
        measure.require_equal(matcher.exact_weight, costs[cells].sum(), "scipy")
        return time

    build = partial(dynmatch.Matcher.from_biadjacency, costs, objective=MIN_COST)
    cold, matcher = measure.fastest(build)
    scipy_cold = time_scipy(matcher)

    columns, times = [("col", column) for column in range(size)], []
    for changed in rng.integers(size, size=ROW_UPDATES).tolist():
        costs[changed] = rng.integers(10**6, size=size)
        edges = dict(zip(columns, costs[changed].tolist(), strict=True))
        start = perf_counter()
        matcher.set_vertex(("row", changed), edges)
        times.append(perf_counter() - start)

    title = f"Assignment, {size:,} by {size:,}"
    start_table(title, "", "dynmatch", "`linear_sum_assignment`", "scipy's time over ours")
    for name, ours, theirs in (
        ("Cold solve", cold, scipy_cold),
        ("Mean update of one row", float(np.mean(times)), time_scipy(matcher)),
    ):
        row(name, duration(ours), duration(theirs), number(theirs / ours))


def main() -> None:
    options = report.parser(__doc__, size=1000).parse_args()
    measure.warm_up()
    compare_drop_in(options.size, options.seed)
    compare_assignment(options.size, options.seed)


if __name__ == "__main__":
    main()
