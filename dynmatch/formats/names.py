"""The names that people give to the ends and the weight of an edge."""

import re

_END_PAIRS = (
    ("source", "target"),
    ("source", "destination"),
    ("source", "dest"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("from", "to"),
    ("origin", "destination"),
    ("start", "end"),
    ("tail", "head"),
    ("left", "right"),
    ("first", "second"),
    ("row", "col"),
    ("row", "column"),
    ("u", "v"),
    ("i", "j"),
    *(
        (stem + first, stem + second)
        for stem in ("node", "vertex", "id", "name", "person", "player", "team", "item", "user")
        for first, second in ("12", "ab")
    ),
)
_WEIGHTS = (
    *("weight", "weights", "w", "wt", "value", "score", "rating"),
    *("cost", "price", "profit", "gain", "distance", "dist", "length"),
)


def _key(name: str) -> str:
    """Drop case, punctuation, a unit in brackets and an ending like `_id`."""
    letters = re.sub(r"[\W_]+", "", re.split(r"[(\[]", name)[0].casefold())
    return re.sub(r"(?<=..)(?:nodeid|node|id)$", "", letters)


def find_ends(names: list[str]) -> tuple[int, int] | None:
    """The positions of two names that belong together, such as `source` and `target`."""
    keys = [_key(name) for name in names]
    for first, second in _END_PAIRS:
        if first in keys and second in keys:
            return keys.index(first), keys.index(second)
    return None


def find_weights(names: list[str]) -> list[int]:
    """The positions of the names that may mean a weight. `weight` itself beats the others."""
    keys = [_key(name) for name in names]
    return [at for at, key in enumerate(keys) if key == "weight"] or [
        at for at, key in enumerate(keys) if key in _WEIGHTS
    ]
