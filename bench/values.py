"""`sparse` with float weights and with string labels, against integers."""

from collections.abc import Callable, Iterator

import numpy as np

from bench import measure, report
from bench.mirror import edges_of
from bench.report import at_most, duration, row, start_table
from bench.workloads import Graph, Update, sparse
from dynmatch import Matcher

FLOAT_TARGET, STRING_TARGET = 2, 1.5


def renamed(updates: Iterator[Update], names: list[str]) -> Iterator[Update]:
    for update in updates:
        update.update({end: names[update[end]] for end in "uv" if end in update})
        if "edges" in update:
            update["edges"] = [[names[neighbor], weight] for neighbor, weight in update["edges"]]
        yield update


def times(
    build: Callable[[], Matcher],
    graph: Graph,
    seed: int,
    seconds: float,
    names: list[str] | None = None,
) -> list[float]:
    result = [measure.fastest(build)[0]]
    for churn in measure.CHURNS.values():
        matcher, updates = build(), churn(graph, seed)
        stream = renamed(updates, names) if names else updates
        result.append(measure.time_stream(matcher, stream, seconds).mean())
    matcher.verify()
    return result


def compare(name: str, ours: list[float], plain: list[float], target: float) -> None:
    pairs = zip(ours, plain, strict=True)
    row(name, *(f"{duration(time)}: {at_most(time / base, target)}" for time, base in pairs))


def main() -> None:
    options = report.parser(__doc__, size=100_000, seconds=1.5).parse_args()
    graph, stream = sparse(options.size, options.seed), (options.seed, options.seconds)

    def from_arrays(weight: np.ndarray) -> list[float]:
        weighted = graph._replace(weight=weight)
        measure.warm_up(weighted)  # the whole graph: its weights decide what is compiled
        return times(lambda: measure.build(weighted), weighted, *stream)

    columns = ["Cold solve", "Mean edge update", "Mean vertex update"]
    start_table("Floats and strings: time, and its ratio to the integer row", "Input", *columns)
    integers = from_arrays(graph.weight)
    row("Arrays, integer weights", *map(duration, integers))
    uniform = np.random.default_rng(options.seed).random(len(graph.u))
    compare("Arrays, floats uniform in 0 to 1", from_arrays(uniform), integers, FLOAT_TARGET)
    compare("Arrays, floats with cents", from_arrays(graph.weight / 100), integers, FLOAT_TARGET)

    # Tuples cannot name an isolated vertex, and the churn would remove one that is not there.
    present, ends = np.unique(np.r_[graph.u, graph.v], return_inverse=True)
    graph = Graph(graph.objective, len(present), *ends.reshape(2, -1), graph.weight)
    edges = edges_of(graph)
    numbered = times(lambda: Matcher(edges), graph, *stream)
    row("Tuples, integer labels", *map(duration, numbered))
    names = [f"player {vertex}" for vertex in range(graph.n)]
    named_edges = [(names[u], names[v], weight) for u, v, weight in edges]
    named = times(lambda: Matcher(named_edges), graph, *stream, names)
    compare("Tuples, string labels", named, numbered, STRING_TARGET)


if __name__ == "__main__":
    main()
