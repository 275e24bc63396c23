"""What an update did to the pairs."""

from collections.abc import Hashable
from typing import NamedTuple

Pair = tuple[Hashable, Hashable]


class Change(NamedTuple):
    """The net difference between the pairs before and after. It is false if there is none."""

    added: tuple[Pair, ...] = ()
    removed: tuple[Pair, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.added or self.removed)


NO_CHANGE = Change()
