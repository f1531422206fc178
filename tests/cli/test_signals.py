"""The command as a process. Each child signals itself at a known point, so nothing is timed."""

import os
import signal
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals")
PROGRAM = """
import os, signal, sys
from bivlife._cli import main
signal.signal({number}, signal.{handler})
os.fsync = lambda descriptor: signal.raise_signal({number})
sys.exit(main())
"""


def signalled(name, handler):
    program = PROGRAM.format(number=int(getattr(signal, name)), handler=handler)
    line = ["sample", "--dataset", "parallel_type1", "-o", "out.csv"]
    return subprocess.run([sys.executable, "-c", program, *line], capture_output=True).returncode


@pytest.mark.parametrize(
    ("name", "handler"),
    [("SIGINT", "default_int_handler"), ("SIGTERM", "SIG_DFL"), ("SIGHUP", "SIG_DFL")],
)
def test_it_dies_of_the_signal_and_leaves_no_draft(folder, name, handler):
    assert signalled(name, handler) == -getattr(signal, name)
    assert [path.name for path in folder.iterdir()] == ["log.csv"]


def test_a_signal_that_is_ignored_stays_so(folder):
    assert signalled("SIGHUP", "SIG_IGN") == 0
    assert (folder / "out.csv").exists()
