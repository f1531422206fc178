"""Each instruction set runs in a process of its own, since the choice is made at import."""

import os
import pickle
import subprocess
import sys

from numpy.testing import assert_allclose

from bivlife import _kernels
from cases import CASES, FURTHER

PROGRAM = """
import pickle, sys
import bivlife as bl
results = []
for law, estimator, scheme in pickle.load(sys.stdin.buffer):
    data = law.sample((3, 203), scheme, rng=1)
    fits = estimator.fit_many(data)
    results += [data.x, data.y, law.loglik_terms(data), law.logcdf(data.x, data.y), fits.cov]
pickle.dump((bl.instruction_set, results), sys.stdout.buffer)
"""


def run(name):
    work = [(case.truth, case.estimator(), case.random) for case in CASES + FURTHER]
    return subprocess.run(
        [sys.executable, "-c", PROGRAM],
        input=pickle.dumps(work),
        env={**os.environ, "BIVLIFE_SIMD": name},
        capture_output=True,
        check=False,
    )


def test_instruction_sets_agree():
    answers = dict(pickle.loads(run(name).stdout) for name in _kernels.available)
    assert tuple(answers) == _kernels.available
    for results in answers.values():
        for found, expected in zip(results, answers[_kernels.available[0]], strict=True):
            assert_allclose(found, expected, rtol=1e-9, atol=1e-12)


def test_unknown_instruction_set_is_refused():
    assert b"Unset BIVLIFE_SIMD or set it to one of" in run("mmx").stderr
