"""The named answers and their derivatives, against mpmath and closed forms."""

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose

import bivlife as bl
import exact
from bivlife._kernels.codes import Life, Topic
from bivlife._kernels.fitting import unpack
from bivlife._model.distribution import points_of
from bivlife._model.points import Question
from bivlife._results.forecast import Fleet
from cases import values
from exact_copulas import DEPENDENCE

TRANSFORMED = {"method": "transformed"}


def survival(law, working):
    name, params = type(law).__name__, [mp.exp(w) for w in working]
    if name == "MarshallOlkin":
        params[:3] = working[:3]
    elif name in DEPENDENCE:
        params[4] = DEPENDENCE[name](working[4])
    return lambda x, y: exact.survival_like(law, mp.mpf(x), mp.mpf(y), *params)


def logit(p):
    return mp.log(p / (1 - p))


def either_survives(s, x, y):
    return s(x, 0) + s(0, y) - s(x, y)


def reliability(s, life, t):
    return s(t, t) if life == Life.SERIES else either_survives(s, t, t)


def kernel_jet(law, question, *arguments):
    return unpack(points_of(law).ask(question, *map(np.array, arguments), order=2))


def assert_exact(law, question, arguments, formula, tolerance=1e-10, hessian_tolerance=1e-10):
    with mp.workdps(150):
        wanted = exact.exact_jet(lambda w: formula(survival(law, w)), points_of(law).working)
    found = kernel_jet(law, question, *arguments)
    for ours, theirs, share in zip(
        found, wanted, [tolerance] * 2 + [hessian_tolerance], strict=True
    ):
        size = max(1, np.abs(theirs).max())
        assert_allclose(ours, theirs, rtol=0, atol=share * size, err_msg=f"{law} {arguments}")


def members(case):
    """Those with a quick formula at every parameter. Load sharing's tests follow them."""
    if case.name == "LoadSharing":
        pytest.skip("has no closed form at every shape")
    return case.members[: {"Downton": 2, "Gaussian": 1}.get(case.name)]


def early(law, t):
    """On other margins, no deeper than a Weibull life is at t, so that 150 digits will do."""
    if law.margins in (None, ("weibull", "weibull")):
        return t
    return max(law.marginal_x.ppf(t**1.5), law.marginal_y.ppf(t**1.5))


@pytest.mark.parametrize("life", [Life.SERIES, Life.PARALLEL], ids=["series", "parallel"])
def test_reliability(case, life):
    for law in members(case):
        for t in (early(law, 1e-7), early(law, 0.01), 0.7, 4.0):
            question = Question(Topic.SURVIVAL, life)
            assert_exact(law, question, [t], lambda s, t=t: logit(reliability(s, life, t)))


def test_warranty_probability(case):
    for law in members(case):
        for limits in [(early(law, 1e-6), 0.8), (0.9, 0.4), (2.6, 9.0)]:
            question = Question(Topic.JOINT_FAILURE)
            assert_exact(law, question, limits, lambda s, t=limits: -logit(either_survives(s, *t)))


@pytest.mark.parametrize("life", [Life.SERIES, Life.PARALLEL], ids=["series", "parallel"])
def test_hazard(case, life):
    def log_hazard(s, t, step=1e-40):
        later, earlier = (reliability(s, life, t * (1 + mp.mpf(h))) for h in (step, -step))
        return mp.log(mp.log(earlier / later) / (2 * t * mp.mpf(step)))

    for t in (early(case.truth, 1e-4), 0.7, 6.0):
        question = Question(Topic.HAZARD, life)
        # The Hessian is a third derivative of the reliability, by differences.
        assert_exact(members(case)[0], question, [t], lambda s, t=t: log_hazard(s, t), 1e-10, 1e-6)


@pytest.mark.parametrize("life", [Life.SERIES, Life.PARALLEL], ids=["series", "parallel"])
def test_b_life(case, life):
    law = members(case)[0]
    for share in (1e-6, 0.1)[: 1 if case.name == "Downton" else 2]:
        near = np.log(getattr(law, life.name.lower()).ppf(share))

        def log_life(s, share=share, near=near):
            wanted = -logit(mp.mpf(share))
            return mp.findroot(
                lambda u: logit(reliability(s, life, mp.exp(u))) - wanted,
                (near, near + 1e-12),
                tol=1e-220,
            )

        assert_exact(law, Question(Topic.QUANTILE, life), [share], log_life)


@pytest.mark.parametrize(
    ("shape", "load", "t"), [(1.8, 2.5, 0.8), (0.6, 0.05, 1e-3), (4, 30, 0.05)]
)
def test_load_sharing_against_quadrature(shape, load, t):
    def log_odds(log_shape, log_scale, log_load):
        shape, end, load = mp.exp(log_shape), t / mp.exp(log_scale), mp.exp(log_load)

        def first_and_second(root):  # The first failure is at a cumulative hazard of root^4.
            hazard = (end**shape) * root**4
            age = (first := hazard ** (1 / shape)) + load * (end - first)
            return 8 * end**shape * root**3 * (mp.exp(-2 * hazard) - mp.exp(-hazard - age**shape))

        return -logit(mp.quad(first_and_second, [0, 0.9, 1]))

    law = bl.LoadSharing(shape, 1, load)
    found = kernel_jet(law, Question(Topic.SURVIVAL, Life.PARALLEL), t)
    with mp.workdps(30):
        step, at = mp.mpf("1e-7"), np.array([mp.mpf(w) for w in points_of(law).working])
        up, down = (
            np.array([log_odds(*at + s * axis) for axis in np.eye(3)]) for s in (step, -step)
        )
        value = log_odds(*at)
        wanted = [value, *(up - down) / (2 * step), *(up - 2 * value + down) / step**2]
    ours = [found[0], *found[1], *found[2].diagonal()]
    assert_allclose(ours, np.array(wanted, float), rtol=1e-8, atol=1e-9)


FLEET = Fleet(
    *map(
        np.array,
        ([30.0, 5], [[1.2, 2], [1.5, np.inf]], [[0.4, 0], [0.9, 0]], [[0.8, 0.1], [0.6, 3]]),
    )
)
INTEGRALS = {
    "series mean": (Question(Topic.MEAN, Life.SERIES),),
    "parallel mean": (Question(Topic.MEAN, Life.PARALLEL),),
    "stress-strength": (Question(Topic.X_FIRST),),
    "B10": (Question(Topic.QUANTILE, Life.PARALLEL), 0.1),
    "hazard": (Question(Topic.HAZARD, Life.PARALLEL), 0.6),
    "forecast": (FLEET.chance(0, 2).question, 0.0, 2.0),
}


@pytest.mark.parametrize("name", INTEGRALS)
def test_derivatives_are_slopes_of_the_values(case, name):
    """The values are checked against quadrature and simulation in families/ and field/."""
    points, step = points_of(case.truth), 1e-5
    _, gradient, hessian = kernel_jet(case.truth, *INTEGRALS[name])
    for index, change in enumerate(np.eye(len(gradient)) * step):
        moved = (points.moved(points.working + each).distribution for each in (change, -change))
        up, down = (kernel_jet(law, *INTEGRALS[name]) for law in moved)
        assert gradient[index] == pytest.approx((up[0] - down[0]) / (2 * step), abs=1e-7)
        assert_allclose(hessian[index], (up[1] - down[1]) / (2 * step), atol=1e-6)


def test_named_answers_agree_with_functions_of_the_distribution(case):
    fits = case.estimator().fit_many(case.sample((3, 60)))
    times = np.array([[0.05], [0.9]])
    for named, function in [
        (fits.hazard(times, "series", **TRANSFORMED), lambda d: d.series.hazard(times)),
        (fits.hazard(0.7, "parallel", **TRANSFORMED), lambda d: d.parallel.hazard(0.7)),
        (fits.mean_life("parallel", **TRANSFORMED), lambda d: d.parallel.mean()),
        (fits.b_life("parallel", 1, **TRANSFORMED), lambda d: d.parallel.ppf(0.01)),
    ]:
        assert_allclose(
            named, fits.estimate(function, bounds=(0, np.inf), **TRANSFORMED), rtol=1e-6
        )


def test_hazard_of_a_series_of_exponential_lives_has_the_textbook_interval():
    data = bl.LoadSharing(1, 2, 3).sample(25, rng=1)
    fit, rate = bl.LoadSharingEstimator(shape=1).fit(data), 1 / np.minimum(data.x, data.y).mean()
    wanted = rate * np.array([1, 0.2, np.exp(-0.2 * 1.959963985), np.exp(0.2 * 1.959963985)])
    for t in (0, 1.3, 1e6):
        assert_allclose(fit.hazard(t, "series", **TRANSFORMED), wanted, rtol=1e-7)
    with pytest.raises(ValueError, match="series"):
        fit.hazard(1, "both")


@pytest.mark.parametrize("method", ["transformed", "profile"])
@pytest.mark.parametrize(
    "truth",
    [bl.Independent(12, 100, 12, 1500), bl.Gumbel(5, 100, 5, 300, 5), bl.Frank(9, 1, 14, 9, -3)],
    ids=repr,
)
def test_stress_strength_keeps_its_digits_near_one(truth, method):
    data, estimator = truth.sample(15, rng=1), getattr(bl, f"{type(truth).__name__}Estimator")()
    near_one = estimator.fit(data).stress_strength(method=method)
    near_zero = estimator.fit(bl.Pairs(data.y, data.x)).stress_strength(method=method)
    assert near_zero.value < 1e-9
    assert near_one.se == pytest.approx(near_zero.se, rel=1e-4)
    assert 1 - near_one.lower == pytest.approx(near_zero.upper, rel=1e-4, abs=1e-15)


def test_stress_strength_of_equal_shapes_in_both_tails():
    ratios = np.array([1e-40, 1e-9, 0.3, 1, 1e9, 1e40])
    log_odds = points_of(bl.Independent(3, 1, 3, ratios)).ask(Question(Topic.X_FIRST))
    assert_allclose(log_odds, 3 * np.log(ratios), rtol=1e-11, atol=1e-11)


def test_a_certain_answer_has_no_error(case):
    fit = case.estimator("newton").fit(case.sample(40))
    for system in (fit.series_reliability, fit.parallel_reliability):
        assert np.array(system([0, np.inf])).T.tolist() == [[1, 0, 1, 1], [0, 0, 0, 0]]
    assert fit.warranty_probability(0, 1) == (0, 0, 0, 0)
    assert fit.forecast(np.inf, np.inf, units=7).claims == (7, 0, 7, 7)


def test_a_function_is_called_on_all_its_differences_at_once():
    fit, calls = bl.DowntonEstimator().fit(bl.Downton(1, 1, 2, 2, 0.5).sample(40, rng=1)), []

    def counted(law):
        calls.append(np.size(law.rho))
        return law.series.sf(0.5)

    found = fit.estimate(counted, bounds=(0, 1), **TRANSFORMED)
    assert max(calls) == 2 * len(values(fit.params)) > len(calls)
    assert_allclose(found, fit.series_reliability(0.5, **TRANSFORMED), rtol=1e-6)
