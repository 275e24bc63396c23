"""Totals in the engine's units, and as users see them."""

from dynmatch.scale import Scale
from dynmatch.session import Session
from dynmatch.weights import nearest_float


def optimum(session: Session) -> tuple[int, int]:
    """Return the number of pairs, and the total in units."""
    engine = session.settle_pairs()
    return engine.count("pair_count"), engine.memory.number("total")


def as_weight(scale: Scale, units: int, fractional: bool) -> int | float:
    """Spell a total as `Matcher.weight` does."""
    total = scale.value(units)
    return total if isinstance(total, int) and not fractional else nearest_float(total)
