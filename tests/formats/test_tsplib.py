import io

import numpy as np
import pytest

from dynmatch import FormatError
from dynmatch.formats.tsplib import read_tour, read_tsplib
from tests.formats.reading import complaint_about, edges_of
from tests.shared_data import DATA, needs_data


def points(kind, *rows):
    lines = "".join(f"{label} {row}\n" for label, row in enumerate(rows, 1))
    head = f"NAME : t\nTYPE: TSP\nDIMENSION: {len(rows)}\nEDGE_WEIGHT_TYPE : {kind}\n"
    return f"{head}NODE_COORD_SECTION\n{lines}EOF\n"


def explicit(layout, numbers, size=4):
    return (
        f"DIMENSION: {size}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
        f"EDGE_WEIGHT_SECTION\n{numbers}\n"
    )


def instance_of(text):
    return read_tsplib(io.BytesIO(text.encode()))


@pytest.mark.parametrize(
    ("kind", "far", "distance"),
    [
        ("EUC_2D", "1.5 2", 3),  # 2.5 rounds up, not to even
        ("EUC_2D", "1 1", 1),
        ("CEIL_2D", "1 1", 2),
        ("CEIL_2D", "3 4", 5),
        ("EUC_3D", "2 3 6", 7),
        ("MAN_2D", "1.3 -1.3", 3),
        ("MAN_3D", "1 2 3", 6),
        ("MAX_2D", "1 -4.5", 5),
        ("MAX_3D", "1 2 3", 3),
        ("ATT", "10 0", 4),
        ("ATT", "30 10", 10),
        ("GEO", "0 1.30", 167),  # a degree and a half along the equator
        ("GEO", "0 -1.30", 167),
    ],
)
def test_each_type_rounds_in_its_own_way(kind, far, distance):
    instance = instance_of(points(kind, "0 0 0" if "3D" in kind else "0 0", far))
    assert instance.kind == kind
    assert instance.matrix().tolist() == [[0, distance], [distance, 0]]
    assert instance.distance([0, 1, 1], [1, 0, 1]).tolist() == [distance, distance, 0]


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("FULL_MATRIX", "0 1 2 3 1 0 4 5\n2 4 0 6 3 5 6 0"),
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
    ],
)
def test_each_layout(layout, numbers):
    instance = instance_of(explicit(layout, numbers))
    assert instance.points is None
    assert instance.matrix().tolist() == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]


def test_an_instance_is_also_a_complete_graph():
    text = points("EUC_2D", "0 0", "3 4", "6 8")
    assert edges_of(text) == edges_of(text.lower()) == [(1, 2, 5), (1, 3, 10), (2, 3, 5)]
    assert "too many for a complete graph" in complaint_about(points("EUC_2D", *["0 0"] * 5001))


TWO = points("EUC_2D", "0 0", "3 4")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (TWO.replace("TSP", "ATSP"), "line 2: TYPE is 'ATSP'"),
        (TWO.replace("EUC_2D", "XRAY1"), "line 4: EDGE_WEIGHT_TYPE is 'XRAY1'"),
        (TWO.replace("N: 2", "N: 99999999999"), "promises 99,999,999,999 cities, but 2 follow"),
        (TWO.replace("DIMENSION: 2\n", ""), "DIMENSION is missing"),
        (TWO.replace("3 4", "3"), "line 7: expected a city's number and 2 coordinates"),
        (TWO.replace("3 4", "3 nan"), "line 7: 'nan' is not a number"),
        (TWO.replace("3 4", "3 1e300"), "line 7: '1e300' is beyond the limit"),
        (TWO.replace("2 3 4", "1 3 4"), "line 7: city 1 appears twice"),
        (TWO.replace("EOF", "FIXED_EDGES_SECTION\n1 2"), "line 8: FIXED_EDGES_SECTION"),
        (explicit("UPPER_ROW", "1 2", 10**9), "but 2 follow"),
        (explicit("UPPER_ROW", "1.5", 2), "line 5: '1.5' is not a whole number"),
        (explicit("FULL_MATRIX", "0 1 2 0", 2), "from 1 to 2 is not that of 2 to 1"),
    ],
)
def test_a_bad_instance_is_explained(text, words):
    assert words in complaint_about(text)


def test_a_tour_visits_each_city_once():
    assert read_tour(io.StringIO("DIMENSION: 3\nTOUR_SECTION\n1 3\n2\n-1\nEOF")) == [1, 3, 2]
    with pytest.raises(FormatError, match="visits 3 cities once each"):
        read_tour(io.StringIO("DIMENSION: 3\nTOUR_SECTION\n1 3 3\n-1\n"))


@needs_data
@pytest.mark.parametrize("name", ["att48", "bays29", "berlin52", "gr24", "pr1002", "ulysses22"])
def test_optimal_tours_have_their_published_lengths(name):
    folder = DATA / "tsplib"
    published = dict(
        line.split()[0:3:2] for line in (folder / "solutions").read_text().splitlines()
    )
    instance = read_tsplib(folder / f"{name}.tsp")
    rows = np.array([instance.labels.index(c) for c in read_tour(folder / f"{name}.opt.tour")])
    assert instance.distance(rows, np.roll(rows, 1)).sum() == int(published[name])
