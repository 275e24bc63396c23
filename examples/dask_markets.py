"""Many independent markets on a Dask cluster, with one worker killed on the way. Needs Dask.

python examples/dask_markets.py

Each market is an actor that holds a durable matcher. Its updates are numbered, and the number is
written in the same transaction as the update. After a crash the router sends the unanswered
update again, and the restored market knows whether it has applied it. On a real cluster, put the
stores where every worker can reach them, on a file system whose locks work.
"""

import logging
import os
import random
import signal
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from distributed import Client, Future, LocalCluster

from dynmatch import Matcher

Update = tuple[Any, ...]  # the name of a `Matcher` update, and then its arguments

ATTEMPTS = 5


class Market:
    """One matcher on a worker. An isolated vertex holds the number of the last update."""

    def __init__(self, store: str) -> None:
        self.matcher = Matcher.open(store)
        self.applied = next((v[1] for v in self.matcher if _is_counter(v)), 0)

    def apply(self, number: int, update: Update) -> int | float:
        """Apply an update unless that has been done, and return the market's total."""
        if number > self.applied:
            with self.matcher.batch():
                getattr(self.matcher, update[0])(*update[1:])
                self.matcher.set_vertex(("applied", number))
                if self.applied:
                    self.matcher.remove_vertex(("applied", self.applied))
            self.applied = number
        return self.matcher.weight

    def last_number(self) -> int:
        return self.applied

    def close(self) -> None:
        self.matcher.close()


def _is_counter(vertex: Any) -> bool:
    return isinstance(vertex, tuple) and vertex[:1] == ("applied",)


class WorkerLost(Exception):
    """A market's worker died before it answered."""


class Router:
    """Sends each update to the actor of its market, and restores the markets of a dead worker."""

    def __init__(self, client: Client, folder: Path, market: type[Market] = Market) -> None:
        self.client, self.folder, self.market = client, folder, market
        self.actors: dict[str, Future] = {}
        self.homes: dict[str, str] = {}  # the address of each market's worker
        self.numbers: dict[str, int] = {}
        self.restored: list[str] = []

    def apply(self, updates: dict[str, Update]) -> dict[str, int | float]:
        """Apply one update to each of some markets, all at once, and return their totals."""
        unknown = {key: () for key in updates if key not in self.numbers}
        self.numbers |= self._call("last_number", unknown)
        for key in updates:
            self.numbers[key] += 1
        return self._call("apply", {key: (self.numbers[key], updates[key]) for key in updates})

    def close(self) -> None:
        self._call("close", dict.fromkeys(self.actors, ()))
        self.actors.clear()

    def _call(self, method: str, calls: dict[str, tuple]) -> dict[str, Any]:
        answers: dict[str, Any] = {}
        for _ in range(ATTEMPTS):
            waiting = [key for key in calls if key not in answers]
            replies = {key: self._send(key, method, calls[key]) for key in waiting}
            for key, reply in replies.items():
                try:
                    answers[key] = self._await(key, reply)
                except WorkerLost:
                    self.actors.pop(key).cancel()
                    self.restored.append(key)
            if len(answers) == len(calls):
                return answers
        raise WorkerLost(f"no answer from {sorted(calls.keys() - answers.keys())}")

    def _send(self, key: str, method: str, arguments: tuple) -> Any:
        """Return the reply to come, or `None` if the worker is gone."""
        if key not in self.actors:
            self.client.wait_for_workers(1)
            workers = sorted(self._workers())
            home = self.homes[key] = workers[zlib.crc32(key.encode()) % len(workers)]
            # Tied to one address, so that Dask does not reopen the store behind the router's back.
            self.actors[key] = self.client.submit(
                self.market, str(self.folder / key), actor=True, pure=False, workers=[home]
            )
        with suppress(WorkerLost, RuntimeError):  # the latter is Dask's word for a lost actor
            return getattr(self._await(key, self.actors[key]), method)(*arguments)
        return None

    def _await(self, key: str, reply: Any) -> Any:
        """Wait for as long as the worker lives: a first call may have to compile."""
        while reply is not None:
            try:
                return reply.result(timeout=0.2)
            except TimeoutError:
                if self.homes[key] not in self._workers():
                    break
            except OSError as error:
                if error.errno is not None:  # the store's own trouble, such as a full disk
                    raise
                break
        raise WorkerLost(key)

    def _workers(self) -> dict[str, int]:
        return self.client.nthreads()


def local_cluster() -> LocalCluster:
    """Two worker processes that listen on loopback only."""
    return LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=logging.CRITICAL,
    )


def trading(market: str) -> Iterator[Update]:
    """Traders arrive with offers to a few others, and leave again."""
    rng, present = random.Random(market), []
    for trader in count():
        partners = rng.sample(present, min(len(present), 4))
        yield "set_vertex", trader, {partner: rng.randint(1, 100) for partner in partners}
        present.append(trader)
        if len(present) > 12:
            yield "remove_vertex", present.pop(rng.randrange(len(present)))


def main() -> None:
    streams = {city: trading(city) for city in ("cairo", "lima", "oslo", "perth", "quito", "rome")}
    expected = {city: Matcher() for city in streams}  # only to check the cluster's answers
    with (
        tempfile.TemporaryDirectory() as folder,
        local_cluster() as cluster,
        Client(cluster) as client,
    ):
        router = Router(client, Path(folder))
        for step in range(1, 41):
            updates = {city: next(stream) for city, stream in streams.items()}
            for city, (name, *arguments) in updates.items():
                getattr(expected[city], name)(*arguments)
            if step == 20:
                victim = router.homes["oslo"]
                os.kill(client.run(os.getpid)[victim], getattr(signal, "SIGKILL", signal.SIGTERM))
                print(f"Killed the worker that holds oslo, before update {step}.")
            totals = router.apply(updates)
            if totals != {city: matcher.weight for city, matcher in expected.items()}:
                raise SystemExit(f"The cluster is wrong after update {step}.")
        router.close()
    print(f"Restored from their stores: {', '.join(sorted(set(router.restored)))}.")
    print(f"All {len(totals)} markets gave the right total after each of {step} updates.")


if __name__ == "__main__":
    main()
