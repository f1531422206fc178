import re
import shlex

import pytest

from bivlife._cli import main

COMMANDS = ["fit", "compare", "warranty", "sample", "simulate"]
EXPECTED = "fit log.csv --model downton --information expected"
MODEL = "--model load-sharing shape=2 scale=1 load=3"


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("fit", 2, "required: FILE"),
        ("fitt log.csv", 2, "invalid choice"),
        ("fit log.csv --seris 2", 2, "did you mean --series?"),
        ("fit log.csv --model weibull", 2, "expected one of marshall-olkin"),
        ("fit log.csv --series 1,5", 2, "without a comma"),
        ("fit log.csv --series -1", 2, "0 or more"),
        ("fit log.csv --series nan", 2, "0 or more"),
        ("fit log.csv --level 95", 2, "such as 0.95"),
        ("fit log.csv --b-life 10 series", 2, "series, parallel"),
        ("fit log.csv --fix shape=2", 2, "Name it with --model"),
        ("fit log.csv --model downton --fix shape=2", 2, "It has shape1"),
        ("fit log.csv --model downton --fix optimizer=2", 2, "no parameter 'optimizer'"),
        ("fit log.csv --model downton --fix rho", 2, "NAME=VALUE"),
        ("fit log.csv --model downton --fix rho=2", 2, "rho must lie in"),
        ("fit log.csv --model downton --fix rho=0 --fix rho=.5", 2, "given twice"),
        ("fit log.csv --censoring type1:1,5", 2, "without a comma"),
        ("fit log.csv --censoring type1:3", 2, "type1:X_LIMIT:Y_LIMIT"),
        ("fit log.csv --replicates 50", 2, "--method bootstrap"),
        ("fit missing.csv --method bootstrap --replicates 3", 2, "at least 39"),
        ("fit log.csv --json --csv", 2, "not allowed with"),
        ("fit log.csv -o out.xlsx", 2, "Name a .csv file"),
        ("fit log.csv --report -", 2, "name of a file"),
        ("compare log.csv --fix shape=1", 2, "Choose the models"),
        ("sample", 2, "--model --dataset"),
        ("sample --model downton rho=0.5", 2, "Add shape1=VALUE"),
        (f"sample {MODEL} -n 0", 2, "1 or more"),
        (f"sample {MODEL} --censoring random", 2, "random:X_RATE"),
        ("sample --dataset parallel_type1 -n 5", 2, "go with --model"),
        (f"simulate {MODEL} -n 9 --fit downton", 2, "Ask a question"),
        ("fit log.csv --x pump", 3, "log.csv: Line 1 has no column 'pump'"),
        ("fit log.csv --by lot", 3, "Choose with --by"),
        (EXPECTED, 2, "--censoring"),
        ("fit log.csv --information expected", 2, "fit one --model"),
        (f"{EXPECTED} --censoring type1:1:1", 3, "log.csv: Line 2, column 'x'"),
        ("fit missing.csv", 6, "Cannot read 'missing.csv': No such file"),
        ("fit ~missing.csv", 6, "Cannot read"),
        ("fit .", 6, "Cannot read"),
        (f"sample {MODEL} -n 1e17", 6, "not enough memory"),
    ],
)
def test_one_line_says_what_is_wrong(run, line, code, message):
    ran = run(line, code)
    assert message in ran.err
    assert re.fullmatch("bivlife: error: .*\n", ran.err)
    assert not ran.out


@pytest.mark.parametrize("model", ["--model load-sharing", ""])
def test_no_maximum(run, model):
    ran = run(f"fit - {model} --json", code=4, stdin="x,y\n3,3+\n3+,3\n")
    assert "(--fix shape=VALUE)" in ran.err
    assert not ran.out


def test_no_command_shows_the_help(run):
    assert "exit codes:" in run("", code=2).err


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_the_examples_in_the_help_are_understood(run, monkeypatch, command):
    examples = run(f"{command} --help").out.partition("examples:\n")[2].partition("\n\n")[0]
    lines = re.split(r"[\n|]", examples.replace("\\\n", "").strip())
    ran = []
    modules = {"compare": "fit", "sample": "simulate"}
    for name in COMMANDS:
        target = f"bivlife._cli.{modules.get(name, name)}.run_{name}"
        monkeypatch.setattr(target, lambda options: ran.append(options) or 0)
    for line in lines:
        program, *arguments = shlex.split(line)
        assert (program, main(arguments)) == ("bivlife", 0)
    assert len(ran) >= 2
