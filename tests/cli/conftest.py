import io
import json
import sys
from typing import NamedTuple

import pytest

from dynmatch.cli import main


def refuse_constant(name):
    raise AssertionError(f"{name} is not standard JSON")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def answers(self):
        return [json.loads(line, parse_constant=refuse_constant) for line in self.out.splitlines()]


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs the command in this process, in a folder that holds `pool.csv`."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pool.csv").write_text("ann,bob,6\nbob,cy,5\ncy,dee,4\ndee,eve,1\n")

    def call(*arguments, stdin=""):
        data = stdin if isinstance(stdin, bytes) else stdin.encode()
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        status = main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        lines = err.splitlines(keepends=True)
        return Outcome(status, out, "".join(line for line in lines if "compiling" not in line))

    return call


@pytest.fixture
def run(command):
    """Sends requests, each a dict or a line of text, to `dynmatch run`."""

    def call(requests, *arguments):
        lines = [line if isinstance(line, str) else json.dumps(line) for line in requests]
        return command("run", *arguments, stdin="\n".join(lines))

    return call
