"""Sorting and selecting in a table."""

from dynmatch.compiler.routines import routine
from dynmatch.compiler.schema import Table


@routine
def sort(values: Table[int]) -> None:
    """Shell sort: short, and quick on the few values that are usual."""
    gap = values.count
    while gap > 1:
        gap = max(2 * gap // 7, 1) | 1
        for index in range(gap, values.count):
            value, hole = values[index], index
            while hole >= gap and values[hole - gap] > value:
                values[hole] = values[hole - gap]
                hole -= gap
            values[hole] = value


@routine
def gather_below(values: Table[int], start: int, end: int, bound: int) -> int:
    """Bring a range's values below `bound` to its front, with no branch; say where they end."""
    for index in range(start, end):
        value = values[index]
        values[index], values[start] = values[start], value
        start += value < bound
    return start


@routine
def select(values: Table[int], count: int, rank: int) -> int:
    """Bring the `rank + 1` least of the first `count` values to the front; return the greatest."""
    start, end = 0, count
    while start <= rank:
        pivot = values[(start + end) >> 1]
        border = gather_below(values, start, end, pivot)
        if rank < border:
            end = border
        else:
            start = gather_below(values, border, end, pivot + 1)
    return values[rank]
