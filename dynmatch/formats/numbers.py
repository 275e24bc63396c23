"""Numbers as text. They are read at their exact decimal value: 0.1 is one tenth."""

import math
import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import TypeAlias

from dynmatch.errors import FormatError, shown

Number: TypeAlias = int | Decimal | float  # a float is an infinity

MOST_CHARACTERS = 1500  # enough for any double written out in full
LARGEST_EXPONENT = 700  # a little past the engine's own limit

_PLAIN = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE]([+-]?[0-9]+))?")
_INFINITY = re.compile(r"[+-]?(?:inf|infinity|∞)", re.IGNORECASE | re.ASCII)
_GROUPERS = " \xa0\u202f\u2009'\u2019"
_GROUPED = {
    mark: re.compile(
        rf"[+-]?[1-9][0-9]{{0,2}}([{other}{_GROUPERS}])[0-9]{{3}}(?:\1[0-9]{{3}})*(?:[{mark}][0-9]*)?"
    )
    for mark, other in (".,", ",.")
}
_SHORT = {mark: re.compile(rf"-?[0-9]{{1,30}}[{mark}][0-9]{{1,30}}") for mark in ".,"}
_MARK_NAMES = {".": "point", ",": "comma"}


def parse_number(text: str) -> Number:
    """Read a number as programs write it. A whole one is an `int` however it is spelled."""
    if len(text) < 19 and text.isdigit() and text.isascii():
        return int(text)
    if len(text) > MOST_CHARACTERS:
        raise FormatError(f"{shown(text, 30)} is longer than {MOST_CHARACTERS} characters")
    match = _PLAIN.fullmatch(text)
    if match is None:
        if _INFINITY.fullmatch(text):
            return -math.inf if text[0] == "-" else math.inf
        raise FormatError(f"{shown(text)} is not a number")
    # The exponent is tested first because Decimal has a limit of its own.
    if abs(int(match[1] or 0)) < 10_000:
        value = Decimal(text)
        if abs(value.adjusted()) <= LARGEST_EXPONENT or not value:
            return _whole_as_int(value)
    raise FormatError(
        f"{shown(text, 30)} is outside the range 1e-{LARGEST_EXPONENT} to 1e{LARGEST_EXPONENT}"
    )


def _whole_as_int(value: Decimal) -> int | Decimal:
    whole = int(value)
    return whole if whole == value else value


def parse_count(text: str, what: str) -> int:
    """Read a size or an index."""
    if not (text.isdigit() and text.isascii()):
        raise FormatError(f"{what} must be a whole number, not {shown(text)}")
    if len(text) > 18:
        raise FormatError(f"{what}, {shown(text, 30)}, is too large")
    return int(text)


def _plain_spelling(text: str, mark: str) -> str | None:
    """`text` as programs write it, if it is a number when `mark` is the decimal mark."""
    text = text.replace("\u2212", "-")
    if grouped := _GROUPED[mark].fullmatch(text):
        text = text.replace(grouped[1], "")
    elif mark == "," and "." in text:
        return None
    text = text.replace(mark, ".")
    return text if _PLAIN.fullmatch(text) or _INFINITY.fullmatch(text) else None


def is_number(text: str) -> bool:
    """Whether `text` is a number under either decimal mark."""
    return any(_plain_spelling(text, mark) for mark in ".,")


class CellNumbers:
    """Reads a table's numbers as people write them, all with the same decimal mark.

    1,234 alone may be either of two numbers, so the mark comes from the first cell that can be
    read in only one way. `cells` gives all the cells again, and is called at most once.
    """

    def __init__(self, cells: Callable[[], Iterable[str]], separator: str, mark: str | None):
        self._cells = cells
        self._separator = separator
        self._mark = mark
        self._known: dict[str, Number] = {}  # prices repeat, and can share one Decimal

    def parse(self, text: str) -> Number:
        if len(text) < 19 and text.isdigit() and text.isascii():
            return int(text)
        value = self._known.get(text)
        if value is None:
            value = self._parse_anew(text.strip())
            if len(self._known) < 100_000:
                self._known[text] = value
        return value

    def _parse_anew(self, text: str) -> Number:
        if self._mark is None and ("." in text or "," in text) and is_number(text):
            self._mark = self._find_mark(text)
        mark = self._mark or "."
        if _SHORT[mark].fullmatch(text):
            return _whole_as_int(Decimal(text.replace(mark, ".")))
        if plain := _plain_spelling(text, mark):
            return parse_number(plain)
        if is_number(text):
            raise FormatError(f"{shown(text)} does not fit the file's decimal {_MARK_NAMES[mark]}")
        raise FormatError(f"{shown(text)} is not a number" if text else "the weight is missing")

    def _find_mark(self, first: str) -> str:
        for cell in self._cells():
            if "." in cell or "," in cell:
                marks = [mark for mark in ".," if _plain_spelling(cell.strip(), mark)]
                if len(marks) == 1:
                    return marks[0]
        # Spreadsheets separate with semicolons exactly where the comma is the decimal mark.
        usual = "," if self._separator == ";" else "."
        if usual in first:
            return usual
        raise FormatError(
            f"{shown(first)} may have a decimal mark or a thousands mark; "
            "give the decimal mark with --decimal . or --decimal ,"
        )
