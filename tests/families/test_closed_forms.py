"""Load sharing's closed forms, and Downton's moment estimates."""

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose

import bivlife as bl
from cases import values

TIMES = np.array([-1, 0, 1e-12, 1e-4, 0.01, 0.4, 3, 40, np.inf, np.nan])
general_parallel = bl.Distribution.parallel.fget


@pytest.mark.parametrize(
    ("shape", "load"),
    [(1, 0.01), (1, 1), (1, 2 - 1e-9), (1, 2), (1, 30), (0.3, 1), (0.5, 1), (2.5, 1)],
)
def test_closed_forms_agree_with_the_general_path(shape, load):
    law = bl.LoadSharing(shape, 1.5, load)
    closed, general = law.parallel, general_parallel(law)
    assert closed._asked.model is not general._asked.model
    for name in ("logsf", "logcdf", "logpdf", "hazard"):
        times = TIMES[:-2] if name == "hazard" else TIMES
        assert_allclose(getattr(closed, name)(times), getattr(general, name)(times), rtol=1e-9)
    assert_allclose(closed.ppf([0.1, 0.9]), general.ppf([0.1, 0.9]), rtol=1e-9)


def test_shape_1_agrees_with_the_papers_formulas_in_a_batch_and_far_out():
    loads = [0.3, 2 + 1e-12, 3]
    system = bl.LoadSharing(1, 1, loads).parallel
    for t in map(mp.mpf, (0.002, 1, 1e9)):
        with mp.workdps(50):
            sf = [(k * mp.exp(-2 * t) - 2 * mp.exp(-k * t)) / (k - 2) for k in map(mp.mpf, loads)]
            pdf = [2 * k * (mp.exp(-2 * t) - mp.exp(-k * t)) / (k - 2) for k in map(mp.mpf, loads)]
            logs, hazards = [float(mp.log(s)) for s in sf], np.divide(pdf, sf).astype(float)
        assert_allclose(system.logsf(float(t)), logs, rtol=1e-11)
        assert_allclose(system.hazard(float(t)), hazards, rtol=1e-12)


def test_shape_1_has_the_closed_form_estimates_and_their_intervals():
    data = bl.LoadSharing(1, 2, 3).sample((5, 20), rng=1)
    first, gap = np.minimum(data.x, data.y).sum(axis=1), np.abs(data.x - data.y).sum(axis=1)
    fits = bl.LoadSharingEstimator(shape=1).fit_many(data)
    assert_allclose(values(fits.params)[1:], [2 * first / 20, 2 * first / gap], rtol=1e-8)
    wald = {"method": "transformed"}
    general = fits.estimate(lambda d: general_parallel(d).sf(1.0), bounds=(0, 1), **wald)
    assert_allclose(fits.parallel_reliability(1.0, **wald), general, rtol=1e-6)


@pytest.mark.parametrize("unit", [1, 1e-9, 1e9])
def test_moment_estimates_solve_the_papers_equations(unit):
    drawn, weights = bl.Downton(7, 1, 0.4, 2, 0.4).sample(200, rng=1), np.arange(200) % 3
    x, y = drawn.x * unit, drawn.y * unit
    found = bl.DowntonEstimator().moments(bl.Pairs(x, y, weights=weights))
    for i, j in (1, 0), (2, 0), (0, 1), (0, 2), (found.shape1, found.shape2):
        assert_allclose(found.moment(i, j), np.average(x**i * y**j, weights=weights), rtol=1e-10)


def test_moment_estimates_are_consistent_and_a_hopeless_sample_spoils_no_other():
    truth = bl.Downton(1.5, 1, 0.8, 2, 0.6)
    drawn = truth.sample((3, 100_000), rng=1)
    x = np.where([[False], [False], [True]], 0.7, drawn.x)
    found = values(bl.DowntonEstimator().moments(bl.Pairs(x, drawn.y)).params).T
    assert_allclose(found[:2], [values(truth.params)] * 2, rtol=0.04)
    assert np.isnan(found[2]).all()


def test_moment_estimates_at_the_ends_and_refusals():
    moments, x = bl.DowntonEstimator().moments, np.array([1, 1.1, 1.2, 1.3, 9])
    assert moments(bl.Pairs(x, x[::-1])).rho == 0
    with pytest.warns(bl.ExtrapolationWarning, match="reached 1"):
        assert 0.999 < moments(bl.Pairs(x, x)).rho < 1
    with pytest.raises(bl.FitError, match="does not vary"):
        moments(bl.Pairs(x, np.full(5, 0.3)))
    with pytest.raises(bl.DataError, match="Censoring"):
        moments(bl.Pairs(x, x).censor(bl.TypeI(5, 5)))
    with pytest.raises(ValueError, match="every parameter"):
        bl.DowntonEstimator(rho=0.5).moments(bl.Pairs(x, x))
