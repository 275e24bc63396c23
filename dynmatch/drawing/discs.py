"""Arrange discs in the plane, linked ones close together and none overlapping.

A point is a complex number. Nothing here depends on the process or on the hash seed.
"""

from itertools import chain

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array
from scipy.spatial import KDTree

Points = NDArray[np.complex128]
Reals = NDArray[np.float64]
Ints = NDArray[np.int64]

_STRESS_WORK = 3 * 10**8  # distances computed in all: large graphs get fewer rounds
_PIVOTS = 50
_ASPECT = 1.6


def arrange(radius: Reals, first: Ints, second: Ints, gap: Reals) -> Points:
    """Place the discs so that the rims of `first[i]` and `second[i]` are about `gap[i]` apart."""
    count = len(radius)
    low, high = np.minimum(first, second), np.maximum(first, second)
    order = np.argsort(gap, kind="stable")
    kept = order[np.unique((low * count + high)[order], return_index=True)[1]]
    lengths = (radius[low] + radius[high] + gap)[kept]
    links = csr_array((lengths, (low[kept], high[kept])), shape=(count, count))

    component_count, component = csgraph.connected_components(links, directed=False)
    groups = [np.flatnonzero(component == index) for index in range(component_count)]
    centre = np.zeros(count, complex)
    for group in groups:
        if len(group) > 1:
            distance = csgraph.shortest_path(links[group][:, group], directed=False)
            centre[group] = _level(_separate(_embed(distance), radius[group]))
    _shelve(centre, radius, groups)
    return centre


def enclosing_centre(centre: Points, radius: Reals) -> complex:
    """Close to the centre of the smallest circle around the discs: step towards the farthest."""
    point = centre[radius.argmax()]
    step = (np.abs(centre - point) + radius).max() - radius.max()
    for _ in range(60):
        offset = centre[(np.abs(centre - point) + radius).argmax()] - point
        point += step / 2 * offset / (abs(offset) or 1)
        step *= 0.9
    return complex(point)


def _embed(distance: Reals) -> Points:
    """Points whose distances resemble the given ones: pivot scaling, then stress majorisation."""
    count = len(distance)
    rng = np.random.default_rng(0)
    squared = distance[:, rng.permutation(count)[:_PIVOTS]] ** 2
    centred = squared - squared.mean(0) - squared.mean(1)[:, None] + squared.mean()
    axes = np.linalg.svd(centred, full_matrices=False)[0][:, :2]
    noise = rng.normal(size=(count, 2)) / np.sqrt(count) / 20  # parts discs with the same links
    points = ((axes + noise) @ [1, 1j] * distance.mean() * np.sqrt(count) / 2).astype(np.complex64)

    np.fill_diagonal(distance, np.inf)
    push = (1 / distance).astype(np.float32)
    pull = push**2
    total = pull.sum(1)
    for _ in range(int(np.clip(_STRESS_WORK // count**2, 30, min(300, 12 * count + 30)))):
        ratio = push / np.maximum(np.abs(points[:, None] - points), 1e-4)
        np.fill_diagonal(ratio, 0)
        mix = pull - ratio
        target = (mix @ points.real + 1j * (mix @ points.imag) + ratio.sum(1) * points) / total
        points += 0.8 * (target - points)  # a full step makes two discs swap for ever
    return points.astype(complex)


def _separate(centre: Points, radius: Reals) -> Points:
    """Push overlapping discs apart, small ones the farthest; spread all if that is slow to work."""
    rng = np.random.default_rng(0)
    centre = centre + rng.normal(size=(len(centre), 2)) @ [1e-3, 1e-3j]
    attempts = 0
    while True:
        plane = np.column_stack([centre.real, centre.imag])
        near = KDTree(plane).query_ball_point(plane, 2 * radius)  # the larger finds the smaller
        first = np.repeat(np.arange(len(centre)), list(map(len, near)))
        second = np.fromiter(chain.from_iterable(near), np.int64)
        offset = centre[first] - centre[second]
        overlap = radius[first] + radius[second] - np.abs(offset)
        clash = (first != second) & (overlap > 0)
        if not clash.any():
            return centre
        first, second, offset = first[clash], second[clash], offset[clash]
        shove = np.exp(1j * np.angle(offset)) * (overlap[clash] / 2 + 0.02)
        share = radius[second] ** 2 / (radius[first] ** 2 + radius[second] ** 2)
        np.add.at(centre, first, shove * share)
        np.add.at(centre, second, shove * (share - 1))
        attempts += 1
        if attempts > 40:
            centre *= 1.01


def _level(centre: Points) -> Points:
    """Turn the longest axis horizontal."""
    centre = centre - centre.mean()
    return centre * np.exp(-0.5j * np.angle((centre**2).sum()))


def _shelve(centre: Points, radius: Reals, groups: list[Ints]) -> None:
    """Move the groups into rows, the tallest first."""
    boxes = []
    for group in groups:
        x, y, reach = centre[group].real, centre[group].imag, radius[group] + 0.1
        left, top = (x - reach).min(), (y + reach).max()
        centre[group] -= complex(left, top)
        boxes.append(((x + reach).max() - left, top - (y - reach).min(), group))
    area = sum(width * height for width, height, _ in boxes)
    row_width = max(np.sqrt(area * _ASPECT), *(width for width, _, _ in boxes))
    left = top = row_height = 0.0
    for width, height, group in sorted(boxes, key=lambda box: -box[1]):
        if left + width > row_width:
            left, top, row_height = 0.0, top - row_height, 0.0
        centre[group] += complex(left, top)
        left, row_height = left + width, max(row_height, height)
