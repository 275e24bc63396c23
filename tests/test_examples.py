"""Every script in examples/ runs as a user would run it."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import dynmatch

EXAMPLES = Path(__file__).parents[1] / "examples"
OPTIONAL = ["dask", "distributed", "matplotlib", "networkx", "pandas", "scipy"]


def output_of(arguments, folder):
    package_home = str(Path(dynmatch.__file__).parents[1])
    result = subprocess.run(
        [sys.executable, *map(str, arguments)],
        cwd=folder,
        env={**os.environ, "PYTHONPATH": package_home},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=900,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.mark.parametrize("script", sorted(path.name for path in EXAMPLES.glob("*.py")))
def test_an_example_runs(script, tmp_path):
    assert output_of([EXAMPLES / script], tmp_path).strip()


def test_ride_pooling_needs_no_extra_and_leaves_no_file(tmp_path):
    program = (
        f"import runpy, sys; sys.modules.update(dict.fromkeys({OPTIONAL}));"
        "runpy.run_path(sys.argv[1], run_name='__main__')"
    )
    output = output_of(["-c", program, EXAMPLES / "ride_pooling.py"], tmp_path)
    assert "Verified optimal" in output
    assert not list(tmp_path.iterdir())
