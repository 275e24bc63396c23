"""Reading a CSV of up to 5 million edges: time and memory for each edge, at several sizes."""

import csv
import resource
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from time import perf_counter

import numpy as np

from bench import report
from bench.report import duration, number, row, start_table
from dynmatch.formats import read_graph

KINDS: dict[str, Callable[[int, int, int], str]] = {
    "integers": lambda u, v, weight: f"{u},{v},{weight}\n",
    "names": lambda u, v, weight: f'"Rider {u}";"Rider {v}";{weight // 100},{weight % 100:02}\n',
}
CENTS = {"integers": 1, "names": 100}  # what turns a weight as read into the integer written


def write_file(path: Path, kind: str, edges: int, seed: int) -> int:
    """A graph of mean degree 10. Returns the sum of its weights."""
    rng, total = np.random.default_rng(seed), 0
    with path.open("w") as file:
        file.write("source,target,weight\n".replace(",", ";" if kind == "names" else ","))
        for done in range(0, edges, 10_000):
            u, v = rng.integers(max(2, edges // 5), size=(2, min(10_000, edges - done))).tolist()
            weights = rng.integers(1, 10**6, len(u)).tolist()
            file.writelines(map(KINDS[kind], u, v, weights))
            total += sum(weights)
    return total


def peak_bytes() -> int:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else peak * 1024


def time_reading(path: Path, kind: str, total: int) -> tuple[float, int]:
    """Seconds, and the growth of the peak memory. Runs in a process of its own."""
    before, start = peak_bytes(), perf_counter()
    graph = read_graph(path)
    seconds, grown = perf_counter() - start, peak_bytes() - before
    if graph.weight.sum() * CENTS[kind] != total:
        raise AssertionError(f"the weights read from {path.name} are not those written")
    return seconds, grown


def time_csv_module(path: Path, kind: str) -> float:
    """Only splitting the rows, with nothing converted or kept."""
    start = perf_counter()
    with path.open(newline="") as file:
        for _ in csv.reader(file, delimiter=";" if kind == "names" else ","):
            pass
    return perf_counter() - start


def main() -> None:
    parser = report.parser(__doc__, workloads=KINDS)
    parser.add_argument("--edges", type=int, default=5_000_000, help="in the largest file")
    options = parser.parse_args()
    for kind in options.workloads:
        columns = ("Edges", "File", "Time", "Time an edge", "Memory an edge", "Over `csv.reader`")
        start_table(f"A CSV of {kind}", *columns)
        for edges in (options.edges // share for share in (8, 4, 2, 1)):
            with (
                tempfile.TemporaryDirectory() as folder,
                ProcessPoolExecutor(1, get_context("spawn")) as process,
            ):
                path = Path(folder, f"{kind}.csv")
                total = write_file(path, kind, edges, options.seed)
                seconds, grown = process.submit(time_reading, path, kind, total).result()
                row(
                    f"{edges:,}",
                    f"{number(path.stat().st_size / 1e6)} MB",
                    duration(seconds),
                    duration(seconds / edges),
                    f"{number(grown / edges)} bytes",
                    number(seconds / time_csv_module(path, kind)),
                )


if __name__ == "__main__":
    main()
