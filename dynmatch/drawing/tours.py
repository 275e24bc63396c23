"""A closed tour through points in the plane."""

from typing import Any

import numpy as np

from dynmatch.drawing.canvas import Picture
from dynmatch.errors import FormatError


def paint(points: Any, tour: Any) -> Picture:
    places = np.asarray(points, float)
    if places.ndim != 2 or places.shape[1] < 2:
        raise FormatError(f"drawing a tour needs two coordinates a point, not shape {places.shape}")
    order = list(tour)
    x, y = places[order + order[:1], :2].T
    size = float(np.clip(40 / np.sqrt(len(x) + 1), 0.3, 5))
    figure = Picture(figsize=(8, 8), layout="constrained")
    axes = figure.add_subplot()
    axes.plot(x, y, color="#0072b2", linewidth=max(0.3, size / 3))
    axes.plot(x, y, "o", color="#222222", markersize=size, markeredgewidth=0)
    axes.set(aspect="equal", title=f"A tour of {len(order):,} points")
    axes.set_axis_off()
    return figure
