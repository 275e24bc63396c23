"""Markdown tables, printed a row at a time, and the arguments that the benchmarks share."""

import argparse
from collections.abc import Iterable


def start_table(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    row(*columns)
    row("---", *["---:"] * (len(columns) - 1))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def number(value: float) -> str:
    """Three significant digits, with no exponent."""
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if rounded >= 1000 else f"{rounded:g}"


def duration(seconds: float) -> str:
    for unit, size in (("s", 1), ("ms", 1e-3)):
        if seconds >= size:
            return f"{number(seconds / size)} {unit}"
    return f"{number(seconds * 1e6)} µs"


def at_least(value: float, target: float | None) -> str:
    if target is None:
        return number(value)
    return f"{number(value)} (≥ {number(target)}{'' if value >= target else ', **missed**'})"


def at_most(value: float, target: float) -> str:
    return f"{number(value)} (≤ {number(target)}{'' if value <= target else ', **missed**'})"


def parser(
    description: str | None,
    *,
    workloads: Iterable[str] = (),
    size: int | None = None,
    seconds: float | None = None,
) -> argparse.ArgumentParser:
    """A parser with `--seed`, and with each other argument for which a default is given."""
    result = argparse.ArgumentParser(
        description=description, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    names = list(workloads)

    def workload(name: str) -> str:  # `choices` rejects a list as the default before Python 3.12
        if name not in names:
            raise argparse.ArgumentTypeError(f"{name!r} is not one of {', '.join(names)}")
        return name

    if names:
        result.add_argument("workloads", nargs="*", type=workload, default=names, help="to run")
    result.add_argument("--seed", type=int, default=0, help="of the graphs and the streams")
    if size is not None:
        result.add_argument("--size", type=int, default=size, help="vertices")
    if seconds is not None:
        result.add_argument("--seconds", type=float, default=seconds, help="for each stream")
    return result
