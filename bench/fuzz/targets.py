"""What is fuzzed. Each target says whether its input was accepted, and raises only on a fault.

A reader may refuse its input with an error of dynmatch's own. What it accepts must be a matcher
whose proof holds, and goes on holding through updates.
"""

import io
import json
import random
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from bench.fuzz import samples
from dynmatch import DynmatchError, FormatError, Matcher, SnapshotError, WeightError
from dynmatch.cli import protocol
from dynmatch.formats.jsonlines import read_records
from dynmatch.snapshot import envelope
from dynmatch.store import records

_BETWEEN_PAYLOADS = b"\xc1\xc1"  # msgpack never uses this byte for a type


def _exercise(matcher: Matcher) -> None:
    matcher.verify()
    rng, labels = random.Random(len(matcher)), [*matcher.vertices(), *range(-4, 0)]
    for _ in range(8):
        # The input may have weights at the limit, or datetimes for deadlines.
        with suppress(WeightError, FormatError):
            samples.update_at_random(matcher, rng, labels, samples.tied)
    Matcher.loads(matcher.dumps()).verify()


def snapshot(data: bytes) -> bool:
    try:
        matcher = Matcher.loads(data)
    except SnapshotError:
        return False
    _exercise(matcher)
    return True


def sealed_snapshot(data: bytes) -> bool:
    """The input lacks the checksum, and is given the right one."""
    return snapshot(data + envelope.checksum(data))


@cache
def _stores() -> list[tuple[bytes, bytes]]:
    """The sample stores, with identities that are the same in every run."""
    found = []
    for index, (stored, journalled) in enumerate(samples.stores()):
        body, identity = envelope.unseal(stored), b"sample " + bytes([index])
        old, body["store"] = body["store"][0], (identity, body["store"][1])
        found.append((envelope.seal(body), journalled.replace(old, identity)))
    return found


def _chosen_store(data: bytes) -> tuple[bytes, bytes, int]:
    stored, _ = _stores()[sum(data[:1]) % len(_stores())]
    return stored, *envelope.unseal(stored)["store"]


def journal(data: bytes) -> bool:
    """The first byte chooses the snapshot, and the rest is its journal."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, samples.SNAPSHOT).write_bytes(_chosen_store(data)[0])
        Path(folder, samples.JOURNAL).write_bytes(data[1:])
        try:
            matcher = Matcher.open(folder, sync=False)
        except SnapshotError:
            assert Path(folder, samples.JOURNAL).read_bytes() == data[1:]
            return False
        with matcher:
            _exercise(matcher.copy())
    return True


def sealed_journal(data: bytes) -> bool:
    """After the first byte come payloads, which are given the right heads."""
    _, identity, count = _chosen_store(data)
    payloads = enumerate(data[1:].split(_BETWEEN_PAYLOADS), count + 1)
    framed = (records.framed(records.marker_of(identity), *payload) for payload in payloads)
    return journal(data[:1] + records.header(identity) + b"".join(framed))


def _journals() -> list[bytes]:
    return [bytes([index]) + journalled for index, (_, journalled) in enumerate(_stores())]


def _payloads() -> list[bytes]:
    return [
        data[:1]
        + _BETWEEN_PAYLOADS.join(r.payload for r in records.read(data[1:], _chosen_store(data)[1]))
        for data in _journals()
    ]


def lines(data: bytes) -> bool:
    """As `dynmatch run`: each answer is JSON, and a refused line changes nothing."""
    matcher, accepted = Matcher(), True
    try:
        numbered = list(read_records(io.BytesIO(data)))
    except FormatError:
        return False
    for number, record in numbered:
        before = matcher.vertices(), matcher.edges(), matcher.pairs()
        try:
            if isinstance(record, FormatError):
                raise record
            json.loads(protocol.answer(matcher, number, record), parse_int=str)
        except DynmatchError:
            assert (matcher.vertices(), matcher.edges(), matcher.pairs()) == before
            accepted = False
    Matcher.loads(matcher.dumps()).verify()
    return accepted


class Target(NamedTuple):
    run: Callable[[bytes], bool]
    seeds: Callable[[], list[bytes]]


TARGETS = {
    "snapshot": Target(snapshot, samples.snapshots),
    "sealed_snapshot": Target(sealed_snapshot, lambda: [s[:-5] for s in samples.snapshots()]),
    "journal": Target(journal, _journals),
    "sealed_journal": Target(sealed_journal, _payloads),
    "lines": Target(lines, samples.lines),
}


def mutated(data: bytes, rng: random.Random) -> bytes:
    """Change a few bytes, mostly by little: that is what gets past the parsers."""
    result = bytearray(data)
    for _ in range(rng.choice([1, 1, 1, 2, 4])):
        roll, place, other = rng.random(), *(rng.randrange(len(result)) for _ in range(2))
        if roll < 0.5:
            result[place] = (result[place] + rng.choice([-2, -1, 1, 2])) % 256
        elif roll < 0.7:
            near = min(place + rng.randint(1, 4), len(result) - 1)
            result[place], result[near] = result[near], result[place]
        elif roll < 0.9:
            result[place] = rng.choice([0, 0x7F, 0x80, 0xFF, rng.randrange(256)])
        else:
            result[place : place + rng.randrange(4)] = result[other : other + rng.randrange(1, 9)]
    return bytes(result)
