"""One translation must serve every width, with that width's layout and arithmetic."""

import gc

import numpy as np
import pytest

from dynmatch.compiler import disk, jit, widths
from dynmatch.compiler.entries import Entries
from dynmatch.compiler.number import half
from dynmatch.compiler.routines import routine
from dynmatch.compiler.schema import (
    TABLE_FIELDS,
    Id,
    Number,
    Table,
    row_layout,
    state_layout,
)
from dynmatch.compiler.tables import RowType
from dynmatch.compiler.translation import translate


class Account:
    owner: Id
    first: Number
    second: Number


class Bank:
    accounts: Table[Account]
    low: Number
    high: Number


@routine
def negated(count):
    return -count


@routine
def split(account, count):
    return half(account.first) + negated(count), account.second * account.owner


def settle(bank: Bank, index: int, extra: Number) -> int:
    low, high = split(bank.accounts[index], 3)
    bank.low, bank.high = low, high + extra
    return bank.accounts[index].owner


def as_words(number, words):
    return np.frombuffer(number.to_bytes(8 * words, "little", signed=True), np.int64)


def test_each_width_computes_exactly_from_one_translation(monkeypatch):
    monkeypatch.setattr(disk.Shelf, "load", lambda *_: None)
    monkeypatch.setattr(disk.Shelf, "save", lambda *_: None)
    entries, before = Entries(Bank), translate.cache_info().misses
    entries.brief(settle)
    for words in (2, 1, 36):
        big, layout = 3 << (64 * words - 8), state_layout(Bank, words)
        rows = np.zeros(3, row_layout(Account, words).parts[0])
        rows[2] = as_words(-big - 1, words), as_words(big + 5, words), -7
        state = np.zeros(layout.words, np.int64)
        table = state[layout.tables["accounts"].offset // 8 :]
        table[TABLE_FIELDS.index("capacity")], table[len(TABLE_FIELDS)] = 3, rows.ctypes.data
        extra = big if words == 1 else as_words(big, words).tobytes()
        assert entries.compiled(words).settle(state.ctypes.data, 2, extra) == -7
        for name, expected in {"low": (-big - 1) // 2 - 3, "high": -7 * (big + 5) + big}.items():
            found = state[layout.scalars[name].offset // 8 :][:words]
            assert found.tolist() == as_words(expected, words).tolist()
        if jit.BOUNDS_CHECKED:
            with pytest.raises(IndexError, match="Account"):
                entries.compiled(words).settle(state.ctypes.data, 3, extra)
    assert translate.cache_info().misses - before == 3


def test_indexing_a_mixed_tuple_is_refused():
    def first_of(account):
        return (account.first, account.owner)[0]

    with pytest.raises(TypeError, match="must unpack"):
        translate(first_of, (RowType(Account, widths.ANY),))


def test_a_failed_compilation_leaves_the_collector_as_it_was():
    before = gc.get_threshold()
    with pytest.raises(KeyboardInterrupt), jit.seldom_collecting():
        assert gc.get_threshold() > before
        raise KeyboardInterrupt
    assert gc.get_threshold() == before
