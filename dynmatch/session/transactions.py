"""Transactions: every update, batch and trial happens wholly or not at all.

The kernel logs what it overwrites, so any failure, an interrupt included, is met by rolling
back. The graph and the pairs then are as before at once. The duals may need a repair, which an
interrupt leaves to the next call that needs them.

A public call comes in by `call`, `update`, `edit_known_edge` or a `Scope`, which pass the gate.
`apply`, `batch` and `trial` are for code that has passed it, or that has a session to itself.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import partial
from itertools import count
from typing import Any, Protocol

import numpy as np

from dynmatch.change import NO_CHANGE, Change
from dynmatch.engine.annex import NO_ANNEX, Annex
from dynmatch.engine.driver import (
    ADDED,
    LOG,
    REMOVED,
    STATS,
    UNSETTLED,
    UPDATES,
    VERTEX_LIMIT,
    WASTEFUL,
    Engine,
    Progress,
)
from dynmatch.engine.image import Contents, compacted
from dynmatch.kernel.memory import CELL, trim_heap
from dynmatch.kernel.state import ABSENT, DONE, FIRST_VERTEX
from dynmatch.session.deadlines import Deadlines
from dynmatch.session.gate import (
    BUSY,
    FREE,
    HELD,
    REPORTING,
    UNSURE,
    Gate,
    Level,
    also_while,
    owned,
)
from dynmatch.session.labels import Labels
from dynmatch.session.members import Members, Undo
from dynmatch.weights.ratios import INT
from dynmatch.weights.scale import Scale

REMOVAL = object()  # in place of a weight, for `Session.edit_known_edge`

_NO_EDGE = 0, ABSENT  # as `Scale.encode` would have it
_revisions = count(1)
FRESH = CELL["fresh"]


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


# A point to roll back to: the lengths of the five logs, then `fractional`, `revision` and `level`.
# A plain tuple, since every update makes one.
Mark = tuple[int, int, int, int, int, bool, int, Level]


class Session(Gate):
    def __init__(self, engine: Engine, labels: Labels, deadlines: Deadlines, fractional: bool):
        self.engine, self.labels, self.deadlines = engine, labels, deadlines
        self.fractional = fractional  # some weight has been of another type than int
        self.journal: Journal | None = None
        self.operations: list[Any] = []  # for the journal
        self.members: Members | None = None  # of a pool
        # A pool's graph is a part of the true one. This repairs, adds the edges that could matter
        # until there are none, and says whether there were any.
        self.complete: Callable[[Session], bool] | None = None
        self._is_incomplete = False  # that has failed for a query, and the batch has gone on
        self.receipt = b""
        self.undoings: list[Undo] = []  # take back the rarer changes; each may be run twice
        self.revision = 0  # with `engine.cells[UPDATES]`, names the present graph
        self.updates = 0  # those that the kernel has not counted
        self.stale_pairs: set[int] | None = None  # for `ranking`, once it is used
        self.caches: dict[str, Any] = {}  # of the queries; emptied when ids or units change
        self._committed: Mark | None = None  # where the last committed transaction began
        self._undoing: Mark | None = None  # where a rollback that has not finished is bound
        super().__init__()

    @classmethod
    def from_contents(cls, contents: Contents, annex: Annex = NO_ANNEX) -> "Session":
        session = cls(*_parts_of(contents), contents.fractional)
        session.adopt_annex(annex)
        return session

    def adopt_annex(self, annex: Annex) -> None:
        self.receipt = annex.receipt
        if annex.roster is not None:
            self.members = Members(annex.roster, self.engine.vertex_column("alive"))

    def annex(self) -> Annex:
        if self.members is None:
            return Annex(None, self.receipt)
        return Annex(self.members.roster(self.engine.vertex_column("alive")), self.receipt)

    def whole(self) -> tuple[Contents, Annex]:
        return self.contents(), self.annex()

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
        return Contents(image, names, free_ids, self.fractional, self.deadlines.in_order())

    def copy(self) -> "Session":
        return Session.from_contents(*self.whole())

    def attach_journal(self, journal: Journal) -> None:
        self.journal = journal

    def attached_journal(self) -> Journal | None:
        return self.journal

    @property
    def version(self) -> tuple[int, int]:
        """Changes with the graph. A rollback brings it back."""
        return self.revision, self.engine.cells[UPDATES]

    @property
    def depth(self) -> int:
        """The number of open batches and trials."""
        return self.level.depth

    @also_while(BUSY, REPORTING)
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
        if self.journal is not None and not self.level.is_what_if:
            self.operations.append(self.journal.encode(operation))

    def start_of_update(self) -> int:
        """Return the place in the kernel's log of the last pairs that a `Change` has told of."""
        level, start = self.level, self.engine.cells[LOG]
        while level.defers:
            level, start = level.mark[-1], level.mark[0]
        return start

    def settle(self) -> None:
        """Bring pairs and duals up to date, for a query."""
        if self.engine.cells[UNSETTLED] or self._is_incomplete:
            self.level.note_repair()
            if self.complete is not None and self.level.defers:
                self._is_incomplete = True
                self.complete(self)
            self._is_incomplete = False
            self.engine.settle(self.engine.cells[LOG])

    def settle_pairs(self) -> Engine:
        """Bring the pairs up to date. Outside a transaction they always are."""
        if self.level.depth:
            self.settle()
        return self.engine

    # Updates

    def edit_known_edge(self, u: Any, v: Any, weight: Any) -> bool:
        """Pass the gate, and try an edge update as one kernel call, with no transaction of its own.

        That does for most: those that leave the proof intact, and those within a batch.
        """
        if self.journal is not None:
            return False
        with self.lock:
            if self.state is not FREE and (self.state is not HELD or self.level not in owned()):
                self.admit()
            try:
                try:
                    try:
                        self.state = BUSY
                        ids = self.labels.ids
                        tail, head = ids[u], ids[v]
                    except (KeyError, TypeError):
                        return False
                    engine, done = self.engine, False
                    scale = engine.scale
                    coded: tuple[int, int] | None
                    if type(weight) is int and abs(weight) <= scale.int_bound:  # spares a call
                        coded = weight * scale.denominator, INT
                    else:
                        coded = _NO_EDGE if weight is REMOVAL else scale.encode(weight)
                    if (
                        coded is not None
                        and (coded[1] <= INT or self.fractional)
                        and tail not in self.deadlines.at
                    ):
                        units, kind = coded
                        number = units if scale.words == 1 else engine.wire(units)
                        if self.resting is FREE:
                            edit = engine.calls.edit_covered_edge
                            done = edit(engine.state, tail, head, number, kind) == DONE
                        elif self.level.defers and kind != ABSENT:
                            self.revision, edit = next(_revisions), engine.calls.edit_edge
                            done = edit(engine.state, tail, head, number, kind, False) == DONE
                            self.updates += done
                    return done
                finally:
                    self.state = self.resting
            except BaseException:
                self.state = self.resting
                raise

    def update(self, edit: Callable[..., None], *args: Any) -> Change:
        """`call(Session.apply, edit, *args)`, written out for speed."""
        with self.lock:
            if self.state is not FREE:
                self.admit()
            try:
                try:
                    self.state = BUSY
                    return self._transact(edit, args)
                finally:
                    self.state = self.resting
            except BaseException:
                self.state = self.resting
                raise

    def apply(self, edit: Callable[..., None], *args: Any) -> Change:
        """Run `edit(self, *args)` as one update."""
        return self._transact(edit, args)

    def _transact(self, edit: Callable[..., None], args: tuple[Any, ...]) -> Change:
        level = self.level
        if self.journal is not None and not level.depth:
            self.journal.begin(self)
        mark = self._mark()
        try:
            try:
                self.revision = next(_revisions)
                edit(self, *args)
                change = NO_CHANGE if level.defers else self._conclude(mark, None)
            except BaseException:
                self._abandon(mark)
                raise
        except BaseException:
            self._abandon(mark)  # again: the interrupt may have come during the first time
            raise
        self.updates += 1
        if not level.depth:
            self._tidy()
        return change

    # Batches and trials

    def batch(self, progress: Progress | None = None) -> AbstractContextManager[None]:
        return self._inner_scope(False, progress)

    def trial(self) -> AbstractContextManager[None]:
        return self._inner_scope(True, None)

    @contextmanager
    def _inner_scope(self, is_trial: bool, progress: Progress | None) -> Iterator[None]:
        """Nobody claims this level. If an interrupt strands it, the next call undoes it."""
        level = self.open_level(is_trial)
        try:
            yield
        except GeneratorExit:  # stranded, and perhaps long ago
            raise
        except BaseException as error:
            self.end_level(level, error, None)
            raise
        self.end_level(level, None, progress)

    def open_level(self, is_trial: bool) -> Level:
        if is_trial:
            self.settle()
        elif self.journal is not None and not self.level.depth:
            self.journal.begin(self)
        self.resting = UNSURE
        self.level = Level(self.level, is_trial, self._mark())
        if is_trial and self.engine.cells[FRESH]:  # within a batch: as if that had ended here
            self.engine.settle(self.engine.cells[LOG], concludes=True)
        return self.level

    def end_level(
        self, level: Level, error: BaseException | None, progress: Progress | None
    ) -> Change:
        """Keep a batch that has met no error, and undo anything else."""
        self.resting, mark, change = UNSURE, level.mark, NO_CHANGE
        try:
            try:
                if level.is_trial or error is not None:
                    self._abandon(mark)
                    self._repair_duals(error)
                    return change
                self.level = mark[-1]
                if not self.level.defers:
                    if level.has_repaired:
                        self.engine.run(self.engine.calls.recall_pairs, mark[0])
                    change = self._conclude(mark, progress)
            except BaseException:
                self._abandon(mark)
                raise
        except BaseException as failure:
            self._abandon(mark)
            self._repair_duals(failure)
            raise
        if not self.level.depth:
            self._tidy()
        return change

    def undo_leftovers(self) -> None:
        if self._undoing is not None:
            self._abandon(self._undoing)
        while self.level.is_left:
            self._abandon(self.level.mark)

    # Committing and rolling back

    def _mark(self) -> Mark:
        return (
            self.engine.cells[LOG],
            len(self.labels.touched),
            len(self.deadlines.log),
            len(self.operations),
            len(self.undoings),
            self.fractional,
            self.revision,
            self.level,
        )

    def _conclude(self, mark: Mark, progress: Progress | None) -> Change:
        """Repair, and commit unless a trial is open."""
        if self.complete is not None and self.complete(self):
            self.engine.run(self.engine.calls.recall_pairs, mark[0])
        engine, change = self.engine, NO_CHANGE
        if progress is not None:
            engine.settle(mark[0], partial(self.during, REPORTING, progress), True)
        elif engine.calls.settle(engine.state, mark[0], True) != DONE:
            engine.settle(mark[0], None, True)
        added, removed = engine.cells[ADDED], engine.cells[REMOVED]
        if added or removed:
            name, names = engine.calls.name_change, self.labels.names
            pairs = (
                name(engine.state, True, names) if added else (),
                name(engine.state, False, names) if removed else (),
            )
            change = tuple.__new__(Change, pairs)
        if not self.level.depth:
            if self.journal is not None and self.operations:
                self.journal.write(self.operations, change, engine.scale)
            self._committed = mark
            self._end_transaction(True)
        return change

    def _end_transaction(self, committed: bool) -> None:
        """Forget the logs. Doing so twice, or in part and then again, does no harm."""
        if self.journal is not None:
            self.journal.end_transaction(committed)
            self.operations = []
        if self.stale_pairs is not None:
            self.stale_pairs.update(self.engine.repartnered(0))
        self.engine.cells[LOG] = 0
        self.labels.end_transaction(self.engine.alive)
        self.deadlines.log.clear()
        self.undoings.clear()

    def _abandon(self, mark: Mark) -> None:
        """Go back to `mark`, however often the user presses Ctrl-C. Doing so twice does no harm."""
        while True:
            try:
                self.resting, self._undoing, self.level = UNSURE, mark, mark[-1]
                if mark is not self._committed:
                    self._roll_back(*mark[:-1])
                if not self.level.depth:
                    self._end_transaction(mark is self._committed)
                self._undoing = None
                return
            except KeyboardInterrupt:
                continue

    def _roll_back(
        self,
        log: int,
        labels: int,
        deadlines: int,
        operations: int,
        undoings: int,
        fractional: bool,
        revision: int,
    ) -> None:
        engine = self.engine
        if self.stale_pairs is not None:
            self.stale_pairs.update(engine.repartnered(log))
        engine.calls.roll_back(engine.state, log)
        if len(self.labels.touched) > labels:
            if engine.capacity < len(self.labels.names):
                engine.refresh_views()  # the tables were moving when this began
            self.labels.sync(engine.alive, labels)
        self.labels.take_back_ids(engine.cells[VERTEX_LIMIT])
        self.deadlines.undo_since(deadlines)
        del self.operations[operations:]
        while len(self.undoings) > undoings:
            self.undoings[-1]()
            self.undoings.pop()
        self.fractional, self.revision = fractional, revision

    def _repair_duals(self, cause: BaseException | None) -> None:
        """After a rollback. The pairs are optimal already, so they stay."""
        if cause is not None and not isinstance(cause, Exception):
            return  # an interrupt is not kept waiting
        if not self.level.defers and self.engine.cells[UNSETTLED]:
            with suppress(MemoryError):
                self.engine.settle(self.engine.cells[LOG])

    # Between transactions

    def _tidy(self) -> None:
        """Give back memory that the graph no longer needs."""
        engine = self.engine
        if engine.cells[WASTEFUL] or self.labels.is_sparse():
            with suppress(MemoryError):
                self._lay_out_afresh()
                del engine
                trim_heap()
        elif self.members is not None and self.members.has_spare_sides():
            with suppress(MemoryError):
                self.adopt_annex(self.annex())
        elif engine.has_grown:
            with suppress(MemoryError):
                engine.release_spare_memory()

    def _lay_out_afresh(self) -> None:
        contents, members = self.contents(), self.members
        if self.labels.is_sparse():
            contents, roster = compacted(contents), self.annex().roster
            members = roster and Members(roster, contents.image.vertices.alive)
        engine, labels, deadlines = _parts_of(contents)
        self.carry_counts(engine)
        self.caches.clear()
        # One call, so that no interrupt can come between them.
        vars(self).update(engine=engine, labels=labels, deadlines=deadlines, members=members)

    def carry_counts(self, engine: Engine) -> None:
        for name in STATS:
            engine.cells[CELL[name]] += self.engine.count(name)


def _parts_of(contents: Contents) -> tuple[Engine, Labels, Deadlines]:
    labels = Labels(contents.names, contents.free_ids)
    return Engine.from_image(contents.image), labels, Deadlines(contents.deadlines)
