"""Check the wheel that `python run.py wheel` built, and the core under sanitizers (Linux).

    python tools/check_release.py wheel PYTHON...   the tests from the wheel, in clean environments,
                                                    on the oldest and the newest dependencies
    python tools/check_release.py git               pip install git+file://...
    python tools/check_release.py emulated          a processor without AVX, and aarch64
    python tools/check_release.py sanitized         the tests under AddressSanitizer and UBSan, on
                                                    the instruction set that BIVLIFE_SIMD names

`emulated` needs Debian's qemu-user and g++-aarch64-linux-gnu. All run in a temporary folder.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
VERSIONS = (
    "import sys, numpy, scipy, bivlife as bl; "
    "print(sys.version.split()[0], numpy.__version__, scipy.__version__, bl.instruction_set)"
)
PYTEST = ["-m", "pytest", "-q", "-n", "auto"]


def run(*command, **variables):
    subprocess.run(command, check=True, env={**os.environ, **variables})


def pip(python, *arguments, **variables):
    run(python, "-m", "pip", "install", "--quiet", "--no-compile", *arguments, **variables)


def environment(python, *requirements, **variables):
    run(python, "-m", "venv", "--clear", ".venv")
    inside = Path(".venv/bin/python").absolute()
    pip(inside, *requirements, **variables)
    return inside


def the_wheel():
    (found,) = ROOT.glob("wheelhouse/*.whl")
    return found


def oldest(python):
    """Each dependency at the version that we declare, or for NumPy the first for this Python."""
    pins = [requirement.replace(">=", "==") for requirement in PROJECT["dependencies"]]
    minor = int(subprocess.check_output([python, "-c", "import sys; print(sys.version_info[1])"]))
    later = {"numpy": "numpy==2.1.0", "pyarrow": "pyarrow==18.0.0"} if minor >= 13 else {}
    return [later.get(pin.split("==")[0], pin) for pin in pins]


def wheel(*pythons):
    # The peer needs newer libraries than we do, and its test skips without it.
    tools = [name for name in PROJECT["optional-dependencies"]["test"][1:] if name != "surpyval"]
    for python in pythons:
        for pins in (oldest(python), []):
            inside = environment(python, "--only-binary=:all:", the_wheel(), *pins)
            run(inside, "-c", VERSIONS)
            run(inside, "examples/first_fit.py")
            pip(inside, f"{the_wheel()}[plot,xlsx,dask]", *tools, *pins)
            run(inside, *PYTEST)


def git():
    run(environment(sys.executable, f"git+{ROOT.as_uri()}"), "examples/first_fit.py")


def emulated():
    old_processor = ["qemu-x86_64", "-cpu", "Nehalem", environment(sys.executable, the_wheel())]
    run(*old_processor, "-c", VERSIONS)
    run(*old_processor, "examples/first_fit.py")
    run(
        *old_processor,
        "-m",
        "bivlife",
        "compare",
        ROOT / "python/bivlife/datasets/parallel_type1.csv",
    )
    options = ["-std=c++17", "-O2", "-fno-math-errno", "-static", "-Isrc", "-o", "accuracy"]
    run("aarch64-linux-gnu-g++", *options, "tests/numerics/accuracy.cpp")
    run("qemu-aarch64", "./accuracy")


def sanitized():
    # The checks left out would keep every jet in memory, and a family's compile would take minutes.
    flags = (
        "-g1 -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all "
        "-fno-sanitize=null,alignment,vptr,object-size,pointer-overflow "
        "-fno-sanitize-address-use-after-scope"
    )
    chosen = os.environ.get("BIVLIFE_SIMD", "baseline")
    settings = [f"-Ccmake.define.BIVLIFE_INSTRUCTION_SETS={chosen}", "-Cinstall.strip=false"]
    inside = environment(sys.executable, f"{ROOT}[test]", *settings, CXXFLAGS=flags)
    libraries = [
        subprocess.check_output(["c++", f"-print-file-name={name}"], text=True).strip()
        for name in ("libasan.so", "libstdc++.so")
    ]
    # Python keeps memory until it exits; the benchmarks watch for growth instead.
    # One test asks for more memory than there is, and expects the usual refusal.
    options = "detect_leaks=0:allocator_may_return_null=1"
    run(inside, *PYTEST, LD_PRELOAD=" ".join(libraries), ASAN_OPTIONS=options)


if __name__ == "__main__":
    checks = {check.__name__: check for check in (wheel, git, emulated, sanitized)}
    if len(sys.argv) < 2 or sys.argv[1] not in checks:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        # All that the tests read, and not the package: that must come from the installation.
        unwanted = shutil.ignore_patterns(".*", "python", "cython", "build", "dist", "wheelhouse")
        shutil.copytree(ROOT, folder, ignore=unwanted, dirs_exist_ok=True)
        os.chdir(folder)
        checks[sys.argv[1]](*sys.argv[2:])
