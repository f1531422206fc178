import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import bivlife as bl
from bivlife._cli import main

FIT = "fit log.csv --model load-sharing"
SAMPLE = "sample --model load-sharing shape=2 scale=1 load=3"
posix = pytest.mark.skipif(os.name != "posix", reason="needs links, modes and signals")


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_the_name_sets_the_form(run, folder):
    assert not run(f"{FIT} -o out.JSON").out
    assert json.loads(Path("out.JSON").read_text()) == run(f"{FIT} --json").json
    run(f"{FIT} --csv -o out.txt")
    assert Path("out.txt").read_text() == run(f"{FIT} --csv").out
    assert names(folder) == ["log.csv", "out.JSON", "out.txt"]


@pytest.mark.parametrize("option", ["--output", "--report", "--save"])
def test_a_bad_path_is_found_before_the_input_is_read(run, folder, option):
    assert "Its folder does not exist" in run(f"fit missing.csv {option} no/out", code=6).err
    assert "It is a folder" in run(f"fit missing.csv {option} .", code=6).err
    assert "would replace the input" in run(f"{FIT} {option} ./log.csv", code=2).err
    assert len(bl.read("log.csv")) == 30
    assert names(folder) == ["log.csv"]


@posix
def test_the_input_is_safe_under_another_name(run, monkeypatch):
    Path("link.csv").symlink_to("log.csv")
    assert "would replace the input" in run(f"{FIT} -o link.csv", code=2).err
    with Path("log.csv").open() as file:
        monkeypatch.setattr("sys.stdin", file)
        assert "would replace the input" in run("fit - -o log.csv", code=2).err


def test_two_outputs_need_two_names(run):
    assert "both name" in run(f"{FIT} -o a.json --save ./a.json", code=2).err


@posix
def test_a_replaced_file_keeps_its_mode_and_its_links(run):
    Path("old.csv").touch(0o600)
    Path("link.csv").symlink_to("old.csv")
    run(f"{FIT} -o link.csv")
    assert Path("link.csv").is_symlink()
    assert Path("old.csv").stat().st_mode & 0o777 == 0o600
    assert Path("old.csv").read_text().startswith("units,")


@posix
def test_a_named_pipe_is_written_and_not_replaced(run):
    os.mkfifo("pipe")
    with os.fdopen(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)) as reader:
        run(f"{FIT} --csv -o pipe")
        assert reader.read().startswith("units,")


@pytest.mark.parametrize(
    ("mishap", "code"), [(KeyboardInterrupt(), 130), (OSError(28, "No space left on device"), 6)]
)
def test_an_unfinished_file_never_replaces_the_old(run, folder, monkeypatch, mishap, code):
    def fail(descriptor):
        raise mishap

    Path("out.csv").write_text("old")
    monkeypatch.setattr("os.fsync", fail)
    run(f"{SAMPLE} -o out.csv", code)
    assert Path("out.csv").read_text() == "old"
    assert names(folder) == ["log.csv", "out.csv"]


@pytest.mark.parametrize(("form", "shown"), [([], rb"\u6cf5"), (["--csv"], "泵".encode())])
def test_a_console_that_cannot_show_a_label(write_groups, monkeypatch, form, shown):
    write_groups({"泵": bl.read("log.csv")})
    console = io.TextIOWrapper(io.BytesIO(), encoding="ascii")
    monkeypatch.setattr("sys.stdout", console)
    assert main(["fit", "groups.csv", "--by", "lot", "--model", "load-sharing", *form]) == 0
    assert shown in console.buffer.getvalue()


@posix
def test_a_closed_pipe_ends_the_real_command_quietly():
    command = [sys.executable, "-m", "bivlife", *SAMPLE.split(), "-n", "20000"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"x,y,x_event,y_event\n"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)
