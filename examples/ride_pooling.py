"""Pool taxi rides as requests come and go, then save the pool, reload it and check its proof.

python examples/ride_pooling.py
"""

import logging
import random
import tempfile
from collections.abc import Iterator
from itertools import count, islice
from pathlib import Path
from typing import NamedTuple

from dynmatch import Change, Matcher

CITY = 6000  # metres along each side of a grid of streets
WAITING = 20  # a rider leaves once this many later requests have come in

Place = tuple[int, int]


class Ride(NamedTuple):
    start: Place
    goal: Place


def metres(a: Place, b: Place) -> int:
    return abs(a[0] - b[0]) + abs(a[1] - b[1])


def saving(one: Ride, other: Ride) -> int:
    """The metres saved if one taxi picks both riders up and then drops both off."""
    together = min(metres(a.start, b.goal) for a in (one, other) for b in (one, other))
    shared = metres(one.start, other.start) + together + metres(one.goal, other.goal)
    return metres(*one) + metres(*other) - shared


def updates(seed: int) -> Iterator[tuple[int, dict[int, int] | None]]:
    """An endless stream: a new rider with what each possible partner saves, or one who leaves."""
    rng, waiting = random.Random(seed), {}
    for rider in count(1):
        start, goal = ((rng.randrange(CITY), rng.randrange(CITY)) for _ in range(2))
        savings = {other: saving(Ride(start, goal), ride) for other, ride in waiting.items()}
        waiting[rider] = Ride(start, goal)
        yield rider, {other: saved for other, saved in savings.items() if saved > 0}
        if waiting.pop(rider - WAITING, None):
            yield rider - WAITING, None


def apply(pool: Matcher, rider: int, savings: dict[int, int] | None) -> Change:
    return pool.remove_vertex(rider) if savings is None else pool.set_vertex(rider, savings)


def spelled(pairs: tuple) -> str:
    listed = " ".join(f"{min(pair)}+{max(pair)}" for pair in pairs[:3]) or "-"
    return listed + (" ..." if len(pairs) > 3 else "")


def summary(pool: Matcher) -> str:
    return f"{len(pool)} riders wait; {pool.cardinality} shared taxis save {pool.weight:,} m"


def announce_compiling() -> None:
    class Once(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            print("First run: compiling for this machine. Later runs start at once.", flush=True)
            logger.removeHandler(self)

    logger = logging.getLogger("dynmatch.compile")
    logger.setLevel(logging.INFO)
    logger.addHandler(Once())


def main() -> None:
    announce_compiling()
    pool, stream = Matcher(), updates(seed=1)
    for update in islice(stream, 1000):
        apply(pool, *update)
    print(f"After 1,000 updates, {summary(pool)}.\n")

    print(f"{'update':<19}{'new pairs':<29}{'broken pairs':<29}{'m saved':>7}")
    for rider, savings in islice(stream, 8):
        added, removed = apply(pool, rider, savings)
        event = f"rider {rider} {'leaves' if savings is None else 'calls'}"
        print(f"{event:<19}{spelled(added):<29}{spelled(removed):<29}{pool.weight:>7,}")

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "pool.dynmatch")
        pool.save(path)
        reloaded = Matcher.load(path)
        print(f"\nSaved {path.stat().st_size:,} bytes, and reloaded them without solving.")

    for update in islice(stream, 1000):
        if apply(reloaded, *update) != apply(pool, *update):
            raise SystemExit("The reloaded pool answered differently.")
    print("The reloaded pool answered 1,000 more updates exactly as the original did.")
    reloaded.verify()
    print(f"Verified optimal: {summary(reloaded)}.")


if __name__ == "__main__":
    main()
