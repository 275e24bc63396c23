"""Point sets that are hard in different ways, and their distances by numpy."""

import numpy as np

METRICS = ("euclidean", "manhattan", "chebyshev")


def distance_matrix(points, metric):
    steps = np.abs(points[:, None] - points[None]).astype(float)
    if metric == "euclidean":
        return np.sqrt(np.square(steps).sum(axis=-1))
    return steps.sum(axis=-1) if metric == "manhattan" else steps.max(axis=-1)


def _clusters(rng, count, size, apart):
    centres = rng.random((count // size + 1, 2)) * apart
    return centres[np.arange(count) // size] + rng.random((count, 2))


SHAPES = {
    "uniform": lambda rng, count: rng.random((count, 2)),
    "five_axes": lambda rng, count: rng.normal(size=(count, 5)),
    "line": lambda rng, count: rng.random((count, 1)) * [1, 3],
    "clusters": lambda rng, count: _clusters(rng, count, 13, 1e3),
    "two_clusters": lambda rng, count: _clusters(rng, count, count // 2 | 1, 1e12),
    "lattice": lambda rng, count: rng.permutation(np.indices((15, 15)).reshape(2, -1).T)[:count],
    # Pairings that tie on the lattice differ here in the last bits only.
    "nearly_tied": lambda rng, count: SHAPES["lattice"](rng, count) / 10 + 1,
    "piles": lambda rng, count: rng.integers(5, size=(count, 2)),
}
