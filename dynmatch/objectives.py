"""What a matcher optimises."""

from typing import NamedTuple

from dynmatch.errors import FormatError, shown


class Objective(NamedTuple):
    name: str
    sign: int  # +1 seeks the greatest total and -1 the least
    weighted: bool  # whether the weights steer the choice of pairs
    cardinality_first: bool


OBJECTIVES = {
    objective.name: objective
    for objective in (
        Objective("max_weight", 1, True, False),
        Objective("min_weight", -1, True, False),
        Objective("max_weight_max_cardinality", 1, True, True),
        Objective("min_weight_max_cardinality", -1, True, True),
        Objective("max_cardinality", 1, False, True),
    )
}


def objective_named(name: object) -> Objective:
    """Look an objective up, or raise a `FormatError` that lists the known ones."""
    if not isinstance(name, str) or name not in OBJECTIVES:
        raise FormatError(f"unknown objective {shown(name)}; choose from {', '.join(OBJECTIVES)}")
    return OBJECTIVES[name]
