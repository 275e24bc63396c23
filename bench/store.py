"""The taxi stream through a store, against the same stream in memory. Set TMPDIR to pick a disk."""

import shutil
import tempfile
import time
from itertools import islice
from pathlib import Path

from bench import report
from bench.report import at_most, duration, number, row, start_table
from bench.workloads import Update, taxi
from dynmatch import Matcher

TARGET = 1.5

Calls = list[tuple[str, Update]]


def seconds_per_update(matcher: Matcher, calls: Calls) -> float:
    start = time.perf_counter()
    for name, arguments in calls:
        getattr(matcher, name)(**arguments)
    return (time.perf_counter() - start) / len(calls)


def through_a_store(calls: Calls, sync: bool) -> tuple[float, float]:
    """Return the time of an update, and of opening what a crash at the end would have left."""
    with tempfile.TemporaryDirectory() as folder:
        with Matcher.open(Path(folder, "store"), sync=sync) as matcher:
            updating = seconds_per_update(matcher, calls)
            crashed = shutil.copytree(Path(folder, "store"), Path(folder, "crashed"))
        start = time.perf_counter()
        with Matcher.open(crashed) as recovered:
            opening = time.perf_counter() - start
            if set(map(frozenset, recovered.pairs())) != set(map(frozenset, matcher.pairs())):
                raise AssertionError("the store has come back with other pairs")
    return updating, opening


def main() -> None:
    parser = report.parser(__doc__)
    parser.add_argument("--updates", type=int, help="stop after this many")
    parser.add_argument("--repeats", type=int, default=5, help="of which the fastest counts")
    options = parser.parse_args()
    calls = [(update.pop("op"), update) for update in islice(taxi(), options.updates)]
    runs = [
        (seconds_per_update(Matcher(), calls), *through_a_store(calls, sync=False))
        for _ in range(options.repeats)
    ]
    in_memory, unsynced, opening = map(min, zip(*runs, strict=True))
    synced, _ = through_a_store(calls, sync=True)
    start_table(f"The taxi stream, {len(calls):,} updates", "", "Time", "Over in memory")
    row("An update in memory", duration(in_memory), "")
    row("With `sync=False`", duration(unsynced), at_most(unsynced / in_memory, TARGET))
    row("With `sync=True`", duration(synced), number(synced / in_memory))
    row("Opening after a crash", duration(opening), "")


if __name__ == "__main__":
    main()
