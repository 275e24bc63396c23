"""Public data with known answers. It is not part of the project; tests skip without it."""

import os
from pathlib import Path

import pytest

DATA = Path(os.environ.get("DYNMATCH_DATA", Path(__file__).parents[2] / "shared" / "data"))

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="no public data: set DYNMATCH_DATA")
