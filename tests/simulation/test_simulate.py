import signal
import subprocess
import sys

import numpy as np
import pytest

import bivlife as bl

TRUTH = bl.Downton(1.5, 1, 0.8, 2, 0.3)
TARGETS = {"R": lambda d: d.series.sf(0.5)}


def test_figures_are_those_of_the_same_samples():
    scheme = bl.TypeI(0.7, 1)
    study = bl.simulate(TRUTH, 10, 5000, censoring=scheme, targets=TARGETS, rng=1, workers=2)
    fits = bl.DowntonEstimator().fit_many(TRUTH.sample((5000, 10), scheme, rng=1))
    assert study.counts == fits.counts
    assert min(fits.counts[status] for status in ("boundary", "no_maximum")) > 0
    with pytest.warns(bl.IntervalWarning, match="rests on rho"):
        estimate = fits.series_reliability(0.5, method="transformed")
    value, _, lower, upper = np.array(estimate)[:, ~np.isnan(fits.loglik)]
    truth, result = TRUTH.series.sf(0.5), study["R"]
    assert (result.bias, result.mse) == pytest.approx(
        (np.mean(value - truth), np.mean((value - truth) ** 2))
    )
    assert result.bias_se == pytest.approx(value.std(ddof=1) / np.sqrt(len(value)))
    assert result.coverage == pytest.approx(np.mean((lower <= truth) & (truth <= upper)))
    assert result.width == pytest.approx(np.mean(upper - lower), rel=1e-5)
    assert study["rho"].intervals == fits.counts["converged"]
    assert list(study.to_frame()["name"]) == [*TRUTH.params, "R"]
    assert f"{fits.counts['boundary']:,} boundary" in str(study)


@pytest.mark.parametrize(
    ("load", "n", "t", "bias", "mse"),
    [
        (0.3, 20, 2.848273, -0.01035, 0.006316),
        (1, 20, 0.793459, -0.01221, 0.004338),
        (3, 50, 0.217907, -0.00275, 0.000303),
    ],
)
def test_load_sharing_table(load, n, t, bias, mse):
    """The reference is from 8 million replicates of the closed-form estimator."""
    estimator, targets = bl.LoadSharingEstimator(shape=1), {"R": lambda d: d.parallel.sf(t)}
    result = bl.simulate(bl.LoadSharing(1, 1, load), n, 20_000, estimator, targets=targets, rng=1)[
        "R"
    ]
    assert abs(result.bias - bias) < 3.5 * result.bias_se
    assert abs(result.mse - mse) < 3.5 * result.mse_se


def test_wrong_model_is_studied_by_its_targets():
    study = bl.simulate(TRUTH, 50, 20, bl.LoadSharingEstimator(), targets=TARGETS, rng=1)
    assert list(study) == ["R"]


def test_progress_bar_shows_only_when_wanted(capsys):
    bl.simulate(TRUTH, 20, 10, rng=1)
    assert not capsys.readouterr().err
    bl.simulate(TRUTH, 20, 10, rng=1, progress=True)
    assert "0%|" in capsys.readouterr().err


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_stops_an_endless_study(workers):
    program = f"""
import signal, bivlife as bl
signal.signal(signal.SIGINT, signal.default_int_handler)
bl.simulate(bl.Downton(1, 1, 1, 1, 0.5), 50, 10**12, workers={workers}, progress=True)
"""
    with subprocess.Popen([sys.executable, "-c", program], stderr=subprocess.PIPE) as child:
        try:
            child.stderr.read(200)  # The bar has moved, so chunks are running.
            child.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in child.communicate(timeout=60)[1]
        finally:
            child.kill()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"n": 0}, "n must"),
        ({"replicates": 2.5}, "replicates must"),
        ({"targets": {"rho": lambda d: d.rho}}, "name of a parameter"),
        ({"targets": {"R": lambda d: d.series.sf([1, 2])}}, "one number"),
        ({"truth": bl.LoadSharing([1, 2], 1, 1)}, "scalar parameters"),
    ],
)
def test_mistakes_are_named(arguments, words):
    with pytest.raises(ValueError, match=words):
        bl.simulate(**{"truth": TRUTH, "n": 20, "replicates": 10, **arguments})


def test_limits_that_differ_by_replicate():
    truth, limits = bl.Independent(1, 1, 1, 1), np.random.default_rng(1).uniform(1, 2, (3000, 50))
    scheme = bl.TypeI(limits, 1.5)
    study = bl.simulate(truth, 50, 3000, censoring=scheme, rng=1)
    fits = bl.IndependentEstimator().fit_many(truth.sample((3000, 50), scheme, 1))
    assert study["scale1"].bias == pytest.approx(fits.params["scale1"].mean() - 1, rel=1e-9)
