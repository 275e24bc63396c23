"""Which format a text is in. Its content decides, so standard input needs no hint."""

import re
from itertools import islice
from pathlib import PurePath

from dynmatch.formats.problems import error_at
from dynmatch.formats.source import numbered_lines

FORMATS = ("edges", "matrix", "dimacs", "mtx", "graphml", "tsplib")

# Consulted only when the content shows nothing, so that a broken file gets the right complaint.
_SUFFIXES = {".dimacs": "dimacs", ".mtx": "mtx", ".graphml": "graphml", ".tsp": "tsplib"}

_DIMACS_COMMENT = re.compile(r"[c#%]", re.IGNORECASE)
_DIMACS_HEADER = re.compile(r"p\s+[a-z]+\s+\S+\s+\S+", re.IGNORECASE)
_DIMACS_EDGE = re.compile(r"e\s+\d+\s+\d+(\s+\S+)?", re.IGNORECASE)
_TSPLIB_KEYWORD = re.compile(
    r"EDGE_WEIGHT_TYPE\b|(NODE_COORD|EDGE_WEIGHT|TOUR)_SECTION\b", re.IGNORECASE
)


def detect_format(text: str, name: str = "") -> str | None:
    """One of `FORMATS`, or None for a table, which may hold edges or a matrix."""
    lines = ((line, content.strip()) for line, content in numbered_lines(text))
    head = list(islice((pair for pair in lines if pair[1]), 1000))
    line, first = head[0] if head else (1, "")
    if first.lower().startswith(("%%matrixmarket", "%matrixmarket")):
        return "mtx"
    if re.match(r"<(\?xml|!--|!DOCTYPE|(\w+:)?graphml)", first):
        return "graphml"
    if re.match(r'\{\s*("|$)|\[\s*([\[{]|$)', first):
        raise error_at(line, "this is JSON, not a graph file; `dynmatch run` reads JSON Lines")
    uncommented = [content for _, content in head if not _DIMACS_COMMENT.match(content)]
    if any(_DIMACS_HEADER.fullmatch(content) for content in uncommented[:1]):
        return "dimacs"
    if len(uncommented) > 2 and all(map(_DIMACS_EDGE.fullmatch, uncommented[1:])):
        return "dimacs"  # with a broken header, which the reader will name
    if any(_TSPLIB_KEYWORD.match(content) for _, content in head[:50]):
        return "tsplib"
    return _SUFFIXES.get(PurePath(name.lower().removesuffix(".gz")).suffix)
