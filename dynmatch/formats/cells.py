"""From text to rows of cells: separators, quotes, comments and empty rows."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import TypeAlias

from dynmatch.errors import FormatError, shown
from dynmatch.formats.numbers import is_number
from dynmatch.formats.problems import error_at
from dynmatch.formats.source import numbered_lines

Row: TypeAlias = tuple[int, list[str]]  # the line on which it starts, and its cells

BLANKS = " "  # as a separator: any run of spaces and tabs
SAMPLE_SIZE = 100

# Of two that fit equally, the earlier is the less likely to be part of a cell.
_SEPARATORS = ("\t", ";", ",", "|", BLANKS)
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,; \t]*$', re.IGNORECASE | re.MULTILINE)
_COMMENT = re.compile(r"\s*(?:#+|%+)(?: |$)")  # a label such as #7 has no blank after the sign
_WORD = re.compile(r'"((?:[^"]|"")*+)"(?!\S)|(\S+)')


def rows(text: str, separator: str) -> Iterator[Row]:
    """The rows that hold anything. Cells may still have blanks around them."""
    lines = numbered_lines(text)
    if _SEPARATOR_LINE.match(text):
        next(lines)
    split_at = None if separator == BLANKS else separator
    nothing = separator + " \t\xa0"
    has_comments = "#" in text or "%" in text
    for line, content in lines:
        if has_comments and _COMMENT.match(content):
            continue
        if split_at is None and ('"' in content or "#" in content):
            cells = _split_words(line, content)
        elif '"' in content:
            cells = _split_quoted(line, content, lines, separator)
        else:
            if content.strip(nothing) and (cells := content.split(split_at)):
                yield line, cells
            continue
        if "".join(cells).strip():
            yield line, cells


def _split_words(line: int, content: str) -> list[str]:
    cells = []
    for match in _WORD.finditer(content):
        quoted, bare = match.groups()
        if bare == "#":
            break
        if bare and bare.startswith('"'):
            raise error_at(line, "a quoted cell is not closed")
        cells.append(bare or quoted.replace('""', '"'))
    return cells


def _split_quoted(
    line: int, content: str, later: Iterator[tuple[int, str]], separator: str
) -> list[str]:
    """Split a row that has quotes, taking lines from `later` while a quoted cell is open."""
    lines = chain([content + "\n"], (more + "\n" for _, more in later))
    try:
        return next(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error as error:
        # The strict reader also objects to a space after a closing quote, which is harmless.
        tidied = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', content)
        if tidied != content and content.count('"') % 2 == 0:
            return _split_quoted(line, tidied, iter(()), separator)
        raise error_at(line, f"a quoted cell is not closed properly ({error})") from None


def sample_rows(text: str, separator: str) -> list[Row]:
    """The first rows, with their cells trimmed. A bad row ends the sample."""
    sample: list[Row] = []
    with suppress(FormatError):
        for line, cells in islice(rows(text, separator), SAMPLE_SIZE):
            sample.append((line, [cell.strip() for cell in cells]))
    return sample


def find_separator(text: str) -> str:
    """The separator that cuts the most of the first rows into the same number of cells."""
    if declared := _SEPARATOR_LINE.match(text):
        return checked_separator(declared[1])
    samples = {separator: sample_rows(text, separator) for separator in _SEPARATORS}
    fits = {separator: _fit(sample, separator) for separator, sample in samples.items()}
    best = max(_SEPARATORS, key=lambda separator: fits[separator][0])
    count, width = fits[best]
    if count == 0:
        return next((mark for mark in _SEPARATORS if mark in text[:1000]), BLANKS)
    if width == 2 and fits[BLANKS] == (count, 3):
        line, words = samples[BLANKS][-1]
        if len(words) == 3 and is_number(words[2]):
            if best != "\t" or all(map(is_number, words)):
                return BLANKS  # as in `ann bob 1,5`
            raise error_at(
                line, "two cells at the tab, or three at the blanks? Say with --separator"
            )
    return best


def _fit(sample: list[Row], separator: str) -> tuple[int, int]:
    """How many rows have the commonest width, and that width."""
    rivals = _SEPARATORS[: _SEPARATORS.index(separator)]
    widths = Counter(
        len(cells)
        for _, cells in sample
        if len(cells) > 1 and not any(rival in cell for cell in cells[:2] for rival in rivals)
    )
    return max(((count, width) for width, count in widths.items()), default=(0, 0))


def checked_separator(name: str) -> str:
    """The separator that a user gave, as a character or by name."""
    separator = {"tab": "\t", "\\t": "\t", "blank": BLANKS, "space": BLANKS}.get(name, name)
    if len(separator) != 1 or separator in '"\r\n':
        raise FormatError(f"the separator must be one character, tab or blank, not {shown(name)}")
    return separator
