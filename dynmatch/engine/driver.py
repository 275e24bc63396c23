"""Calling the kernel, and granting the memory that it asks for."""

import struct
from collections.abc import Callable, Collection, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dynmatch.cardinality.arrays import maximum_mates
from dynmatch.engine.image import NO_RULES, Blossoms, Byes, Edges, Ids, Image, Rules, Vertices
from dynmatch.kernel.entries import entries_for
from dynmatch.kernel.memory import (
    CELL,
    FIRST_CAPACITY,
    ON_DEMAND,
    PER_VERTEX,
    WITH_COVER,
    Memory,
    rows_for,
)
from dynmatch.kernel.staffing import SHARE
from dynmatch.kernel.state import DONE, FIRST_VERTEX, NO_ROOM, PARTNER, PAUSED
from dynmatch.weights.scale import Scale
from dynmatch.weights.words import Words, pack

Progress = Callable[[int, int], object]

LOG, REMOVED, ADDED, UPDATES = CELL["log"], CELL["removed"], CELL["added"], CELL["updates"]
UNSETTLED, WASTEFUL, VERTEX_LIMIT = CELL["unsettled"], CELL["wasteful"], CELL["vertex_limit"]
FIRST_BYE = CELL["first_bye"]
STATS = (
    "updates", "searches", "restarts", "scanned_vertices", "scanned_edges", "augmentations",
    "shrinks", "nestings", "expansions", "byes",
)  # fmt: skip
_FEW_ROWS = 8192  # not worth giving back
_SLICE = 2**16  # edges that stay in the cache, if they must be converted

EAGER = False  # for tests: see `State.is_eager`


class Engine:
    """One kernel state, at one scale."""

    def __init__(self, scale: Scale, memory: Memory) -> None:
        self.scale, self.memory = scale, memory
        self.calls = entries_for(scale.words)
        self.state, self.cells = memory.address, memory.cells
        self.has_grown = False
        memory.set_number("never", 1 << (64 * scale.words - 2))
        self.refresh_views()

    # Making engines

    @classmethod
    def _blank(cls, scale: Scale, vertex_limit: int, rules: Rules, byes: int = 0) -> "Engine":
        memory, objective = Memory(scale.words), scale.objective
        first_bye = max(vertex_limit + vertex_limit // 16 + 1, SHARE * byes, FIRST_CAPACITY)
        if first_bye > FIRST_CAPACITY:
            for table in _per_vertex(scale):
                memory.resize(table, rows_for(first_bye), 0)
        memory.cells[FIRST_BYE], memory.cells[CELL["bye_limit"]] = first_bye, first_bye + byes
        memory.cells[CELL["by_cover"]] = rules.leave_all_to_cover(objective)
        memory.cells[CELL["is_eager"]] = EAGER
        memory.cells[CELL["sign"]] = objective.sign
        memory.cells[CELL["maximises" if objective.sign > 0 else "minimises"]] = -objective.weighted
        memory.cells[CELL["vertex_limit"]] = memory.cells[CELL["lowest_head"]] = vertex_limit
        memory.set_number("least_floor", -scale.offset)
        memory.set_number("floor", rules.toll - scale.offset)
        if rules != NO_RULES:
            memory.set_number("cost", rules.cost)
            memory.cells[CELL["cost_kind"]] = rules.cost_kind
            memory.cells[CELL["has_limit"]] = rules.most_pairs is not None
            memory.cells[CELL["most_pairs"]] = rules.most_pairs or 0
        return cls(scale, memory)

    @classmethod
    def solved(
        cls,
        scale: Scale,
        vertex_limit: int,
        edges: Edges,
        progress: Progress | None = None,
        vertices: Vertices | None = None,
        rules: Rules = NO_RULES,
        shift: int = 0,
    ) -> "Engine":
        """Solve from cold. Of `vertices`, if given, the duals and mates are ignored."""
        engine = cls._blank(scale, vertex_limit, rules._replace(toll=0))
        if vertices is None:
            engine.memory.column("vertices", "alive")[FIRST_VERTEX:vertex_limit] = True
        else:
            engine._write(vertices._replace(mate=0 * vertices.mate, pool=0 * vertices.pool))
        engine._file(edges, shift)
        if rules.leave_all_to_cover(scale.objective) and len(edges.tail):
            tails, heads = (ends.astype(np.int32) + shift for ends in edges[:2])
            present = edges.kind >= 0
            if vertices is not None:
                present &= (vertices.pin[tails] == 0) & (vertices.pin[heads] == 0)
            mates = maximum_mates(vertex_limit, tails[present], heads[present])
            engine.memory.column("vertices", "mate")[:vertex_limit] = np.maximum(mates, 0)
        engine.calls.load(engine.state, False)
        engine.settle(0, progress, concludes=True)
        return engine._ready()

    @classmethod
    def from_image(cls, image: Image) -> "Engine":
        """Take up a state, which must be valid, without any search."""
        scale, vertices, edges, blossoms, byes, doubt, cover, rules = image
        limit = len(vertices.alive)
        if cover is None and rules.leave_all_to_cover(scale.objective):  # format 1 had duals
            return cls.solved(scale, limit, edges, vertices=vertices)
        engine = cls._blank(scale, limit, rules, len(byes.mate))
        memory, first_bye = engine.memory, engine.cells[FIRST_BYE]
        engine._write(vertices._replace(mate=_shifted(vertices.mate, limit, first_bye)))
        engine._write(byes, first_bye)
        engine.cells[CELL["doubt"]] = doubt
        if cover is not None:
            memory.column("members", "group")[:limit] = cover
            engine.cells[CELL["has_cover"]] = True
        engine._file(edges)
        if count := len(blossoms.child):
            memory.resize("links", count, 0)
            engine.cells[CELL["links"]] = count
            for name in ("child", "tail", "head"):
                memory.column("links", name)[:] = _shifted(
                    getattr(blossoms, name), limit, first_bye
                )
            last = np.cumsum(blossoms.length) - 1
            memory.column("links", "is_last")[last] = True
            memory.column("links", "half_dual")[last] = blossoms.half_dual
        engine.calls.load(engine.state, True)
        return engine._ready()

    def _write(self, rows: Vertices | Byes, start: int = 0) -> None:
        for name, values in zip(rows._fields, rows, strict=True):
            self.memory.column("vertices", name, start)[: len(rows.mate)] = values

    def _file(self, edges: Edges, shift: int = 0) -> None:
        """Build the lists from the edges, with `shift` added to their ends."""
        count = len(edges.tail)
        for is_counted in (False, True):
            for start in range(0, max(count, 1), _SLICE):
                if not is_counted or count > _SLICE:  # else they are still lent
                    self.memory.lend("given", [column[start : start + _SLICE] for column in edges])
                self.run(self.calls.file_given if is_counted else self.calls.count_given, shift)
        self.memory.take_back("given")

    def _ready(self) -> "Engine":
        self.cells[CELL["logging"]] = True
        self.release_spare_memory()
        if self.memory.capacity("later") > _FEW_ROWS:  # updates need far less than a cold solve
            self.memory.resize("later", ON_DEMAND["later"], 0)
        return self

    def copy(self) -> "Engine":
        return Engine(self.scale, self.memory.copied(self.scale.words))

    def rescaled(self, scale: Scale) -> "Engine":
        """Return a copy at a scale that includes this one's. Takes linear time."""
        self.calls.fold_shifts(self.state)
        engine = Engine(scale, self.memory.copied(scale.words))
        factor = scale.denominator // self.scale.denominator
        engine.calls.rescale(engine.state, engine.wire(factor), engine.wire(-scale.offset))
        return engine

    # Memory

    def refresh_views(self) -> None:
        """Look the tables up again that single updates read and write."""
        column = self.memory.column
        self.partners = column("vertices", "partner").data
        self.alive = column("vertices", "alive").data
        self._forget_staging()
        self.capacity = self.cells[FIRST_BYE] - 1

    def _forget_staging(self) -> None:
        self._staging: tuple[memoryview, ...] = ()  # set when first needed

    def make_room(self, vertex_limit: int) -> None:
        first_bye = max(vertex_limit + 1, self.cells[FIRST_BYE] * 3 // 2)
        for table in _per_vertex(self.scale):
            self.memory.resize(table, max(rows_for(first_bye), self.memory.capacity(table)))
        self.calls.move_byes(self.state, first_bye)
        self.refresh_views()

    def release_spare_memory(self) -> None:
        """Between updates, give back what a large one needed."""
        self._forget_staging()
        usual = max(4 * self.capacity, self.count("edge_count") // 4)
        for table in ("events", "later", "parked", "log", "staged", "links"):
            self.cells[CELL[table]] = 0
            if self.memory.capacity(table) > max(usual * (table != "links"), _FEW_ROWS):
                self.memory.resize(table, ON_DEMAND[table], 0)
        self.has_grown = False

    def run(self, call: Callable[..., int], *args: Any) -> int:
        """Call the kernel until it has finished, and return its answer."""
        while (status := call(self.state, *args)) == NO_ROOM or status == PAUSED:
            self._grant_wishes()
        return status

    def _grant_wishes(self) -> None:
        self._forget_staging()
        self.has_grown = True
        self.memory.grant_wishes()

    # Updates

    def wire(self, number: int) -> int | bytes:
        """A number as the kernel takes it."""
        words = self.scale.words
        return number if words == 1 else number.to_bytes(8 * words, "little", signed=True)

    def _make_staging_room(self, count: int) -> None:
        if count > self.memory.capacity("staged"):
            self._forget_staging()
            self.has_grown = True
            self.memory.resize("staged", count + count // 8, 0)

    def _staged(self, count: int) -> Edges:
        """Return a view of room for so many edges."""
        self._make_staging_room(count)
        return Edges._make(self.memory.column("staged", name)[:count] for name in Edges._fields)

    def stage(self, edges: Edges) -> None:
        count = len(edges.tail)
        tails, heads, weights, kinds = self._staged(count)
        tails[:], heads[:], weights[:], kinds[:] = edges
        self.cells[CELL["staged"]], self.cells[CELL["next_staged"]] = count, 0

    def stage_star(self, heads: Sequence[int], units: Collection[int], kinds: bytes) -> None:
        """Stage the edges of one vertex. For a few of them, `struct` is much quicker than numpy."""
        count = len(heads)
        if not self._staging or count > len(self._staging[2]):
            self._make_staging_room(count)
            columns = (self.memory.column("staged", name) for name in ("head", "weight", "kind"))
            self._staging = tuple(column.data.cast("B") for column in columns)
        to_heads, to_weights, to_kinds = self._staging
        struct.pack_into(f"{count}i", to_heads, 0, *heads)
        if self.scale.words == 1:
            struct.pack_into(f"{count}q", to_weights, 0, *units)
        else:
            to_weights[: 8 * self.scale.words * count] = pack(units, self.scale.words)
        to_kinds[:count] = kinds

    def stage_plain_star(self, vertex: int, pairs: tuple[Any, ...], ids: dict[Any, int]) -> bool:
        """Stage a vertex's `(label, weight)` pairs if nothing about them needs a second look."""
        scale, stage = self.scale, self.calls.stage_plain_star
        if scale.words > 1 or scale.denominator > 1:
            return False
        try:
            return stage(self.state, vertex, pairs, len(pairs), ids, scale.int_bound)
        except (KeyError, TypeError, ValueError, OverflowError):
            return False

    def settle(self, mark: int, progress: Progress | None = None, concludes: bool = False) -> None:
        """Repair; the kernel then holds the change of pairs since `mark` in the log."""
        cells, before, total = self.cells, self.cells[CELL["augmentations"]], 1
        while (status := self.calls.settle(self.state, mark, concludes)) != DONE:
            if status == NO_ROOM:
                self._grant_wishes()
            elif progress is not None:
                total = max(total, cells[CELL["roots"]])
                progress(min(cells[CELL["augmentations"]] - before, total - 1), total)
        if progress is not None:
            progress(total, total)

    def concluded(self) -> "Engine":
        """Return a settled engine whose favourites are its partners: this one, or a copy."""
        column = self.vertex_column
        if not self.count("fresh") or np.array_equal(column("favourite"), column("partner")):
            return self
        engine = self.copy()
        engine.settle(engine.cells[LOG], concludes=True)
        return engine

    def without_bye(self) -> "Engine":
        """Return an engine whose duals prove the optimum by themselves: this one, or a copy."""
        engine = self.concluded()  # which may hire byes
        if engine.count("bye_limit") == engine.count("first_bye") and not engine.count("by_cover"):
            return engine
        engine = engine.copy()
        engine.calls.rely_on_duals(engine.state)
        engine.settle(engine.cells[LOG], concludes=True)
        return engine

    # Reading

    def count(self, name: str) -> int:
        return self.cells[CELL[name]]

    def rules(self) -> Rules:
        number, most_pairs = self.memory.number, self.count("most_pairs")
        return Rules(
            number("cost"),
            self.count("cost_kind"),
            most_pairs if self.count("has_limit") else None,
            number("floor") - number("least_floor"),
        )

    def vertex_column(self, name: str) -> NDArray[Any]:
        return self.memory.column("vertices", name)[: self.cells[CELL["vertex_limit"]]]

    def arc_weight(self, arc: int) -> tuple[int, int]:
        """Return an arc's weight in units, and its kind."""
        kind = self.calls.fetch_weight(self.state, arc)
        return self.memory.number("fetched"), kind

    def arcs(self, first: int, count: int) -> tuple[NDArray[np.int32], Words, NDArray[np.int8]]:
        """View the heads, weights and kinds of some consecutive arcs."""
        column = self.memory.column
        return (
            column("arcs", "head", first)[:count],
            column("arcs", "weight", first)[:count],
            column("arcs", "kind", first)[:count],
        )

    def repartnered(self, mark: int) -> list[int]:
        """List the vertices whose partner or pair's weight has been set since `mark` in the log."""
        column, end = self.memory.column, self.cells[LOG]
        is_about_partner = column("log", "subject")[mark:end] == PARTNER
        return column("log", "vertex")[mark:end][is_about_partner].tolist()

    def edges(self, with_duals: bool = False) -> Edges:
        self.run(self.calls.dump, with_duals)
        count = self.count("staged")
        edges = self._staged(count)
        if count <= 2048:
            return Edges._make(column.copy() for column in edges)
        self._forget_staging()
        self.memory.resize("staged", ON_DEMAND["staged"], 0)  # the views keep the old block
        return edges

    def image(self, vertex_limit: int) -> Image:
        """Flatten a settled state, over the ids below `vertex_limit`."""
        if (engine := self.concluded()) is not self:
            return engine.image(vertex_limit)
        edges, column = self.edges(with_duals=True), self.memory.column
        vertices = Vertices(
            *(column("vertices", n)[:vertex_limit].copy() for n in Vertices._fields)
        )
        first_bye, bye_count = (
            self.cells[FIRST_BYE],
            self.count("bye_limit") - self.cells[FIRST_BYE],
        )
        byes = Byes(*(column("vertices", n, first_bye)[:bye_count].copy() for n in Byes._fields))
        vertices = vertices._replace(mate=_shifted(vertices.mate, first_bye, vertex_limit))
        vertices.dual[~vertices.alive | (vertices.pin != 0)] = byes.dual[byes.pool == 0] = 0
        count = self.count("links")
        last = np.flatnonzero(column("links", "is_last")[:count])
        links = (column("links", name)[:count].copy() for name in ("child", "tail", "head"))
        blossoms = Blossoms(
            np.diff(last, prepend=-1).astype(np.int32),
            column("links", "half_dual")[last],
            *(_shifted(ids, first_bye, vertex_limit) for ids in links),
        )
        groups = column("members", "group")[:vertex_limit]
        cover = _numbered(groups) if self.count("has_cover") else None
        if self.count("by_cover"):
            vertices.dual[:] = 0
        return Image(
            self.scale, vertices, edges, blossoms, byes, self.count("doubt"), cover, self.rules()
        )


def _per_vertex(scale: Scale) -> tuple[str, ...]:
    return WITH_COVER if scale.objective.cardinality_first else PER_VERTEX


def _shifted(ids: Ids, first_bye: int, new_first_bye: int) -> Ids:
    """An image has its byes right after the vertices, and the kernel after their room."""
    return np.where(ids < first_bye, ids, ids + (new_first_bye - first_bye))


def _numbered(groups: Ids) -> Ids:
    """Number the groups by their first vertices. Id 0 is in the barrier, so that stays 0."""
    _, firsts, inverse = np.unique(groups, return_index=True, return_inverse=True)
    return firsts.argsort().argsort().astype(np.int32)[inverse]
