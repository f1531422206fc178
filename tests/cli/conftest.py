import csv
import io
import json
import shlex
import shutil
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

import bivlife as bl
from bivlife._cli import main


def _refuse_constant(token):
    raise AssertionError(f"{token} is not standard JSON")


class Ran(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=_refuse_constant)

    @property
    def rows(self):
        return list(csv.DictReader(io.StringIO(self.out)))

    @property
    def prose(self):
        return " ".join(self.out.split())


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """The working folder, with a sample in log.csv."""
    shutil.copy(Path(bl.datasets.__file__).with_name("parallel_type1.csv"), tmp_path / "log.csv")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def run(capsys, monkeypatch):
    """Run a command line, and check its exit code."""

    def run_command(line, code=0, stdin=None):
        if stdin is not None:
            monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        ran = Ran(main(shlex.split(line)), *capsys.readouterr())
        assert ran.code == code, ran.err
        return ran

    return run_command


@pytest.fixture
def _no_plots(monkeypatch):
    """They take most of a report's time."""
    monkeypatch.setitem(sys.modules, "matplotlib", None)


@pytest.fixture
def write_groups(folder):
    """Write samples by label to groups.csv."""

    def write(samples):
        with (folder / "groups.csv").open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(["lot", "x", "y", "x_event", "y_event"])
            for label, data in samples.items():
                columns = data.x, data.y, data.x_event, data.y_event
                writer.writerows([label, *row] for row in zip(*columns, strict=True))

    return write
