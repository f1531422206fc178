import runpy
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import bivlife as bl
from cases import Case

INF = np.inf
TRUTH = bl.Downton(1.8, 9, 1.6, 190, 0.7)


def claims(truth, size, x_limit, y_limit, rng=1):
    """Two cohorts, one of them halfway through its warranty."""
    lives, ages = truth.sample((2, size // 2), rng=rng), np.array([x_limit / 2, x_limit])
    claimed = (lives.x <= ages[:, None]) & (lives.y <= y_limit)
    return bl.Pairs.from_claims(
        lives.x[claimed],
        lives.y[claimed],
        unclaimed=(~claimed).sum(1),
        x_limit=ages,
        y_limit=y_limit,
    )


@pytest.fixture(scope="module")
def fit():
    return bl.DowntonEstimator().fit(claims(TRUTH, 40_000, 3, 60))


def known(law):
    return Case(law).estimator(**law.params).fit(law.sample(5, rng=1))


@pytest.mark.parametrize(
    ("limits", "reached", "beyond"),
    [
        ((1.2, 1.5), (0, 0), (0, 0)),
        ((1.2, 1.5), (0.4, 0.9), (0.8, 0.6)),
        ((1.2, 1.5), (0.8, 0.3), (0.5, INF)),
        ((0.7, INF), (0.9, 0.4), (0.2, 0.8)),
    ],
)
def test_chance_against_a_simulated_fleet(case, limits, reached, beyond):
    lives = case.truth.sample(100_000, rng=2)
    new, old, other = ((lives.x <= x) & (lives.y <= y) for x, y in (limits, reached, beyond))
    forecast = known(case.truth).forecast(
        *limits, units=(~old).sum(), reached=reached, beyond=beyond
    )
    assert abs(forecast.claims.value - np.sum(new & ~old & ~other)) < 4 * forecast.claims.se


@pytest.mark.parametrize("units", [1, 30, 5000, 10**7])
def test_known_parameters_leave_the_binomial_interval(units):
    forecast = known(TRUTH).forecast(5, 100, 0.9, units=units, cost=250)
    count = stats.binom(units, TRUTH.cdf(5, 100))
    assert_allclose(forecast.claims, [count.mean(), count.std(), *count.interval(0.9)], rtol=1e-9)
    assert_allclose(forecast.cost, np.multiply(250, forecast.claims))


def test_unlike_cohorts_against_the_convolution():
    units, limits = [300, 40], np.array([3, 25])
    forecast = known(TRUTH).forecast(limits, INF, units=units)
    masses = map(stats.binom.pmf, [np.arange(341)] * 2, units, TRUTH.marginal_x.cdf(limits))
    wanted = np.searchsorted(np.cumsum(np.convolve(*masses)), [0.025, 0.975])
    assert_allclose(forecast.claims[2:], wanted, atol=1)


@pytest.mark.parametrize("method", ["transformed", "profile"])
def test_huge_fleet_leaves_the_confidence_interval(fit, method):
    forecast = fit.forecast(5, 100, units=1e10, method=method)
    chance = fit.warranty_probability(5, 100, method=method)
    assert_allclose(np.divide(forecast.claims, 1e10), chance, rtol=2e-3)


def test_fleet_defaults_to_the_cohorts_of_the_data(fit):
    units, cdf = fit.data.weights[-2:], fit.distribution.cdf
    assert fit.forecast(5, 100) == fit.forecast(5, 100, units=units, reached=([1.5, 3], 60))
    wanted = units @ ((cdf(5, 100) - cdf(3, 60)) / (1 - cdf([1.5, 3], 60)))
    assert fit.forecast(5, 100, beyond=(3, 60)).claims.value == pytest.approx(wanted)


def test_ends_of_the_range(fit):
    assert fit.forecast(1, 10).claims == (0, 0, 0, 0)
    everything = fit.forecast(INF, INF)
    assert_allclose(everything.claims, np.multiply(everything.units, [1, 0, 1, 1]), atol=1e-6)
    bound, both = fit.forecast(5, 100, 0.975, side="upper"), fit.forecast(5, 100)
    assert bound.claims[2:] == (0, both.claims.upper)


def test_few_claims_warn_only_beyond_their_limits():
    few = bl.DowntonEstimator().fit(claims(TRUTH, 1200, 3, 60))
    for question in (few.forecast, few.warranty_probability):
        question(3, 60)
        with pytest.warns(bl.ExtrapolationWarning, match="poorly determined"):
            question(5, 100)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"x_limit": [4, 5, 6]}, bl.DataError, "2 cohort"),
        ({"x_limit": -1}, bl.DataError, "x_limit is negative"),
        ({"units": 0}, bl.DataError, "needs units"),
        ({"units": np.nan}, bl.DataError, "units is missing"),
        ({"reached": (1, 1)}, TypeError, "reached needs units"),
        ({"units": 5, "reached": (INF, INF)}, bl.DataError, "infinite"),
        ({"beyond": 3}, TypeError, "pair of limits"),
        ({"cost": -5}, ValueError, "cost must be"),
    ],
)
def test_refusals(fit, arguments, error, message):
    with pytest.raises(error, match=message):
        fit.forecast(**{"x_limit": 5, "y_limit": 100} | arguments)


def test_fit_saved_without_its_data(fit):
    saved = bl.Fit.from_json(fit.to_json(data=False))
    by_default = saved.forecast(5, 100, units=900).claims
    assert_allclose(by_default, fit.forecast(5, 100, units=900, method="transformed").claims)


def test_other_data_names_no_fleet():
    with pytest.raises(bl.DataError, match="Pass units="):
        known(TRUTH).forecast(5, 100)


def test_example(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("MPLBACKEND", "Agg")
    monkeypatch.setattr("sys.argv", ["warranty.py", str(tmp_path)])
    runpy.run_path(str(Path(__file__).parents[2] / "examples" / "warranty.py"))
    assert "costs Estimate(value=884" in capsys.readouterr().out
    assert (tmp_path / "warranty_claims.png").exists()


def test_a_count_stays_within_the_fleet_where_walds_interval_leaves_its_range():
    fit = bl.DowntonEstimator().fit(bl.Downton(1.5, 1, 1.2, 2, 0.6).sample(15, rng=1))
    few = fit.forecast(0.02, 0.02, units=1e6, method="wald")
    assert few.probability.lower < 0
    assert few.claims.lower == 0
    most = fit.forecast(5, 9, units=1e6, method="wald")
    assert most.probability.upper > 1
    assert most.claims.upper == 1e6
