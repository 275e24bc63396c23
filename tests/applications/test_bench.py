import sys

import numpy as np
import pytest

from bench import applications, lemon


def test_the_benchmark_prints_its_tables(tmp_path, monkeypatch, capsys):
    cities = enumerate(np.random.default_rng(0).integers(1000, size=(30, 2)), 1)
    text = "DIMENSION: 30\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n"
    text += "".join(f"{city} {x} {y}\n" for city, (x, y) in cities)
    names = ("pcb3038", "pla85900", "pr1002")
    for name in names:
        (tmp_path / f"{name}.tsp").write_text(text)
    (tmp_path / "solutions").write_text("".join(f"{name} : 4500\n" for name in names))
    monkeypatch.setattr(sys, "argv", ["applications", "--tsplib", str(tmp_path), "--size", "300"])
    try:
        applications.main()
    except lemon.LemonMissingError as error:
        pytest.skip(str(error))
    assert capsys.readouterr().out.count("###") == len(applications.PARTS)
