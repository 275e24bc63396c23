"""Figures that need no window, show themselves in a notebook, and keep text as text."""

from collections.abc import Callable
from io import BytesIO
from os import PathLike, fspath
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from dynmatch.errors import FormatError, shown

_FORMATS = ("png", "svg", "pdf")
_DOTS_PER_INCH = 130


class Picture(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows a plain `Figure` only after pyplot has been used."""
        return _encoded(self, "png")


def render(paint: Callable[[], Figure], path: str | PathLike[str] | None) -> Figure:
    """Check the file's name before the work, and open the file only after it."""
    kind = None if path is None else Path(path).suffix.lower().removeprefix(".")
    if path is not None and kind not in _FORMATS:
        raise FormatError(f"a picture's name ends in .png, .svg or .pdf: {shown(fspath(path))}")
    with matplotlib.rc_context({"text.usetex": False, "text.parse_math": False}):
        figure = paint()
    if path is not None and kind:
        Path(path).write_bytes(_encoded(figure, kind))
    return figure


def _encoded(figure: Figure, kind: str) -> bytes:
    buffer = BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        figure.savefig(buffer, format=kind, dpi=_DOTS_PER_INCH, facecolor="white")
    return buffer.getvalue()
