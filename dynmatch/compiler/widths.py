"""Code for numbers of any width.

Most of a compilation is numba's translation of Python to LLVM's text, and that text hardly depends
on the width. So it is made once, for the width `ANY`, with a hole wherever a width would show.
"""

import re
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any, Self

from llvmlite import ir
from numba.core import types

ANY = 9973  # words; no integer of this size appears in LLVM's text for another reason

_HOLE = re.compile(r"§(\d+)§")
_fillers: list[Callable[[int], object]] = []


class Wide(types.Type):
    """A type that depends on the width of numbers."""

    words: int

    def at_width(self, words: int) -> Self:
        raise NotImplementedError


def _members(kind: types.Type) -> Iterable[types.Type]:
    return kind.types if isinstance(kind, types.BaseTuple) else ()


def width_of(kinds: Iterable[types.Type]) -> int | None:
    """The width that some types share, or `None` if they have none."""
    found = {kind.words if isinstance(kind, Wide) else width_of(_members(kind)) for kind in kinds}
    found.discard(None)
    if len(found) > 1:
        raise TypeError(f"numbers of different widths meet in {kinds}")
    return found.pop() if found else None


def at_width(kind: types.Type, words: int | None) -> types.Type:
    if words is None or width_of([kind]) is None:
        return kind
    if isinstance(kind, Wide):
        return kind.at_width(words)
    members = [at_width(member, words) for member in kind.types]
    return types.BaseTuple.from_types(members, getattr(kind, "instance_class", None))


def suffix(words: int) -> str:
    """What a symbol ends in."""
    return f".{words}"


def spelled(words: int | None, filler: Callable[..., object], *args: Any) -> str:
    """The text of `filler(*args, words)`, or a hole for it."""
    return _hole(filler, *args) if words == ANY else str(filler(*args, words))


def constant(words: int, filler: Callable[..., int], *args: Any) -> ir.Constant:
    return ir.FormattedConstant(ir.IntType(64), spelled(words, filler, *args))


@cache
def _hole(filler: Callable[..., object], *args: Any) -> str:
    _fillers.append(lambda words: filler(*args, words))
    return f"§{len(_fillers) - 1}§"


def filled(text: str, words: int) -> str:
    text = text.replace(f"i{64 * ANY}", f"i{64 * words}")
    return _HOLE.sub(lambda hole: str(_fillers[int(hole[1])](words)), text)
