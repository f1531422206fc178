"""Run bivlife from a checkout, in an environment of its own (.venv).

    python run.py example      fit a bundled sample and print its reliability
    python run.py test [...]   the tests; further arguments go to pytest
    python run.py lanes [...]  the numerical tests at AVX-512's eight lanes, on any processor
    python run.py lint         ruff, cython-lint and mypy
    python run.py docs         the manual as a site, in build/site
    python run.py benchmark    the speed ratios; further arguments go to pytest
    python run.py wheel        the sdist in dist/ and, from it, a manylinux wheel in wheelhouse/

It needs only Python and a C++ compiler. The first run compiles the kernels: for this processor
alone, but for the whole test suite in every instruction set. Later runs recompile what changed.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
# An environment holds one build, so the eight-lane one has its own.
ENVIRONMENT = ROOT / (".venv-lanes" if sys.argv[1:2] == ["lanes"] else ".venv")
SCRIPTS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
# All other tests run under each instruction set. Those in numerics try every set by themselves.
RUN_ONCE = ["cli", "files", "numerics", "plot", "report", "simulation/test_executors.py"]
RUN_ONCE += ["tables", "test_docs.py", "test_package.py"]
EVERY_TEST = ["-q", "-n", "auto", "--maxprocesses=8"]
NUMERICAL = [*EVERY_TEST, *(f"--ignore=tests/{name}" for name in RUN_ONCE)]


def environment(**variables):
    path = f"{SCRIPTS}{os.pathsep}{os.environ.get('PATH', '')}"
    # pip compiles nothing here, so without cached bytecode each Cython and test process would.
    return os.environ | variables | {"PATH": path, "PYTHONDONTWRITEBYTECODE": ""}


def python(*arguments, capture=False, **variables):
    result = subprocess.run(
        [SCRIPTS / "python", *arguments],
        cwd=ROOT,
        env=environment(**variables),
        stdout=subprocess.PIPE if capture else None,
        text=True,
        check=False,
    )
    if result.returncode:
        sys.exit(result.returncode)
    return result.stdout


def version(*command):
    """The first two numbers that the command prints, or none if it cannot be run."""
    try:
        said = subprocess.check_output(command, env=environment(), stderr=subprocess.DEVNULL)
    except (OSError, subprocess.CalledProcessError):
        return ()
    return tuple(map(int, re.findall(rb"\d+", said)[:2]))


def installer():
    """This Python's pip fills a new environment if it can: ensurepip takes several seconds."""
    if not shutil.which("pip", path=SCRIPTS):
        print(f"Making {ENVIRONMENT.name} and installing the build tools", file=sys.stderr)
        outer = [sys.executable, "-m", "pip"]
        can_fill = version(*outer, "--version") >= (22, 3)
        venv.create(ENVIRONMENT, with_pip=not can_fill)
        if can_fill:
            return [*outer, "--python", ENVIRONMENT]
    return [SCRIPTS / "python", "-m", "pip"]


def pip(*arguments):
    """It shows the steps of a build, and all else only if it fails."""
    options = ["--verbose", "--disable-pip-version-check", "--no-compile"]
    command = [*installer(), "install", *options, *arguments]
    merged = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    lines, shown = [], 0
    with subprocess.Popen(
        command, cwd=ROOT, env=environment(), text=True, errors="replace", **merged
    ) as process:
        for line in process.stdout:
            lines += [] if "requires a different Python" in line else [line]
            if "Building project with" in line:
                print("Building the kernels, if they have changed", file=sys.stderr)
            if step := re.match(r" *\[(\d+)/(\d+)\] (Building|Linking)", line):
                done, steps = int(step[1]), int(step[2])
                if shown < (shown := 20 * done // steps):
                    print(f"  {done} of {steps} steps", file=sys.stderr)
    if process.returncode:
        sys.exit("".join(lines))


def install(extras="", build="editable", sets="native", **defines):
    # Build tools that stay in the environment let the next build start from this one.
    tools = tomllib.loads((ROOT / "pyproject.toml").read_text())["build-system"]["requires"]
    tools += [] if version("cmake", "--version") >= (3, 26) else ["cmake"]
    pip("pip>=23.1", *tools, "ninja")
    defines["BIVLIFE_INSTRUCTION_SETS"] = sets
    settings = [f"-Ccmake.define.{name}={value}" for name, value in defines.items()]
    pip("--no-build-isolation", f"-Cbuild-dir=build/{build}", *settings, "--editable", f".{extras}")


def example(arguments):
    install()
    python("examples/first_fit.py")


def test(arguments):
    install("[test]", sets="native" if arguments else "all")
    if arguments:
        python("-m", "pytest", *arguments)
        return
    question = "from bivlife._kernels import available; print(*available)"
    *narrower, widest = python("-c", question, capture=True).split()
    # What mpmath has computed for the first instruction set serves the others.
    with tempfile.TemporaryDirectory() as answers:
        for name in (*narrower, widest):
            print(f"Instruction set: {name}", flush=True)
            chosen = EVERY_TEST if name == widest else NUMERICAL
            python("-m", "pytest", *chosen, BIVLIFE_SIMD=name, BIVLIFE_EXACT_ANSWERS=answers)


def lanes(arguments):
    install("[test]", "lanes", "baseline", BIVLIFE_LANES=8)
    python("-m", "pytest", *(arguments or NUMERICAL), BIVLIFE_SIMD="baseline")


def lint(arguments):
    install("[test,lint]")
    python("-m", "ruff", "check")
    python("-m", "ruff", "format", "--check")
    python("-m", "cython_lint.cython_lint", *sorted(ROOT.glob("cython/**/*.p[xy][dxi]")))
    python("-m", "mypy")


def docs(arguments):
    install("[docs]")
    # Afresh, or a link to a heading that has gone would pass in a page that has not changed.
    site = ROOT / "build" / "site"
    shutil.rmtree(site, ignore_errors=True)
    strictly = ["--fail-on-warning", "--fresh-env", "--quiet", "--doctree-dir=build/doctrees"]
    python("-m", "sphinx", *strictly, "--conf-dir=docs/site", "docs", site, *arguments)
    print(f"Open {(site / 'index.html').as_uri()}")


def benchmark(arguments):
    install("[benchmark]")
    one_thread = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"], "1")
    python("-m", "pytest", "-q", "benchmarks", *arguments, **one_thread)


def wheel(arguments):
    pip("pip", "build", "auditwheel", "patchelf")
    for folder in ("dist", "wheelhouse"):
        shutil.rmtree(ROOT / folder, ignore_errors=True)
    python("-m", "build")
    python("-m", "auditwheel", "repair", "--wheel-dir", "wheelhouse", *ROOT.glob("dist/*.whl"))


if __name__ == "__main__":
    every = example, test, lanes, lint, docs, benchmark, wheel
    commands = {each.__name__: each for each in every}
    if len(sys.argv) < 2 or sys.argv[1] not in commands:
        sys.exit(__doc__)
    commands[sys.argv[1]](sys.argv[2:])
