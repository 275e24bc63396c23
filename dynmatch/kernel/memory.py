"""Python's side of the kernel's state: it owns the memory, since the kernel cannot allocate."""

import ctypes
import sys
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dynmatch.compiler.schema import (
    SCALAR,
    TABLE_FIELDS,
    TABLE_WORDS,
    row_layout,
    state_layout,
)
from dynmatch.kernel.staffing import SHARE, SPARE_SLOTS
from dynmatch.kernel.state import POOL_LIMIT, State

LINE = 64  # bytes in a cache line
MOST_ROWS = 2**31 - 1  # indices are stored in 32 bits
FIRST_CAPACITY = 32  # vertices

_LAYOUT = state_layout(State, 1)
# Where a count, or a table's count, is in `Memory.cells`. It is the same at every width.
CELL = {name: field.offset // 8 for name, field in (_LAYOUT.scalars | _LAYOUT.tables).items()}
_WANTED, _CAPACITY, _LOWEST = map(TABLE_FIELDS.index, ("wanted", "capacity", "lowest"))
_PARTS = len(TABLE_FIELDS)

# Tables that need a row for each vertex, and those that grow on demand, with their first sizes.
PER_VERTEX = (
    "vertices", "nodes", "roots", "dirty", "unscanned", "released", "crowded", "removed", "added",
    "scratch", "samples", "crossings", "low", "fresh", "undecided", "band", "reached", "choices",
)  # fmt: skip
WITH_COVER = (*PER_VERTEX, "members", "groups", "pending", "idle")  # if cardinality comes first
ON_DEMAND = {
    "arcs": 512, "buckets": 0, "events": 192, "parked": 64, "log": 128, "staged": 192, "links": 0,
    "later": 16, "twins": 0, "offers": 0, "spare_lists": 32, "pools": POOL_LIMIT, "fronts": 2,
    "given": 0,
}  # fmt: skip
_WRITTEN_FIRST = ("arcs", "buckets", "twins", "staged")  # so they need not be cleared
_NOT_STACKS = ("vertices", "nodes", "spare_lists", "members", "groups", "pools")


def rows_for(first_bye: int) -> int:
    """Return the size of the tables with room for the ids below `first_bye`, and for the byes."""
    return first_bye + SPARE_SLOTS + first_bye // SHARE


def _lowest(table: str, capacity: int) -> int:
    return -(capacity // 2) - 1 if table == "nodes" else 0  # blossoms count down from -1


def _plan(table: str, words: int, capacity: int, start: int) -> tuple[list[int], int]:
    """Place a table at `start`; return its description from `capacity` on, and its end."""
    lowest = _lowest(table, capacity)
    description = [capacity, lowest]
    for part in row_layout(_LAYOUT.tables[table].kind, words).parts:
        description.append(start - lowest * part.itemsize)
        start += -(-(capacity - lowest) * part.itemsize // LINE) * LINE
    return description, start


@cache
def _first_plan(words: int) -> tuple[NDArray[np.int64], NDArray[np.int64], int]:
    """A new header with addresses from 0, which cells are addresses, and the tables' size."""
    header = np.zeros(state_layout(State, words).words, np.int64)
    is_address, end = np.zeros_like(header), 0
    for table, capacity in (
        dict.fromkeys(WITH_COVER, rows_for(FIRST_CAPACITY)) | ON_DEMAND
    ).items():
        description, end = _plan(table, words, capacity, end)
        last = CELL[table] + _CAPACITY + len(description)
        header[CELL[table] + _CAPACITY : last] = description
        is_address[CELL[table] + _PARTS : last] = 1
    return header, is_address, end


def trim_heap() -> None:
    """Have glibc hand freed memory back to the system. It keeps much of it otherwise."""
    if sys.platform == "linux":
        with suppress(AttributeError):  # another C library
            ctypes.CDLL(None).malloc_trim(0)


class _Block:
    """Memory whose pages cost nothing until they are touched."""

    __slots__ = ("address", "bytes", "start")

    def __init__(self, size: int, is_zeroed: bool = True) -> None:
        self.bytes = (np.zeros if is_zeroed else np.empty)(size + LINE, np.uint8)
        self.address: int = self.bytes.ctypes.data
        self.start = -(-self.address // LINE) * LINE


class Memory:
    """One state. Small tables share a block, so that a small graph is quick to set up."""

    def __init__(self, words: int) -> None:
        template, is_address, size = _first_plan(words)
        self.words = words
        self._first_block = _Block(size)
        self._blocks: dict[int, _Block] = {}  # of the tables that have moved, by their address
        self._lent: list[NDArray[Any]] = []
        self._header = template + is_address * self._first_block.start
        self.cells = self._header.data
        self.address: int = self._header.ctypes.data

    def number(self, name: str) -> int:
        cell = state_layout(State, self.words).scalars[name].offset // 8
        return int.from_bytes(self.cells[cell : cell + self.words], "little", signed=True)

    def set_number(self, name: str, value: int) -> None:
        start = state_layout(State, self.words).scalars[name].offset
        data = value.to_bytes(8 * self.words, "little", signed=True)
        self.cells.cast("B")[start : start + len(data)] = data

    def capacity(self, table: str) -> int:
        return self.cells[CELL[table] + _CAPACITY]

    def column(self, table: str, name: str = SCALAR, start: int = 0) -> NDArray[Any]:
        """View one field of a table's rows from `start` on. The view lasts until a `resize`."""
        layout = row_layout(_LAYOUT.tables[table].kind, self.words)
        return self._rows(table, layout.fields[name].part, start)[name]

    def _rows(self, table: str, part: int, start: int) -> NDArray[Any]:
        dtype = row_layout(_LAYOUT.tables[table].kind, self.words).parts[part]
        cell = CELL[table]
        block = self._blocks.get(self.cells[cell + _PARTS], self._first_block)
        offset = self.cells[cell + _PARTS + part] + start * dtype.itemsize - block.address
        return np.ndarray(self.cells[cell + _CAPACITY] - start, dtype, block.bytes, offset)

    def resize(self, table: str, capacity: int, kept: int | None = None) -> None:
        """Move a table, with its rows below `kept`. An interrupt leaves it whole."""
        if capacity > MOST_ROWS:
            raise MemoryError(f"a matcher cannot hold more than {MOST_ROWS:,} {table}")
        cell = CELL[table]
        block = _Block(_plan(table, self.words, capacity, 0)[1], table not in _WRITTEN_FIRST)
        description = _plan(table, self.words, capacity, block.start)[0]
        lowest = self.cells[cell + _LOWEST]
        kept = min(capacity, self.capacity(table) if kept is None else kept)
        for part, address in enumerate(description[2:] if kept > lowest else ()):
            rows = self._rows(table, part, lowest)[: kept - lowest]
            offset = address + lowest * rows.itemsize - block.address
            block.bytes[offset : offset + rows.nbytes] = rows.view(np.uint8)
        former = self.cells[cell + _PARTS]
        self._blocks[description[2]] = block
        self._header[cell + _WANTED : cell + _CAPACITY + len(description)] = [0, *description]
        self._blocks.pop(former, None)

    def lend(self, table: str, columns: Sequence[NDArray[Any]]) -> None:
        """Let the kernel read a table from one array for each field. Few need to be copied."""
        cell, count = CELL[table], len(columns[0])
        parts = row_layout(_LAYOUT.tables[table].kind, self.words).parts
        self._lent = []
        for column, part in zip(columns, parts, strict=True):
            array = np.ascontiguousarray(column, part[0].base)
            assert array.nbytes == count * part.itemsize
            self._lent.append(array if array.flags.aligned else array.copy())
        addresses = [array.ctypes.data for array in self._lent]
        self._header[cell : cell + _PARTS + len(parts)] = [count, 0, count, 0, *addresses]

    def take_back(self, table: str) -> None:
        """Leave a table that was lent empty, and let go of the arrays."""
        cell = CELL[table]
        self._header[cell : cell + _PARTS] = 0
        self._header[cell + _PARTS : cell + TABLE_WORDS] = self._first_block.start
        self._lent = []

    def grant_wishes(self) -> None:
        """Enlarge the tables that the kernel found too small."""
        for table in ON_DEMAND:
            wanted, capacity = self.cells[CELL[table] + _WANTED], self.capacity(table)
            if wanted > capacity:
                ample = min(max(wanted + wanted // 8, capacity + capacity // 2), MOST_ROWS)
                self.resize(table, max(wanted, ample), self.cells[CELL[table]] + 1)

    def copied(self, words: int) -> "Memory":
        """Copy the state, with numbers of as many words or more."""
        copy = Memory(words)
        for name, field in _LAYOUT.scalars.items():
            if field.kind == "number":
                copy.set_number(name, self.number(name))
            else:
                copy.cells[CELL[name]] = self.cells[CELL[name]]
        for table, field in _LAYOUT.tables.items():
            cell, capacity = CELL[table], self.capacity(table)
            if capacity != copy.capacity(table):
                copy.resize(table, capacity, 0)
            copy.cells[cell] = used = self.cells[cell]
            lowest = self.cells[cell + _LOWEST]
            used = capacity - lowest if table in _NOT_STACKS else used
            for name in row_layout(field.kind, words).fields:
                old = self.column(table, name, lowest)[:used]
                new = copy.column(table, name, lowest)[:used]
                if old.ndim == 1:
                    new[:] = old
                else:
                    new[:, : self.words] = old
                    new[:, self.words :] = old[:, -1:] >> 63
        return copy
