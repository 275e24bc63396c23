"""The unit in which the kernel counts weights, and the width that rules out overflow."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from dynmatch.errors import WeightError, shown
from dynmatch.objectives import Objective
from dynmatch.weights.ratios import (
    FLOAT,
    INT,
    MOST_BITS,
    Exact,
    PastLimit,
    Ratio,
    Weight,
    exact,
    parse,
    spelled,
)

WIDTHS = (1, 2, 4, 36)  # in words; each is compiled when it is first needed
# No dual, slack, time or total exceeds `Scale.span` more than 16 times. Past that, one bit is
# the sign and one keeps `State.never` out of reach.
SPARE_BITS = 7
_GROWTH_BITS = 8  # the offset is made this much larger than it must be, so that it seldom rises
_FINER_BITS = 12  # likewise the unit of floats that use their whole mantissa


@dataclass(frozen=True)
class Scale:
    """Every weight is a whole number of units, and at most `bound` of them."""

    objective: Objective
    numerator: int = 1  # of the unit; 1 unless the weights are rounded
    denominator: int = 1
    rounds: bool = False  # the unit is the user's `resolution`
    bound: int = 1
    vertex_bound: int = 32  # vertex ids are below this
    offset: int = 0  # in units: what a pair gains beyond its weight, where cardinality comes first
    words: int = 1
    has_cost: bool = False  # a switching cost steers, so the offset must outweigh it

    # An int within this bound, or a float within the next, is encoded by one multiplication.
    int_bound: int = field(init=False, repr=False, compare=False)
    _float_bound: float = field(init=False, repr=False, compare=False)
    _float_factor: float = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        binary = self.denominator.bit_count() == 1 and self.denominator < 2**1000
        put = object.__setattr__
        put(self, "int_bound", -1 if self.rounds else self.bound // self.denominator)
        put(self, "_float_factor", float(self.denominator) if binary else 1.0)
        put(self, "_float_bound", self.bound if binary and not self.rounds else -1)

    @classmethod
    def new(cls, objective: Objective, resolution: Any = None) -> "Scale":
        offset = 0 if objective.weighted else 2
        if resolution is None:
            return cls(objective, offset=offset)
        unit = _read_resolution(resolution)
        return cls(objective, unit.numerator, unit.denominator, True, offset=offset)

    @classmethod
    def of_integers(
        cls, objective: Objective, bound: int, vertex_limit: int, words: int
    ) -> "Scale":
        """For a graph of our own making. The widest kernel has room for `bound` past the limit."""
        return cls(objective, bound=bound, vertex_bound=vertex_limit, words=words)._sized()

    @property
    def least_offset(self) -> int:
        """More than any alternating path can gain or lose in weight, and than any total."""
        return 2 * self.bound * self.vertex_bound

    @property
    def span(self) -> int:
        return max(self.offset, self.least_offset)

    def encode(self, value: Any) -> tuple[int, int] | None:
        """Return the units and kind of an int or float that fits as it is, else `None`."""
        if type(value) is int:
            if -self.int_bound <= value <= self.int_bound:
                return value * self.denominator, INT
        elif isinstance(value, float):
            units = float(value) * self._float_factor
            if units.is_integer() and abs(units) <= self._float_bound:
                return int(units), FLOAT
        return None

    def units(self, ratio: Ratio) -> int:
        """Count a weight in units: exactly if this scale includes it, else to the nearest even."""
        whole, rest = divmod(ratio.numerator * self.denominator, ratio.denominator * self.numerator)
        return whole + (2 * rest + (whole & 1) > ratio.denominator * self.numerator)

    def value(self, units: int) -> Exact:
        return exact(units * self.numerator, self.denominator)

    def weight(self, units: int, kind: int) -> Weight:
        if kind == FLOAT and not self.rounds:
            return units / self.denominator
        return spelled(units * self.numerator, self.denominator, kind)

    def including(self, ratios: Iterable[Ratio], vertex_limit: int = 0) -> "Scale":
        """Return a scale that holds these weights and ids too: this one, if it already does."""
        ratios, scale = list(ratios), self
        if not self.rounds:
            scale = self._refined({ratio.denominator for ratio in ratios})
        largest = max((abs(scale.units(ratio)) for ratio in ratios), default=0) or 1
        if largest > scale.bound:
            scale = replace(scale, bound=1 << (largest - 1).bit_length())
        if scale.bound > 1 << MOST_BITS:
            raise PastLimit
        if vertex_limit > scale.vertex_bound:
            scale = replace(scale, vertex_bound=1 << (vertex_limit - 1).bit_length())
        return scale._sized()

    def _refined(self, denominators: set[int]) -> "Scale":
        common = self.denominator
        for denominator in denominators:
            if denominator > 1 << MOST_BITS or (common := math.lcm(common, denominator)) > (
                1 << MOST_BITS
            ):
                raise PastLimit
        if common == self.denominator:
            return self
        if common.bit_count() == 1 and 2**32 < common < 2**900 and self.bound < 2**1100:
            common <<= _FINER_BITS
        factor = common // self.denominator
        bound = self.bound * factor
        return replace(self, denominator=common, bound=bound, offset=self.offset * factor)

    def _sized(self) -> "Scale":
        """Raise the offset and the width as far as the bounds demand."""
        bits = self.span.bit_length() + SPARE_BITS
        words = next(words for words in WIDTHS if words >= self.words and 64 * words >= bits)
        offset = self.offset
        steers = self.objective.weighted or self.has_cost
        if self.objective.cardinality_first and steers and offset < self.span:
            offset = self.span << min(_GROWTH_BITS, 64 * words - bits)
        if (words, offset) == (self.words, self.offset):
            return self
        return replace(self, words=words, offset=offset)


def _read_resolution(resolution: Any) -> Ratio:
    """Read a float as the decimal that it prints as: 0.01 means a hundredth."""
    try:
        unit = parse(resolution, None)
    except WeightError as error:
        raise WeightError(f"resolution: {error}") from None
    if unit.kind == FLOAT:
        unit = parse(Fraction(str(resolution)), None)
    if unit.numerator <= 0:
        raise WeightError(f"resolution must be positive, not {shown(resolution)}")
    if max(unit.numerator, unit.denominator) > 1 << MOST_BITS:
        raise WeightError(f"resolution must be a ratio of integers of at most {MOST_BITS} bits")
    return unit
