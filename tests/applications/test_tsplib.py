import numpy as np
import pytest

from dynmatch import FormatError, Matcher
from dynmatch.applications.tsplib import match_instance, tour_instance
from dynmatch.formats.tsplib import Instance, read_tsplib
from tests.shared_data import DATA, needs_data

KINDS = "EUC_2D EUC_3D MAN_2D MAN_3D MAX_2D MAX_3D CEIL_2D ATT GEO"
SMALL = "att48 bays29 berlin52 brazil58 dsj1000 gr24 pr1002 si175 ulysses22"


def require_optimum(instance):
    pairs, weight = match_instance(instance)
    assert len({row for pair in pairs for row in pair}) == len(instance.labels) // 2 * 2
    assert weight == sum(instance.distance(*pair) for pair in pairs)
    judge = Matcher.from_matrix(instance.matrix(), objective="min_weight_max_cardinality")
    assert weight == judge.weight


def checked_tour_length(instance):
    tour, length = tour_instance(instance)
    assert sorted(tour) == list(range(len(instance.labels)))
    assert length == instance.distance(tour, np.roll(tour, 1)).sum()
    return length


@pytest.mark.parametrize("kind", KINDS.split())
def test_every_distance_type(kind):
    rng = np.random.default_rng(1)
    # In a small square the rounding decides, and many points coincide.
    for count, side in [(1, 9), (2, 9), (30, 20), (121, 40), (200, 12), (150, 500)]:
        points = rng.integers(side, size=(count, 3 if "3D" in kind else 2)) / 4
        instance = Instance("", kind, range(1, count + 1), points)
        require_optimum(instance)
        checked_tour_length(instance)


def test_rounding_can_part_coincident_cities():
    points = np.array([(-0.4, 0), (0, 0), (0, 0), (0.4, 0)])
    assert match_instance(Instance("", "EUC_2D", range(4), points)).weight == 0


def test_too_many_places_on_the_globe():
    with pytest.raises(FormatError, match="5,001 cities are past the limit"):
        match_instance(Instance("", "GEO", range(5001), np.zeros((5001, 2))))


@needs_data
@pytest.mark.parametrize("name", SMALL.split())
def test_published_instances_are_matched_exactly(name):
    require_optimum(read_tsplib(DATA / "tsplib" / f"{name}.tsp"))


@needs_data
@pytest.mark.parametrize("name", [*SMALL.split(), "pcb3038", "rl5934", "d18512", "pla85900"])
def test_tours_are_within_half_of_the_published_optimum(name):
    lines = (DATA / "tsplib" / "solutions").read_text().splitlines()
    optimum = next(int(line.split()[2]) for line in lines if line.startswith(f"{name} "))
    length = checked_tour_length(read_tsplib(DATA / "tsplib" / f"{name}.tsp"))
    assert optimum <= length <= 1.5 * optimum
