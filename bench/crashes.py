"""Kill a writer at random moments, and check that its store has lost nothing.

The writer announces each transaction before it starts, and acknowledges it afterwards. The store
must then hold the acknowledged graph and pairs, or those with all of the announced transaction.
"""

import json
import os
import random
import shutil
import signal
import tempfile
import time
import traceback
from collections import Counter
from pathlib import Path
from typing import Any, NoReturn

from bench import report
from dynmatch import Matcher
from dynmatch.store import writer

VERTICES = 60
Edges = dict[frozenset[int], int]


def write_until_killed(directory: Path, pipe: int, seed: float) -> NoReturn:
    def send(*message: Any) -> None:
        os.write(pipe, json.dumps(message).encode() + b"\n")

    rng = random.Random(seed)
    writer.LEAST_ALLOWANCE = 4096  # so that many kills fall in a checkpoint
    try:
        send("opening")
        while True:
            with Matcher.open(directory, sync=rng.random() < 0.5) as matcher:
                for _ in range(rng.randrange(300)):
                    stars = [random_star(rng) for _ in range(rng.choice([1, 1, 1, 5]))]
                    send("updating", stars)
                    if len(stars) == 1:
                        matcher.set_vertex(*stars[0])
                    else:
                        with matcher.batch():
                            for star in stars:
                                matcher.set_vertex(*star)
                    send("idle", matcher.pairs())
                send("closing")
            send("opening")
    finally:
        traceback.print_exc()
        os._exit(1)


def random_star(rng: random.Random) -> tuple[int, list[tuple[int, int]]]:
    vertex, *neighbors = rng.sample(range(VERTICES), rng.randint(2, 8))
    return vertex, [(neighbor, rng.randint(1, 3)) for neighbor in neighbors]


def with_stars(edges: Edges, stars: list[Any]) -> Edges:
    for vertex, star in stars:
        edges = {ends: weight for ends, weight in edges.items() if vertex not in ends}
        edges.update((frozenset((vertex, neighbor)), weight) for neighbor, weight in star)
    return edges


def messages_until_killed(directory: Path, rng: random.Random) -> list[Any]:
    reading, writing = os.pipe()
    seed, lifetime = rng.random(), rng.expovariate(1 / 0.04)
    if (child := os.fork()) == 0:
        write_until_killed(directory, writing, seed)
    os.close(writing)
    with open(reading, "rb") as pipe:
        # Opening takes long enough to catch most kills, unless the clock starts after it.
        first = [pipe.readline() for _ in range(1 if rng.random() < 0.2 else 2)]
        time.sleep(lifetime)
        os.kill(child, signal.SIGKILL)
        if os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) != -signal.SIGKILL:
            raise AssertionError("the writer failed by itself")
        return [json.loads(line) for line in (*first, *pipe)]


def recovered(directory: Path) -> tuple[Edges, set[frozenset[int]]]:
    """Read a copy, so that the next writer finds the files as the kill left them."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(directory, folder, dirs_exist_ok=True)
        with Matcher.open(folder) as matcher:
            matcher.verify()
            edges = {frozenset((u, v)): weight for u, v, weight in matcher.edges()}
            return edges, set(map(frozenset, matcher.pairs()))


def survive(directory: Path, kills: int, seed: int) -> Counter[str]:
    rng, counts = random.Random(seed), Counter[str]()
    edges, pairs = recovered(directory)
    for kill in range(kills):
        announced = None
        for state, *details in messages_until_killed(directory, rng):
            if state == "updating":
                announced = with_stars(edges, details[0])
            elif state == "idle":
                edges, pairs, announced = announced, set(map(frozenset, details[0])), None
                counts["Transactions acknowledged, and found again"] += 1
        counts[f"Kills while {state}"] += 1
        counts["Kills that left a half-written file"] += any(directory.glob(".*"))
        found = recovered(directory)
        if found != (edges, pairs):
            if found[0] != announced:
                raise AssertionError(f"after kill {kill}, the store is not as it was acknowledged")
            counts["Transactions durable, but not yet acknowledged"] += 1
            edges, pairs = found
    return counts


def main() -> None:
    parser = report.parser(__doc__)
    parser.add_argument("--kills", type=int, default=500, help="how many")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        counts = survive(Path(folder), options.kills, options.seed)
    report.start_table(f"{options.kills} times `kill -9`", "", "Count")
    for name, count in sorted(counts.items()):
        report.row(name, f"{count:,}")


if __name__ == "__main__":
    main()
