"""The further life of a row, against mpmath, closed forms and simulation."""

from itertools import pairwise
from operator import methodcaller

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate

import bivlife as bl
import exact
from bivlife._kernels.codes import Topic
from bivlife._model.distribution import points_of
from bivlife._model.points import Question
from bivlife._model.remaining import LIVES, row_numbers

INF = np.inf
SYSTEMS = tuple(LIVES)
# The lower and upper ends for X, then for Y.
ROWS = [
    (0, INF, 0, INF),
    (0.5, INF, 0.5, INF),
    (0.25, INF, 1, INF),
    (1.25, INF, 0, INF),
    (0.5, 0.5, 0.5, INF),
    (0.5, 0.5, 1, INF),
    (1, 1, 0.375, INF),
    (0.75, INF, 0.25, 0.25),
    (0.25, 0.5, 0.75, INF),
    (0, 1, 0.5, INF),
    (1, INF, 0.5, 1),
    (4, INF, 5, INF),
    (2.0**-12, INF, 2.0**-12, INF),
    (2.0**-10, INF, 2.0**-11, INF),
    (0.5, 0.5, 1, 1),
]
DATA = bl.Pairs.from_intervals(*np.transpose(ROWS))


def closed_form_of(case):
    return bl.LoadSharing(2, 1, 2.5) if case.name == "LoadSharing" else case.truth


def works(row, system):
    x, y = row[1] == INF, row[3] == INF
    return {"x": x, "y": y, "series": x and y, "parallel": x or y}[system]


def exact_logs(law, row, system, t):
    """Of the chances to last and to fail. An exact time is a tiny interval that ends there."""
    if not works(row, system):
        return -INF, 0

    def ends(lower, upper, further):
        if upper == INF:
            return [(lower + mp.mpf(further), 1)]
        return [(lower - mp.mpf("1e-30") * (lower == upper), 1), (upper, -1)]

    def chance(for_x, for_y):
        corners = (
            (x, y, i * j) for x, i in ends(*row[:2], for_x) for y, j in ends(*row[2:], for_y)
        )
        return sum(sign * exact.survival(law, x, y, 100) for x, y, sign in corners)

    with mp.workdps(100):
        if system == "parallel" and works(row, "series"):
            lasting = chance(t, 0) + chance(0, t) - chance(t, t)
        else:
            lasting = chance(t * (system != "y"), t * (system != "x"))
        share = lasting / chance(0, 0)
        return float(mp.log(share)), float(mp.log(1 - share))


@pytest.mark.parametrize("t", [2.0**-60, 2.0**-20, 2.0**-13, 2.0**-7, 0.25, 3])
def test_every_state_against_mpmath(case, t):
    law = closed_form_of(case)
    if t < 1e-9 and (case.name == "Gaussian" or law.margins not in (None, ("weibull",) * 2)):
        t = 2.0**-12  # A new unit's chance would lie beyond the exact answers' digits.
    for system in SYSTEMS:
        life = law.remaining(DATA, system)
        lasting, failing = np.transpose([exact_logs(law, row, system, t) for row in ROWS])
        resolved = failing > -130
        assert_allclose(life.logcdf(t)[resolved], failing[resolved], rtol=1e-7, atol=1e-14)
        assert_allclose(life.logsf(t), lasting, rtol=1e-7, atol=1e-55)
        assert_allclose(life.sf(t), np.exp(lasting), rtol=1e-8)


def test_against_simulation(case):
    law, t = case.truth, 0.3
    draws = law.sample(200_000, rng=3)
    for row in (ROWS[1], ROWS[2], ROWS[9], ROWS[10]):
        chosen = (row[0] < draws.x) & (draws.x <= row[1]) & (row[2] < draws.y) & (draws.y <= row[3])
        x = (draws.x[chosen] - row[0]) * (row[1] == INF)
        y = (draws.y[chosen] - row[2]) * (row[3] == INF)
        for system, left in zip(SYSTEMS, (x, y, np.minimum(x, y), np.maximum(x, y)), strict=True):
            life = law.remaining(bl.Pairs.from_intervals(*np.transpose([row])), system)
            assert abs(life.sf(t) - np.mean(left > t)) < 2.2 / np.sqrt(len(left))
            assert abs(life.mean() - left.mean()) <= 4.5 * left.std() / np.sqrt(len(left))


def test_new_units_have_the_laws_of_the_systems(case):
    law, new = case.truth, bl.Pairs([0], [0], [0], [0])
    t, q = np.array([1e-5, 0.4, 5]), np.array([1e-9, 0.3, 0.999])
    wholes = law.marginal_x, law.marginal_y, law.series, law.parallel
    for system, whole in zip(SYSTEMS, wholes, strict=True):
        life = law.remaining(new, system)
        for name in ("logsf", "logcdf", "logpdf", "hazard"):
            assert_allclose(getattr(life, name)(t), getattr(whole, name)(t), rtol=1e-7)
        assert_allclose(life.ppf(q), whole.ppf(q), rtol=1e-8)
        assert_allclose(life.mean(), whole.mean(), rtol=1e-8)


def test_density_quantiles_and_mean_follow_from_the_reliability(case):
    for system in SYSTEMS:
        data = DATA[[works(row, system) for row in ROWS]]
        life, t, step = case.truth.remaining(data, system), 0.3, 1e-5
        slope = (life.logsf(t - step) - life.logsf(t + step)) / (2 * step)
        assert_allclose(life.hazard(t), slope, rtol=1e-5)
        assert_allclose(life.pdf(t), slope * life.sf(t), rtol=1e-5)
        for share in (1e-8, 0.02, 0.99):
            assert_allclose(life.cdf(life.ppf(share)), share, rtol=1e-7)
        # Every kink is at a multiple of 1 / 8, and so at the edge of a panel.
        edges = np.concatenate(
            [[0], 2.0 ** np.arange(-12, -3), np.arange(1, 16) / 8, 2 ** np.r_[1:17]]
        )
        panels = pairwise(edges)
        area = sum(
            integrate.fixed_quad(lambda u, life=life: life.sf(u[:, None]).T, *panel, n=12)[0]
            for panel in panels
        )
        assert_allclose(life.mean(), area, rtol=1e-6)


def test_independent_weibull_far_out():
    """The survival to these ages underflows."""
    ages, t = np.array([30.0, 100, 1000]), np.array([[1e-14], [1e-6], [0.01], [40]])
    data, law = bl.Pairs(ages, ages / 2, [0] * 3, [0] * 3), bl.Independent(2, 1, 2, 1)
    x, y = t * (2 * ages + t), t * (ages + t)
    assert_allclose(law.remaining(data, "x").logsf(t), -x, rtol=1e-6)
    assert_allclose(law.remaining(data, "series").logsf(t), -x - y, rtol=1e-6)
    assert_allclose(law.remaining(data, "series").hazard(t), 3 * ages + 4 * t, rtol=1e-6)
    assert_allclose(law.remaining(data, "parallel").cdf(t), np.expm1(-x) * np.expm1(-y), rtol=1e-6)
    assert_allclose(law.remaining(data, "parallel").logsf(40), -y[-1], rtol=1e-9)


def test_exponential_shocks_have_no_memory():
    law, ages = bl.MarshallOlkin(1, 0.7, 0.5), np.array([0.5, 1, 2000])
    both = law.remaining(bl.Pairs(ages, ages, [0] * 3, [0] * 3), "parallel")
    assert_allclose(both.mean(), 1 / 1.5 + 1 / 1.2 - 1 / 2.2, rtol=1e-9)
    assert_allclose(both.hazard(0), 0.5, rtol=1e-9)
    alone = law.remaining(bl.Pairs(ages / 2, ages, [1] * 3, [0] * 3), "parallel")
    assert_allclose(alone.ppf(0.5), np.log(2) / 1.2, rtol=1e-9)


def test_an_unwatched_survivor_may_have_shared_the_shock():
    life = bl.MarshallOlkin(1, 0.7, 0.5).remaining(bl.Pairs([0.9], [0.2], [1], [0]), "y")
    gap = 0.9 - 0.2
    atom = np.exp(-0.7 * gap) * 0.5 / 1.5
    assert_allclose(life.pdf(gap), atom)
    assert_allclose(life.cdf(gap) - life.cdf(gap - 1e-10), atom)
    assert life.ppf(life.cdf(gap) - atom / 2) == gap


def test_mean_under_a_power_tail():
    """With shape 2, the log-logistic has the mean excess (1 + a^2) (pi / 2 - atan(a))."""
    ages = np.array([0.5, 30])
    data = bl.Pairs(ages, ages, [0, 0], [0, 0])
    law = bl.Independent(2, 1, 0.9, 1, margins="loglogistic")
    assert_allclose(law.remaining(data, "x").mean(), (1 + ages**2) * np.arctan(1 / ages), rtol=1e-8)
    assert np.isinf(law.remaining(data, "parallel").mean()).all()


def test_the_ends_of_time_and_what_has_failed(case):
    life = case.truth.remaining(DATA, "series")
    working = np.array([works(row, "series") for row in ROWS])
    times = np.array([[-1], [0], [INF], [np.nan]])
    assert_array_equal(life.sf(times), np.broadcast_arrays(1, working, 0, np.nan))
    assert_array_equal(life.cdf(times), np.broadcast_arrays(0, ~working, 1, np.nan))
    assert_array_equal(life.ppf([[0], [1]]), np.broadcast_arrays(0, np.where(working, INF, 0)))
    for found in (life.mean(), life.ppf(0.5), life.pdf(1), 1 - life.pdf(0)):
        assert not found[~working].any()


def test_a_row_that_the_law_rules_out_has_no_answer():
    impossible = bl.MarshallOlkin(0, 1, 1).remaining(bl.Pairs([1], [2], [1], [0]), "y")
    swamped = bl.Independent(2, 1, 30, 1).remaining(bl.Pairs([1], [4], [0], [0]), "x")
    for life in (impossible, swamped):
        assert np.isnan([life.sf(1), life.cdf(1), life.pdf(1), life.ppf(0.5), life.mean()]).all()
    assert bl.Independent(2, 1, 30, 1).remaining(bl.Pairs([1], [4], [0], [0]), "y").sf(1) == 0


def test_each_row_may_have_its_own_parameters(case):
    name = next(iter(case.truth.params))
    values = case.truth.params[name] * np.linspace(0.8, 1.3, 3 * len(ROWS))
    data = DATA[np.tile(np.arange(len(ROWS)), 3)]
    together = case.changed(**{name: values}).remaining(data, "parallel")
    apart = [case.changed(**{name: v}).remaining(data[k], "parallel") for k, v in enumerate(values)]
    for ask in (methodcaller(each, 0.003) for each in ("sf", "cdf", "pdf", "ppf")):
        assert_allclose(ask(together), np.ravel([ask(each) for each in apart]), rtol=1e-8)


@pytest.mark.parametrize("t", [1e-6, 0.3])
def test_derivatives_in_each_rows_coordinates(case, t):
    points = points_of(case.truth)
    size = len(points.working)
    for system in ("x", "series", "parallel"):
        data = DATA[[works(row, system) for row in ROWS]]
        own = points.working + np.linspace(0, 0.05, len(data))[:, None]
        for topic, working in ((Topic.SURVIVAL, own), (Topic.NEW_CLAIM, points.working)):
            question = Question(topic, LIVES[system], rows=data)
            arguments = np.array(t), row_numbers(data)
            steps = np.concatenate([[np.zeros(size)], np.eye(size), -np.eye(size)]) * 1e-4
            moved = points.moved(working + steps[:, None])
            jets = moved.ask(question, *arguments[: 1 + (working is own)], order=2)
            slopes = (jets[1 : 1 + size] - jets[1 + size :]) / 2e-4
            assert_allclose(jets[0, :, 1 : 1 + size], slopes[..., 0].T, rtol=1e-5, atol=1e-5)
            i, j = np.tril_indices(size)
            assert_allclose(jets[0, :, 1 + size :], slopes[i, :, 1 + j].T, rtol=1e-4, atol=1e-3)


def test_mistakes():
    law = bl.Independent(1, 1, 1, 1)
    with pytest.raises(ValueError, match='"x", "y", "series" or "parallel"'):
        law.remaining(DATA, "both")
    with pytest.raises(TypeError, match="must be Pairs"):
        law.remaining([1, 2], "x")
    with pytest.raises(ValueError, match=r"use the shape \(k, 1\)"):
        law.remaining(DATA, "x").sf([1, 2])
    claims = bl.Pairs.from_claims([1], [1], unclaimed=5, x_limit=2, y_limit=2)
    with pytest.raises(bl.DataError, match="Use forecast"):
        law.remaining(claims, "x")


@pytest.mark.parametrize("system", ["x", "parallel"])
def test_a_large_fleet_gets_the_values_of_its_rows(case, system):
    """It takes most of them from a table over age, which a few rows never do."""
    generator, median = np.random.default_rng(1), case.truth.series.ppf(0.5)
    ages = np.tile(median * np.exp(generator.uniform(-14, 2.5, 17_000)), (2, 1))
    ages[:, 0], ages[1, ::70] = 0, median
    fleet = bl.Pairs(*ages, generator.random(17_000) < 0.02, np.zeros(17_000, bool))
    for t in median * np.array([0, 1e-4, 0.3]):
        found = case.truth.remaining(fleet, system).sf(t)[::20]
        assert_allclose(found, case.truth.remaining(fleet[::20], system).sf(t), rtol=3e-11)
