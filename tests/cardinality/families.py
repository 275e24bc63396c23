"""Graphs for the tests and the benchmark, each as `(n, u, v)` with about the size asked for."""

from math import isqrt

import numpy as np


def from_pairs(n, *groups):
    """Each group is two arrays, which are broadcast against each other."""
    ends = [np.broadcast_arrays(u, v) for u, v in groups]
    u, v = (np.concatenate([pair[side].ravel() for pair in ends]) for side in (0, 1))
    return n, u.astype(np.int64), v.astype(np.int64)


def shuffled(graph, rng):
    """The same graph with its vertices and edges in random order."""
    n, u, v = graph
    name, order = rng.permutation(n), rng.permutation(len(u))
    return n, name[u[order]], name[v[order]]


def random_graph(n, m, rng):
    return (n, *rng.integers(0, n, (2, m)))


def random_bipartite(n, m, rng):
    """The left side is the first half of the vertices."""
    return n, rng.integers(0, n // 2, m), rng.integers(n // 2, n, m)


def triangle_chain(n):
    """Triangles, each joined to the next by one edge."""
    corner = 3 * np.arange(n // 3)
    sides = [(corner + step, corner + (step + 1) % 3) for step in range(3)]
    return from_pairs(3 * len(corner), *sides, (corner[:-1] + 2, corner[1:]))


def clique_with_pendants(n):
    """Half the clique's vertices have a pendant, and the clique's edges come first."""
    third = n // 3
    tied = np.arange(third)
    return from_pairs(3 * third, np.triu_indices(2 * third, 1), (2 * tied, 2 * third + tied))


def clique_with_triangles(n):
    """The same with a triangle for each pendant, so that no degree gives the answer away."""
    fifth = n // 5
    size, u, v = triangle_chain(3 * fifth)
    apart = u // 3 == v // 3
    tied = np.arange(fifth)
    return from_pairs(
        2 * fifth + size,
        np.triu_indices(2 * fifth, 1),
        (2 * tied, 2 * fifth + 3 * tied),
        (2 * fifth + u[apart], 2 * fifth + v[apart]),
    )


def deep_nest(n):
    """Each pair closes an odd cycle through the pair before it; a last vertex hangs on the end."""
    left = 1 + 2 * np.arange((n - 2) // 2)
    right = left + 1
    return from_pairs(
        2 * len(left) + 2,
        (left, right),
        (left, np.maximum(left - 2, 0)),
        (right, np.maximum(right - 2, 0)),
        (right[-1], right[-1] + 1),
    )


def odd_cycles_on_hubs(n):
    """Pentagons that each touch three hubs. There are too few hubs to serve them all."""
    rng = np.random.default_rng(n)
    hubs = n // 8
    start = hubs + 5 * np.arange((n - hubs) // 5)
    sides = [(start + step, start + (step + 1) % 5) for step in range(5)]
    ties = [(start + step, rng.integers(0, hubs, len(start))) for step in range(3)]
    return from_pairs(hubs + 5 * len(start), *sides, *ties)


def cubic(n):
    """A random graph with three edges at each vertex."""
    n -= n % 2
    ends = np.random.default_rng(n).permutation(np.repeat(np.arange(n), 3))
    return from_pairs(n, (ends[0::2], ends[1::2]))


def cubic_of_triangles(n):
    """A random cubic graph with a triangle in place of each vertex."""
    corner = 3 * np.arange(n // 6 * 2)
    ends = np.random.default_rng(n).permutation(3 * len(corner))
    sides = [(corner + step, corner + (step + 1) % 3) for step in range(3)]
    return from_pairs(len(ends), *sides, (ends[0::2], ends[1::2]))


def grid(n):
    side = isqrt(n)
    cell = np.arange(side * side).reshape(side, side)
    return from_pairs(cell.size, (cell[:, :-1], cell[:, 1:]), (cell[:-1], cell[1:]))


def worn_mesh(n):
    """A grid of triangles that has lost two in five of its edges."""
    side = isqrt(n)
    cell = np.arange(side * side).reshape(side, side)
    size, u, v = from_pairs(cell.size, grid(n)[1:], (cell[:-1, :-1], cell[1:, 1:]))
    kept = np.random.default_rng(n).random(len(u)) < 0.6
    return size, u[kept], v[kept]


def paths_of_all_lengths(n):
    """Paths of 2, 4, 6, ... vertices, and mates that leave each an augmenting path of its own."""
    count = isqrt(n)
    size = count * (count + 1)
    last = np.cumsum(2 * np.arange(1, count + 1)) - 1
    tail = np.setdiff1d(np.arange(size), last)
    inner = tail[tail % 2 == 1]
    mate = np.full(size, -1, np.int32)
    mate[inner], mate[inner + 1] = inner + 1, inner
    return from_pairs(size, (tail, tail + 1)), mate


SPARSE = (triangle_chain, deep_nest, odd_cycles_on_hubs, cubic, cubic_of_triangles, worn_mesh)
DENSE = (clique_with_pendants, clique_with_triangles)


def small_random_graph(rng, most_vertices):
    """One of several shapes that are rich in blossoms; loops and repeated edges occur."""
    n = int(rng.integers(2, most_vertices + 1))
    m = int(n * rng.uniform(0.5, 2.5))
    u, v = rng.integers(0, n, (2, m))
    shape = rng.integers(5)
    if shape == 1:  # a band, whose paths are long
        v = (u + rng.integers(1, rng.integers(3, 8), m)) % n
    elif shape == 2:  # triangles, loosely tied
        corner = u[: m // 3] // 3 * 3
        sides = [((corner + step) % n, (corner + (step + 1) % 3) % n) for step in range(3)]
        _, u, v = from_pairs(n, *sides, (u[m // 2 :], v[m // 2 :]))
    elif shape == 3:  # ears: each new pair hangs on two earlier vertices, so blossoms nest
        left = np.arange(1, n - 1, 2)
        reach = rng.integers(2, 12)
        hooks = np.maximum(left - rng.integers(1, reach, (2, len(left))), 0)
        _, u, v = from_pairs(
            n, (left, left + 1), (left, hooks[0]), (left + 1, hooks[1]), (u[:2], v[:2])
        )
    elif shape == 4 and n < 30:  # dense
        _, u, v = random_graph(n, int(n * n * rng.uniform(0.1, 0.5)), rng)
    return shuffled((n, u, v), rng)


def bipartite_part(graph, rng):
    """The edges that cross a random cut."""
    n, u, v = graph
    side = rng.random(n) < 0.5
    crossing = side[u] != side[v]
    return n, u[crossing], v[crossing]
