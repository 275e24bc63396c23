"""The layout of the kernel's state, which Python and compiled code must agree on."""

import pytest

from dynmatch.compiler.schema import row_layout, state_layout
from dynmatch.kernel.state import Arc, State, Vertex
from dynmatch.weights.scale import WIDTHS


@pytest.mark.parametrize("words", WIDTHS)
def test_counts_and_tables_have_one_place_at_every_width(words):
    narrow, wide = state_layout(State, 1), state_layout(State, words)
    assert wide.tables == narrow.tables
    for name, field in narrow.scalars.items():
        assert field.kind == "number" or wide.scalars[name] == field


def test_what_a_search_reads_of_a_neighbour_fits_half_a_cache_line():
    layout = row_layout(Vertex, 1)
    assert layout.parts[layout.fields["dual"].part].itemsize == 32


def test_arcs_have_no_padding():
    assert [part.itemsize for part in row_layout(Arc, 1).parts] == [13]


@pytest.mark.parametrize("field", ["guard", "partner"])
def test_the_other_parts_of_a_vertex_fit_a_cache_line_each(field):
    layout = row_layout(Vertex, 1)
    assert layout.parts[layout.fields[field].part].itemsize == 64
