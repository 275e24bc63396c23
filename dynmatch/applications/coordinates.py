"""Users' points, checked, and at a scale where no distance overflows or underflows."""

import math
from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from dynmatch.applications.geometry.tree import (
    CHEBYSHEV,
    EUCLIDEAN,
    MANHATTAN,
    Floats,
    Ints,
    Metric,
    Tree,
    distances,
)
from dynmatch.errors import FormatError, shown

_NORMS = {"euclidean": EUCLIDEAN, "manhattan": MANHATTAN, "chebyshev": CHEBYSHEV}
_FINEST_BITS = 500  # below the largest coordinate; the square of a finer step would underflow


class Cloud(NamedTuple):
    points: Floats  # the user's, divided by `2**exponent`
    exponent: int
    metric: Metric

    def total(self, u: Ints, v: Ints) -> float:
        """The sum of the distances from each row `u[i]` to `v[i]`, in the user's units."""
        rows, boxes = np.empty(0, np.int64), np.empty((0, 0))
        unsorted = Tree(self.metric, self.points, rows, 0, rows, rows, boxes, boxes)
        with np.errstate(over="ignore"):
            return float(np.ldexp(math.fsum(distances(unsorted, u, v).tolist()), self.exponent))


def as_cloud(points: Any, metric: object) -> Cloud:
    if not isinstance(metric, str) or metric not in _NORMS:
        raise FormatError(f"unknown metric {shown(metric)}; choose from {', '.join(_NORMS)}")
    array = _as_array(points)
    if not np.isfinite(array).all():
        row, axis = np.argwhere(~np.isfinite(array))[0]
        value = "NaN" if np.isnan(array[row, axis]) else array[row, axis]
        raise FormatError(f"coordinate {axis} of point {row} is {value}; it must be finite")
    exponent = math.frexp(np.abs(array).max(initial=0))[1]
    scaled = np.ldexp(np.rint(np.ldexp(array, _FINEST_BITS - exponent)), -_FINEST_BITS)
    return Cloud(np.ascontiguousarray(scaled), exponent, Metric(_NORMS[metric]))


def _as_array(points: Any) -> Floats:
    if np.ma.is_masked(points):
        row = np.argwhere(np.ma.getmaskarray(points))[0, 0]
        raise FormatError(f"point {row} has a masked coordinate")
    if not hasattr(points, "__array__"):
        if isinstance(points, str | bytes | Mapping | Set) or not isinstance(points, Iterable):
            raise FormatError(f"expected points in order, one to a row, not {shown(points)}")
        points = list(points)
    try:
        array = np.asarray(points)
    except ValueError:
        raise _ragged(points) from None
    if array.ndim == 1:
        array = array[:, None]
    if array.ndim != 2 or (len(array) and not array.shape[1]):
        raise FormatError(f"expected one point to a row, but the shape is {array.shape}")
    if array.dtype.kind not in "biuf":
        for (row, _), value in np.ndenumerate(np.array(points, object).reshape(array.shape)):
            if not isinstance(value, Real | Decimal) or array.dtype.kind in "mM":
                raise FormatError(f"point {row} holds {shown(value)}, which is not a real number")
    try:
        with np.errstate(over="ignore"):
            return array.astype(np.float64)
    except (OverflowError, ValueError) as error:
        raise FormatError(f"a coordinate does not fit a double: {error}") from None


def _ragged(points: list[Any]) -> FormatError:
    sizes = [len(point) if hasattr(point, "__len__") else 1 for point in points]
    for row, size in enumerate(sizes):
        if size != sizes[0]:
            return FormatError(
                f"the points are ragged: point {row} has length {size}, but point 0 has {sizes[0]}"
            )
    return FormatError("the points are ragged: each must be a flat row of numbers")
