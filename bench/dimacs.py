"""Weighted DIMACS graphs, some of them built to be slow for blossom codes, beside LEMON."""

import argparse
from functools import partial
from pathlib import Path

import numpy as np

from bench import lemon, measure
from bench.report import at_least, duration, row, start_table
from bench.workloads import DATA, MAX_WEIGHT, Graph

RUNS = 20  # some take only milliseconds


def read(path: Path) -> Graph:
    lines = [line.split() for line in path.read_text().splitlines()]
    size = next(int(words[2]) for words in lines if words[:1] == ["p"])
    u, v, weight = np.array([words[1:] for words in lines if words[:1] == ["e"]], np.int64).T.copy()
    return Graph(MAX_WEIGHT, size, u - 1, v - 1, weight)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="by default, those of the public data")
    paths = parser.parse_args().files or sorted((DATA / "dimacs").glob("*.edge"))
    if not paths:
        parser.error("name some files, or set DYNMATCH_DATA to the public data")
    measure.warm_up()
    start_table("DIMACS instances", "Instance", "dynmatch", "LEMON", "LEMON's time over ours")
    for path in paths:
        graph = read(path)
        solution = lemon.solve(graph, RUNS)
        ours, matcher = measure.fastest(partial(measure.build, graph), RUNS)
        measure.require_optimum(matcher, solution)
        ratio = at_least(solution.seconds / ours, 1)
        row(path.stem, duration(ours), duration(solution.seconds), ratio)


if __name__ == "__main__":
    main()
