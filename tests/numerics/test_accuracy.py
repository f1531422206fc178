"""Compile accuracy.cpp for each instruction set that this processor runs, and run it."""

import os
import platform
import shutil
import subprocess
from pathlib import Path

import pytest

from bivlife._kernels.cpu import supported

HERE = Path(__file__).parent
FLAGS = {
    "baseline": [],
    "avx2": ["-mavx2", "-mfma"],
    "avx512": ["-mavx512f", "-mavx512dq", "-mfma"],
    # The width of AVX-512, on any processor.
    "eight lanes": ["-DBIVLIFE_LANES=8", "-Wno-psabi"],
}
COMPILER = shutil.which(os.environ.get("CXX", "c++"))


@pytest.mark.skipif(COMPILER is None, reason="no C++ compiler")
@pytest.mark.skipif(platform.system() != "Linux", reason="long double may be no wider than double")
@pytest.mark.parametrize("name", [*supported(), "eight lanes"])
def test_accuracy(name, tmp_path):
    program, include = tmp_path / "accuracy", HERE.parents[1] / "src"
    options = ["-std=c++17", "-O2", "-ffp-contract=fast", f"-I{include}", *FLAGS[name]]
    subprocess.run([COMPILER, *options, HERE / "accuracy.cpp", "-o", program], check=True)
    result = subprocess.run([program], capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout
