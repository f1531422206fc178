"""Likelihood-ratio tests, against restricted fits that are found another way."""

import numpy as np
import pytest
from scipy import stats

import bivlife as bl
from cases import mirrored

DATA = bl.Downton(1.5, 1, 1.2, 1.3, 0.4).sample(40, bl.TypeI(2, 2), rng=1)


def both_ways_round(data):
    """Its fit is symmetric, with twice the greatest log-likelihood of `data` under symmetry."""
    pairs = (data.x, data.y), (data.y, data.x), (data.x_event, data.y_event)
    return bl.Pairs(*map(np.concatenate, (*pairs, pairs[2][::-1])))


def test_symmetry(case):
    fit = case.estimator("newton").fit(DATA)
    freedom = sum("2" in name for name in fit.params)
    if not freedom or case.mirror.model is not case.model:
        with pytest.raises(ValueError, match="never alike" if freedom else "assumes symmetry"):
            fit.test_symmetry()
        return
    doubled = case.estimator("newton").fit(both_ways_round(DATA))
    assert mirrored(doubled.params) == pytest.approx(dict(doubled.params), rel=1e-6)
    statistic = 2 * fit.loglik - doubled.loglik
    inflation = 1 + (len(fit.params) - freedom / 2) / 80
    expected = statistic, stats.chi2.sf(statistic / inflation, freedom)
    assert fit.test_symmetry() == pytest.approx(expected, abs=1e-6)


def test_symmetry_carries_a_fixed_value_across():
    one, both = (bl.DowntonEstimator(shape1=1.4, shape2=s).fit(DATA) for s in (None, 1.4))
    gap = one.test_symmetry().statistic - both.test_symmetry().statistic
    assert gap == pytest.approx(2 * (one.loglik - both.loglik), abs=1e-6)


@pytest.mark.parametrize(
    ("estimator", "share"),
    [
        (bl.DowntonEstimator, 0.5),
        (bl.ClaytonEstimator, 0.5),
        (bl.GumbelEstimator, 0.5),
        (bl.FrankEstimator, 1),
    ],
)
def test_independence_of_weibull_margins(estimator, share):
    fit, independent = estimator().fit(DATA), bl.IndependentEstimator().fit(DATA)
    statistic = 2 * (fit.loglik - independent.loglik)
    expected = statistic, share * stats.chi2.sf(statistic, 1)
    assert fit.test_independence() == pytest.approx(expected, rel=1e-6)
    assert bl.likelihood_ratio_test(independent, fit) == pytest.approx(expected, rel=1e-6)


def test_independence_as_equal_rates():
    fit, independent = bl.FreundEstimator().fit(DATA), bl.MarshallOlkinEstimator(rate3=0).fit(DATA)
    statistic = 2 * (fit.loglik - independent.loglik)
    assert fit.test_independence() == pytest.approx((statistic, stats.chi2.sf(statistic, 2)))


def test_one_joint_failure_refutes_independence_and_none_leaves_it():
    apart = bl.MarshallOlkin(1, 1, 0).sample(30, rng=1)
    tied = bl.Pairs(np.append(apart.x, 1), np.append(apart.y, 1))
    assert bl.MarshallOlkinEstimator().fit(apart).test_independence() == (0, 1)
    assert bl.MarshallOlkinEstimator().fit(tied).test_independence() == (np.inf, 0)


def test_null_law_on_a_boundary():
    fits = bl.DowntonEstimator().fit_many(bl.Downton(1.5, 1, 0.8, 2, 0).sample((4000, 100), rng=1))
    pvalues = fits.test_independence().pvalue
    assert np.mean(pvalues <= 0.05) == pytest.approx(0.05, abs=0.011)
    np.testing.assert_array_equal(pvalues == 1, fits.status == "boundary")


def test_two_parameters_with_one_on_its_boundary():
    full, restricted = bl.DowntonEstimator().fit(DATA), bl.DowntonEstimator(rho=0, shape1=1)
    statistic, pvalue = bl.likelihood_ratio_test(restricted.fit(DATA), full)
    assert pvalue == pytest.approx(stats.chi2.sf(statistic, [1, 2]).mean())


def test_batch_with_a_hopeless_sample():
    data = bl.LoadSharing(2, 1, 1.5).sample((2, 30), rng=1)
    seen = np.repeat([[False], [True]], 30, axis=1)
    data = bl.Pairs(data.x, data.y, seen, seen)
    full, restricted = (bl.LoadSharingEstimator(load=load).fit_many(data) for load in (None, 1))
    found = np.array(full.test_independence())
    assert np.isnan(found[:, 0]).all()
    np.testing.assert_allclose(found[:, 1], full[1].test_independence())
    np.testing.assert_allclose(found, bl.likelihood_ratio_test(restricted, full))


def test_mistakes_are_named():
    full, restricted = (bl.DowntonEstimator(rho=rho).fit(DATA) for rho in (None, 0.3))
    for call, words in [
        (bl.IndependentEstimator().fit(DATA).test_independence, "nothing to test"),
        (bl.DowntonEstimator(rho=0).fit(DATA).test_independence, "nothing to test"),
        (restricted.test_independence, "rules out independence"),
        (bl.DowntonEstimator(shape1=1, shape2=2).fit(DATA).test_symmetry, "rules out symmetry"),
        (lambda: bl.likelihood_ratio_test(full, restricted), "exchange"),
        (lambda: bl.likelihood_ratio_test(full, full), "not nested"),
        (lambda: bl.likelihood_ratio_test(bl.ClaytonEstimator().fit(DATA), full), "not nested"),
        (lambda: bl.likelihood_ratio_test(restricted, bl.DowntonEstimator().fit(DATA[1:])), "data"),
    ]:
        with pytest.raises(ValueError, match=words):
            call()
    with pytest.raises(TypeError, match="must be a Fit"):
        bl.likelihood_ratio_test(restricted.distribution, full)
