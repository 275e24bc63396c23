"""Saving and loading `sparse`, against our own cold solve."""

import tempfile
from pathlib import Path

from bench import measure, report
from bench.report import at_most, duration, number, row, start_table
from bench.workloads import sparse
from dynmatch import Matcher

TARGET = 0.5


def main() -> None:
    options = report.parser(__doc__, size=100_000).parse_args()
    Matcher.loads(measure.build(sparse(200)).dumps())  # compiles
    graph = sparse(options.size, options.seed)
    cold, matcher = measure.fastest(lambda: measure.build(graph))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "sparse.dynmatch")
        saving, _ = measure.fastest(lambda: matcher.save(path))
        loading, loaded = measure.fastest(lambda: Matcher.load(path))
        megabytes = path.stat().st_size / 1e6
    measure.require_equal(matcher.exact_weight, loaded.exact_weight, "its snapshot")
    start_table(f"A snapshot of {number(megabytes)} MB", "", "Time", "Over the cold solve")
    row("Cold solve", duration(cold), "")
    row("`save`", duration(saving), at_most(saving / cold, TARGET))
    row("`load`", duration(loading), at_most(loading / cold, TARGET))


if __name__ == "__main__":
    main()
