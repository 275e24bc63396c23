"""What only a real process shows: imports, pipes and signals."""

import json
import os
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

import pytest

from dynmatch import Matcher
from dynmatch.cli import protocol

EDGE = '{"op":"set_edge","u":"ann","v":"bob","weight":6}\n'

needs_signals = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


@contextmanager
def started(*arguments, flags=(), **environment):
    with subprocess.Popen(
        [sys.executable, *flags, "-m", "dynmatch", *map(str, arguments)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        cwd=Path(__file__).parents[2],
        env={**os.environ, "PYTHONUNBUFFERED": "", **environment},
        encoding="utf-8",
    ) as process:
        watchdog = threading.Timer(300, process.kill)
        watchdog.start()
        try:
            yield process
        finally:
            watchdog.cancel()
            process.kill()


def ask(process, line):
    process.stdin.write(line)
    process.stdin.flush()
    return json.loads(process.stdout.readline())


def complaints(process):
    return [line for line in process.stderr if "compiling" not in line]


def test_help_imports_nothing_heavy():
    with started("--help", flags=["-X", "importtime"]) as process:
        out, imports = process.communicate()
    assert "solve" in out and "dynmatch.cli" in imports
    assert "numba" not in imports and "numpy" not in imports


@needs_signals
@pytest.mark.parametrize(("sent", "status"), [("SIGTERM", 0), ("SIGINT", 130), ("SIGKILL", -9)])
def test_what_was_answered_survives_a_signal(tmp_path, sent, status):
    with started("run", "--store", tmp_path / "store", "--save", tmp_path / "s") as process:
        assert ask(process, EDGE)["weight"] == 6
        process.send_signal(getattr(signal, sent))
        assert (process.wait(), complaints(process)) == (status, [])
    with Matcher.open(tmp_path / "store") as matcher:
        assert matcher.weight == 6
    assert sent == "SIGKILL" or Matcher.load(tmp_path / "s").weight == 6


@needs_signals
def test_a_signal_lets_the_line_in_hand_finish(run, monkeypatch):
    def interrupted(*arguments, answer=protocol.answer):
        signal.raise_signal(signal.SIGTERM)
        return answer(*arguments)

    usual = signal.getsignal(signal.SIGTERM)
    monkeypatch.setattr(protocol, "answer", interrupted)
    outcome = run([EDGE, EDGE.replace("6", "7")], "--save", "s")
    assert (outcome.status, len(outcome.answers), Matcher.load("s").weight) == (0, 1, 6)
    assert signal.getsignal(signal.SIGTERM) == usual


def test_a_closed_pipe_ends_quietly():
    with started("run") as process:
        assert "error" in ask(process, "x\n")
        process.stdout.close()
        process.stdin.write(EDGE)
        process.stdin.close()
        assert (process.wait(), complaints(process)) == (141, [])


def test_a_label_beyond_the_locale_is_escaped():
    with started("solve", "-", PYTHONIOENCODING="ascii") as process:
        out, _ = process.communicate("José,bob,1\n")
    assert process.returncode == 0 and "Jos\\xe9" in out
