"""Transactions: every update, batch and trial happens wholly or not at all.

The kernel logs what it overwrites, so any failure, an interrupt included, is met by rolling
back. The graph and the pairs then are as before at once. The duals may need a repair, which an
interrupt leaves to the next call that needs them.
"""

import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from operator import itemgetter
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from dynmatch.change import NO_CHANGE, Change, Pair
from dynmatch.deadlines import Deadlines
from dynmatch.engine import (
    ADDED,
    LOG,
    REMOVED,
    STATS,
    UNSETTLED,
    UPDATES,
    WASTEFUL,
    Engine,
    Progress,
)
from dynmatch.image import Contents, compacted
from dynmatch.kernel.memory import CELL
from dynmatch.kernel.state import FIRST_VERTEX
from dynmatch.labels import Labels
from dynmatch.scale import Scale

_revisions = count(1)
_new_change = tuple.__new__


class Journal(Protocol):
    """What a durable store does for a session."""

    def begin(self, session: "Session") -> None:
        """Refuse a transaction, or do what is due before it, such as a checkpoint."""

    def encode(self, operation: tuple[Any, ...]) -> Any:
        """Prepare an update for `write`, or refuse it. Called within the update's transaction."""

    def write(self, operations: list[Any], change: Change, scale: Scale) -> None:
        """Put a transaction on disk."""

    def end_transaction(self, committed: bool) -> None:
        """Keep or take back whatever `write` wrote. May be called more than once."""


class Mark(NamedTuple):
    """A point in a transaction to roll back to."""

    log: int
    labels: int
    deadlines: int
    operations: int
    fractional: bool
    revision: int


class Batch:
    """What `Matcher.batch` yields. Once the batch is over, `change` is its net change."""

    __slots__ = ("change",)

    def __init__(self) -> None:
        self.change = NO_CHANGE


class Session:
    def __init__(self, engine: Engine, labels: Labels, deadlines: Deadlines, fractional: bool):
        self.lock = threading.RLock()
        self.engine, self.labels, self.deadlines = engine, labels, deadlines
        self.fractional = fractional  # some weight has been of another type than int
        self.journal: Journal | None = None
        self.operations: list[Any] = []  # for the journal
        self.depth = 0  # of open batches and trials
        self.trials = 0  # how many of those are trials
        self.deferring = False  # the innermost one is a batch
        self.publications = 0  # counts the repairs that ran while a transaction was open
        self.revision = 0  # with `engine.cells[UPDATES]`, names the present graph
        self.updates = 0  # those that the kernel has not counted
        self.stale_pairs: set[int] | None = None  # for `ranking`, once it is used
        self.caches: dict[str, Any] = {}  # of the queries; emptied when ids or units change
        self._committed = False

    @classmethod
    def from_contents(cls, contents: Contents) -> "Session":
        return cls(*_parts_of(contents), contents.fractional)

    def contents(self) -> Contents:
        self.settle()
        image = self.engine.image(len(self.labels.names))
        names, free_ids = list(self.labels.names), list(self.labels.free_ids)
        if len(self.labels.ids) + len(free_ids) + FIRST_VERTEX < len(names):
            # An open transaction holds some ids back, or an interrupt has mislaid one.
            unused = np.flatnonzero(~image.vertices.alive)[FIRST_VERTEX:]
            held = np.setdiff1d(unused, free_ids).tolist()
            free_ids[:0] = held
            for vertex in held:
                names[vertex] = None
        return Contents(image, names, free_ids, self.fractional, list(self.deadlines.in_order()))

    @property
    def version(self) -> tuple[int, int]:
        """Changes with the graph. A rollback brings it back."""
        return self.revision, self.engine.cells[UPDATES]

    def stats(self) -> dict[str, int]:
        counts = {name: self.engine.count(name) for name in STATS}
        counts["updates"] += self.updates
        return counts

    # What updates need

    def adopt_scale(self, scale: Scale) -> None:
        """Move to a scale that includes the present one."""
        old = self.engine.scale
        if (scale.denominator, scale.offset, scale.words) == (
            old.denominator, old.offset, old.words,
        ):  # fmt: skip
            self.engine.scale = scale
        else:
            self.caches.clear()
            self.engine = self.engine.rescaled(scale)

    def make_room(self) -> None:
        """Fit the engine to the ids that the labels have given out."""
        limit = len(self.labels.names)
        if limit > self.engine.scale.vertex_bound:
            self.adopt_scale(self.engine.scale.including((), limit))
        if limit > self.engine.capacity:
            self.engine.make_room(limit)

    def note(self, *operation: Any) -> None:
        """Tell the journal of an update. Call this only if there is a journal."""
        if self.journal is not None and not self.trials:
            self.operations.append(self.journal.encode(operation))

    def settle(self) -> None:
        """Bring pairs and duals up to date, for a query."""
        if self.engine.cells[UNSETTLED]:
            self.publications += 1
            self.engine.settle(self.engine.cells[LOG])

    def settle_pairs(self) -> Engine:
        """Bring the pairs up to date. Outside a transaction they always are."""
        if self.depth:
            self.settle()
        return self.engine

    # Transactions

    def apply(self, edit: Callable[..., None], *args: Any) -> Change:
        """Run `edit(self, *args)` as one update. The caller holds the lock."""
        if self.depth:
            return self._apply_within(edit, args)
        if self.journal is not None:
            self.journal.begin(self)
        fractional, revision = self.fractional, self.revision
        try:
            self._committed = False
            self.revision = next(_revisions)
            edit(self, *args)
            change = self._commit(None)
        except BaseException:
            self._abort(Mark(0, 0, 0, 0, fractional, revision))
            raise
        self.updates += 1
        self._tidy()
        return change

    def _apply_within(self, edit: Callable[..., None], args: tuple[Any, ...]) -> Change:
        mark = self._mark()
        try:
            self.revision = next(_revisions)
            edit(self, *args)
            change = NO_CHANGE if self.deferring else self._change_since(mark.log, None)
        except BaseException:
            _insist(self._roll_back, mark)
            raise
        self.updates += 1
        return change

    @contextmanager
    def batch(self, progress: Progress | None = None) -> Iterator[Batch]:
        with self.lock:
            if self.journal is not None and not self.depth:
                self.journal.begin(self)
            batch, mark, publications = Batch(), self._mark(), self.publications
            depth, deferring = self.depth, self.deferring
            try:
                self._committed = False
                self.depth, self.deferring = depth + 1, True
                yield batch
                if not deferring and publications != self.publications:
                    self.engine.run(self.engine.calls.recall_pairs, mark.log)
                if depth == 0:
                    batch.change = self._commit(progress)
                elif not deferring:
                    batch.change = self._change_since(mark.log, progress)
                self.depth, self.deferring = depth, deferring
            except BaseException as error:
                self.depth, self.deferring = depth, deferring
                self._give_up(mark, isinstance(error, Exception) and not deferring)
                raise
            if depth == 0:
                self._tidy()

    @contextmanager
    def trial(self) -> Iterator[None]:
        with self.lock:
            self.settle()
            mark, scope = self._mark(), (self.depth, self.trials, self.deferring)
            publications = self.publications
            try:
                self._committed = False
                self.depth, self.trials, self.deferring = self.depth + 1, self.trials + 1, False
                yield
                self.depth, self.trials, self.deferring = scope
                self._give_up(mark, True)
            except BaseException as error:
                self.depth, self.trials, self.deferring = scope
                self._give_up(mark, isinstance(error, Exception))
                raise
            self.publications = publications

    def _mark(self) -> Mark:
        return Mark(
            self.engine.cells[LOG],
            len(self.labels.touched),
            len(self.deadlines.log),
            len(self.operations),
            self.fractional,
            self.revision,
        )

    def _change_since(self, mark: int, progress: Progress | None) -> Change:
        engine = self.engine
        if progress is not None or engine.calls.settle(engine.state, mark):
            engine.settle(mark, progress)
        added, removed = engine.cells[ADDED], engine.cells[REMOVED]
        if not added and not removed:
            return NO_CHANGE
        names = self.labels.names
        return _new_change(
            Change, (_named(engine.added, added, names), _named(engine.removed, removed, names))
        )

    def _commit(self, progress: Progress | None) -> Change:
        change = self._change_since(0, progress)
        if self.journal is not None and self.operations:
            self.journal.write(self.operations, change, self.engine.scale)
        self._committed = True
        self._end_transaction()
        return change

    def _end_transaction(self) -> None:
        """Forget the logs. Doing so twice, or in part and then again, does no harm."""
        if self.journal is not None:
            self.journal.end_transaction(self._committed)
            self.operations = []
        if self.stale_pairs is not None:
            self.stale_pairs.update(self.engine.repartnered(0))
        self.engine.cells[LOG] = 0
        self.labels.end_transaction()
        self.deadlines.log.clear()

    def _roll_back(self, mark: Mark) -> None:
        engine = self.engine
        if self.stale_pairs is not None:
            self.stale_pairs.update(engine.repartnered(mark.log))
        engine.calls.roll_back(engine.state, mark.log)
        if engine.capacity < len(self.labels.names):
            engine.refresh_views()  # the tables were moving when this began
        self.labels.sync(engine.alive, mark.labels)
        self.deadlines.undo_since(mark.deadlines)
        del self.operations[mark.operations :]
        self.fractional, self.revision = mark.fractional, mark.revision

    def _abort(self, mark: Mark) -> None:
        if not self._committed:
            _insist(self._roll_back, mark)
        _insist(self._end_transaction)

    def _give_up(self, mark: Mark, repair: bool) -> None:
        """Leave a batch or trial as if it had not been."""
        if self.depth:
            _insist(self._roll_back, mark)
        else:
            self._abort(mark)
        if repair and self.engine.cells[UNSETTLED]:
            with suppress(MemoryError):
                self.engine.settle(self.engine.cells[LOG])

    def _tidy(self) -> None:
        """Between transactions, give back memory that the graph no longer needs."""
        engine, labels = self.engine, self.labels
        sparse = len(labels.names) > 4 * len(labels.ids) + 1024
        if sparse or engine.cells[WASTEFUL]:
            with suppress(MemoryError):
                self.replace(compacted(self.contents()) if sparse else self.contents())
        elif engine.has_grown:
            with suppress(MemoryError):
                engine.release_spare_memory()

    def replace(self, contents: Contents) -> None:
        """Lay the same graph and pairs out afresh."""
        engine, labels, deadlines = _parts_of(contents)
        self.carry_counts(engine)
        self.caches.clear()
        # One call, so that no interrupt can come between the three.
        vars(self).update(engine=engine, labels=labels, deadlines=deadlines)

    def carry_counts(self, engine: Engine) -> None:
        for name in STATS:
            engine.cells[CELL[name]] += self.engine.count(name)


def _parts_of(contents: Contents) -> tuple[Engine, Labels, Deadlines]:
    labels = Labels(contents.names, contents.free_ids)
    return Engine.from_image(contents.image), labels, Deadlines(contents.deadlines)


def _named(packed: NDArray[np.int64], count: int, names: list[Hashable]) -> tuple[Pair, ...]:
    """Name pairs of ids that are packed as `lower << 32 | higher`, in the order of their ids."""
    if count == 0:
        return ()
    if count == 1:
        pair = packed.item(0)
        return ((names[pair >> 32], names[pair & 0xFFFFFFFF]),)
    packed = packed[:count]
    packed.sort()
    ends = itemgetter(*packed.view(np.int32).tolist())(names)  # no Python loop: paths get long
    return tuple(zip(ends[1::2], ends[::2], strict=True))


def _insist(step: Callable[..., None], *args: Any) -> None:
    """Finish a step of cleaning up, however often the user presses Ctrl-C."""
    while True:
        with suppress(KeyboardInterrupt):
            return step(*args)
