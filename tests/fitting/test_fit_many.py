import multiprocessing
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import bivlife as bl
from bivlife._fitting import batch
from bivlife._kernels.codes import Verdict
from cases import values

TRUTH = bl.Downton(1.5, 1, 0.8, 2, 0.6)


def test_agrees_with_fit(case):
    data = case.sample((12, 40))
    fits = case.estimator().fit_many(data)
    reliability, mean = fits.parallel_reliability(1), fits.estimate(lambda d: d.series.mean())
    for index in range(len(fits)):
        fit = case.estimator().fit(data[index])
        assert fits.status[index] == fit.status
        gaps = np.abs(values(fits.params)[:, index] - values(fit.params))
        assert not np.any(gaps > 1e-3 * values(fit.se))
        assert_allclose(values(fits.se)[:, index], values(fit.se), rtol=1e-3)
        assert_allclose(np.array(reliability)[:, index], fit.parallel_reliability(1), rtol=1e-3)
        assert_allclose(
            np.array(mean)[:, index], fit.estimate(lambda d: d.series.mean()), rtol=1e-3
        )
        assert fits.bic[index] == pytest.approx(fit.bic)


def test_ragged_groups_in_any_order():
    data = TRUTH.sample(150, rng=1)
    sites = np.random.default_rng(1).choice(["north", "east", "south"], 150, p=[0.5, 0.2, 0.3])
    fits = bl.DowntonEstimator().fit_many(data, groups=pd.Series(sites, dtype="string"))
    assert list(fits.groups) == ["east", "north", "south"]
    for site, fit in zip(fits.groups, fits, strict=True):
        assert fit.loglik == pytest.approx(bl.DowntonEstimator().fit(data[sites == site]).loglik)
    for backend in ("pandas", "polars"):
        frame = fits.to_frame(backend)
        assert list(frame["n"]) == [np.sum(sites == site) for site in fits.groups]
        assert list(frame["rho_se"]) == list(fits.se["rho"])
    assert "3 samples; 3 converged" in str(fits)


@pytest.mark.parametrize(
    ("groups", "words"),
    [
        (None, "groups="),
        ([1, 2], "one label a row"),
        ([1, np.nan, 1], "missing"),
        (["a", None, "b"], "missing"),
        (["a", np.nan, "b"], "missing"),
        ([1, "1", 1], "mixes"),
        (bl.TypeI(1, 1), "Write censoring=TypeI"),
    ],
)
def test_bad_groups(groups, words):
    with pytest.raises(bl.DataError, match=words):
        bl.DowntonEstimator().fit_many(TRUTH.sample(3, rng=1), groups)


def test_curves_for_every_sample():
    fits = bl.DowntonEstimator().fit_many(TRUTH.sample((4, 50), rng=1))
    curves = fits.series_reliability([[0.2], [0.5]])
    assert_allclose(np.array(curves)[:, 1, 3], fits[-1].series_reliability(0.5), rtol=1e-9)


def test_function_that_mixes_the_samples_is_refused():
    fits = bl.DowntonEstimator().fit_many(TRUTH.sample((3, 30), rng=1))
    for pooled in (lambda d: np.mean([d.scale1, d.scale2]), lambda d: d.rho / np.max(d.rho)):
        with pytest.raises(ValueError, match="mixes the samples"):
            fits.estimate(pooled)
        with pytest.raises(ValueError, match="mixes the samples"):
            bl.simulate(TRUTH, 20, 10, targets={"m": pooled})
    mean = fits.estimate(lambda d: np.mean([d.scale1, d.scale2], axis=0)).value
    assert_allclose(mean, (fits.params["scale1"] + fits.params["scale2"]) / 2)
    with pytest.raises(ValueError, match=r"shape \(k, 1\)"):
        fits.series_reliability([0.5, 1])
    with pytest.raises(TypeError, match="function of the distribution"):
        fits.estimate("rho")


def test_scipy_takes_over_what_the_loop_cannot_finish(monkeypatch):
    data, compiled = TRUTH.sample((3, 50), rng=1), batch.fitting.fit_batch
    expected = bl.DowntonEstimator().fit_many(data)

    def give_up_on_one(*arguments):
        compiled(*arguments)
        *_, records, _ = arguments
        records["verdict"][1], records["loglik"][1] = Verdict.FAILED, np.nan

    monkeypatch.setattr(batch.fitting, "fit_batch", give_up_on_one)
    assert_allclose(bl.DowntonEstimator().fit_many(data).loglik, expected.loglik)


def batch_logliks(workers):
    data = TRUTH.sample((3000, 50), bl.TypeI(1.15, 2.5), rng=1, workers=workers)
    return bl.DowntonEstimator().fit_many(data, workers=workers).loglik


def test_same_from_any_number_of_threads_at_once():
    with ThreadPoolExecutor(3) as users:
        for found in users.map(batch_logliks, [2, 3, -1]):
            assert_array_equal(found, batch_logliks(1))


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="no fork here")
def test_after_fork():
    expected = batch_logliks(2)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # About the test runner's own threads.
        with multiprocessing.get_context("fork").Pool(1) as child:
            assert_array_equal(child.apply_async(batch_logliks, [2]).get(60), expected)
