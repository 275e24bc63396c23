"""A trial against a plain update, and all marginal values against one at a time."""

import random
from itertools import islice
from time import perf_counter

from bench import measure, report
from bench.report import at_least, at_most, duration, row, start_table
from bench.workloads import Graph, delaunay, sparse

TRIAL_TARGET, MARGINAL_TARGET = 3, 10
STEPS = {"edge": 20_000, "vertex": 4_000}


def trials(graph: Graph, seed: int) -> None:
    """Each update of a stream is tried on one matcher and made on another, so neither is warm."""
    columns = ["Plain update", "Trial of it", "Ratio"]
    start_table(f"Trials on `sparse`, {graph.n:,} vertices: mean times", "Update", *columns)
    for kind, churn in measure.CHURNS.items():
        plain, tried = measure.build(graph), measure.build(graph)
        calls = [(update.pop("op"), update) for update in islice(churn(graph, seed), STEPS[kind])]
        plain_time = trial_time = 0.0
        for name, update in calls:
            arguments = tuple(update.values())
            for_real, on_trial = getattr(plain, name), getattr(tried, name)
            start = perf_counter()
            for_real(*arguments)
            middle = perf_counter()
            with tried.trial():
                on_trial(*arguments)
            trial_time += perf_counter() - middle
            plain_time += middle - start
            on_trial(*arguments)
        measure.require_equal(tried.exact_weight, plain.exact_weight, "a matcher without trials")
        means = (duration(time / len(calls)) for time in (plain_time, trial_time))
        row(kind.capitalize(), *means, at_most(trial_time / plain_time, TRIAL_TARGET))


def marginal_values(graph: Graph, seed: int, seconds: float) -> None:
    matcher = measure.build(graph)
    together, values = measure.fastest(matcher.marginal_values)
    asked, start = 0, perf_counter()
    for vertex in random.Random(seed).sample(range(graph.n), graph.n):
        measure.require_equal(values[vertex], matcher.marginal_value(vertex), "a trial")
        asked += 1
        if perf_counter() - start > seconds:
            break
    singly = (perf_counter() - start) / asked * graph.n
    columns = ["`marginal_values()`", "Vertex by vertex, scaled up", "Vertices sampled", "Ratio"]
    start_table("Marginal values on `delaunay`", "Vertices", *columns)
    ratio = at_least(singly / together, MARGINAL_TARGET)
    row(f"{graph.n:,}", duration(together), duration(singly), f"{asked:,}", ratio)


def main() -> None:
    options = report.parser(__doc__, size=100_000, seconds=2).parse_args()
    measure.warm_up()
    trials(sparse(options.size, options.seed), options.seed)
    marginal_values(delaunay(options.size // 10, options.seed), options.seed, options.seconds)


if __name__ == "__main__":
    main()
