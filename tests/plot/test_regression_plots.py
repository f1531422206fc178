"""Plots of regressions show each condition's own numbers."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import bivlife as bl
from bivlife import plot

DATA = bl.datasets.load("pump_life_test")
TEMP, SUPPLIER = DATA.covariates["temp_c"], DATA.covariates["supplier"]
ONE_LAW = [plot.pairs, plot.probability, plot.weibull, plot.reliability, plot.hazard]
ONE_LAW += [plot.warranty, plot.joint_survival]
pytestmark = pytest.mark.filterwarnings("ignore::bivlife.ExtrapolationWarning")


@pytest.fixture(scope="module")
def fit():
    return bl.Regression(bl.ClaytonEstimator(), both="arrhenius(temp_c) + supplier").fit(DATA)


def words(ax):
    texts = [ax.get_legend().get_title(), *ax.get_legend().get_texts(), *ax.texts]
    return " ".join(" ".join(text.get_text() for text in texts).split())


def marks(ax, marker):
    return np.hstack([line.get_data() for line in ax.lines if line.get_marker() == marker])


def loaded(size, censoring=None):
    table = dict(
        zip(("load_x", "load_y"), np.random.default_rng(1).uniform(1, 4, (2, size)), strict=True)
    )
    law = bl.Clayton(2, 900 / table["load_x"], 1.5, 900 / table["load_y"], 3)
    drawn = law.sample(size, censoring, rng=2)
    return bl.Pairs(drawn.x, drawn.y, drawn.x_event, drawn.y_event, covariates=table)


@pytest.mark.parametrize("draw", ONE_LAW)
def test_one_law_needs_one_set_of_conditions(fit, draw):
    with pytest.raises(ValueError, match=r"Plot fit.at\(temp_c=..., supplier=...\)"):
        draw(fit)
    with pytest.raises(ValueError, match="one set of conditions, not 2"):
        draw(fit.at(temp_c=[80, 100], supplier="A"))
    said = words(draw(fit.at(temp_c=[50], supplier="A")))
    assert "At temp_c = 50, supplier = A." in said
    assert not any(word in said for word in ("Kaplan", "Dabrowska", "censored", "End of the data"))


def test_a_tested_condition_is_drawn_against_its_own_rows(fit):
    there, rows = fit.at(temp_c=80, supplier="B"), DATA[(TEMP == 80) & (SUPPLIER == "B")]
    ax = plot.reliability(there, "x")
    (t, fitted), (times, steps) = ax.lines[0].get_data(), ax.lines[-1].get_data()
    assert_allclose(fitted, there.distribution.marginal_x.sf(t))
    own = stats.ecdf(stats.CensoredData.right_censored(rows.x, ~rows.x_event)).sf
    assert_allclose(steps, own.evaluate(times))
    assert "the 15 pairs" in words(ax)
    assert sum(len(each.get_offsets()) for each in plot.pairs(there).collections[:-1]) <= 15


def test_a_band_in_many_rows_is_under_the_conditions():
    fit = bl.Regression(bl.IndependentEstimator("newton"), both="log(load)").fit(loaded(20_001))
    t, drawn = plot.reliability(fit.at(load=2), "x").lines[0].get_data()
    assert_allclose(drawn, np.exp(-((t / 450) ** 2)), atol=0.01)


@pytest.mark.parametrize("kind", ["censored", "intervals", "weights", "late", "late intervals"])
def test_residuals_follow_the_diagonal_under_the_right_model(kind):
    data = loaded(3000, bl.TypeI(700, 700))
    if kind == "weights":
        weights = np.arange(len(data)) % 3
        data = bl.Pairs(
            *(getattr(data, n) for n in ("x", "y", "x_event", "y_event")),
            weights=weights,
            covariates=data.covariates,
        )
    if "late" in kind:  # The partner's entry alone would bias X's plain residuals by far more.
        data = data[(data.x > 40) & (data.y > 200)]
        data = bl.Pairs(
            data.x,
            data.y,
            data.x_event,
            data.y_event,
            x_entry=40,
            y_entry=200,
            covariates=data.covariates,
        )
    data = data.rounded(20) if "intervals" in kind else data
    ax = plot.residuals(bl.Regression(bl.ClaytonEstimator("newton"), both="log(load)").fit(data))
    for marker in "o^":
        residual, hazard = marks(ax, marker)
        assert len(residual) > 20
        assert_allclose(np.exp(-hazard), np.exp(-residual), atol=0.04)


def test_residuals_of_a_plain_fit_show_the_missing_terms():
    fit = bl.IndependentEstimator().fit(DATA)
    residual, hazard = marks(plot.residuals(fit, log=True), "o")
    times = np.unique(DATA.x[DATA.x_event])
    assert_allclose(residual, (times / fit.params["scale1"]) ** fit.params["shape1"])
    assert_allclose(hazard[0], -np.log(1 - 0.5 / 90))
    assert hazard[0] < residual[0] / 5


def test_life_stress(fit):
    ax = plot.life_stress(fit.at(temp_c=50, supplier="B"), "temp_c", "parallel", 10)
    temp_c, lives = ax.lines[0].get_data()
    assert (temp_c[0], temp_c[-1]) == (50, 120)
    expected = fit.at(temp_c=temp_c, supplier="B").b_life("parallel", 10)
    assert_allclose(lives, expected.value)
    edge = ax.collections[0].get_paths()[0].vertices
    assert_allclose(np.unique(edge[edge[:, 0] == 50, 1]), [expected.lower[0], expected.upper[0]])
    across, up = ax.transData.transform(np.c_[temp_c, lives]).T
    assert_allclose(np.diff(up) / np.diff(across), (up[-1] - up[0]) / (across[-1] - across[0]))
    last, failed = np.maximum(DATA.x, DATA.y), DATA.x_event & DATA.y_event
    own, other = (failed & (each == SUPPLIER) for each in "BA")
    assert_allclose(marks(ax, "o"), [TEMP[own], last[own]])
    ratio = np.exp(fit.params["both:supplier[B]"])
    assert_allclose(marks(ax, "x"), [TEMP[other], last[other] * ratio], 1e-6)
    assert "Not tested" in words(ax)
    assert "Not tested" not in words(plot.life_stress(fit, "temp_c", at={"supplier": "A"}))


@pytest.mark.parametrize("term", ["load", "log(load)", "sqrt(load)", "inverse(load)"])
def test_each_term_is_straight_on_its_scale(term):
    data = loaded(80)
    fit = bl.Regression(bl.ClaytonEstimator(), both=term).fit(data)
    ax = plot.life_stress(fit, "load", "y", at={"load": 0.5}, method="transformed")
    across, up = ax.transData.transform(np.transpose(ax.lines[0].get_data())).T
    assert_allclose(np.corrcoef(across, up)[0, 1], -1)
    assert_allclose(marks(ax, "o"), [data.covariates["load_y"], data.y])


def test_forest():
    terms = {
        "both": "arrhenius(temp_c)",
        "x": "supplier",
        "y": "supplier",
        "dependence": "supplier",
    }
    fit = bl.Regression(bl.FrankEstimator(), **terms, fixed={"y:supplier[B]": -0.2}).fit(DATA)
    ax, found = plot.forest(fit, 0.9), fit.coefficients(0.9)
    ratios = [found[name].time_ratio for name in ("both:arrhenius(temp_c)", "x:supplier[B]")]
    assert_allclose(marks(ax, "o"), [[*ratios, np.exp(-0.2)], [1, 2, 3]])
    assert_allclose(ax.collections[0].get_segments()[1][:, 0], np.exp(found["x:supplier[B]"][2:4]))
    assert_allclose(
        marks(ax.figure.axes[1], "D").ravel(), [found["dependence:supplier[B]"].value, 0]
    )
    assert "0.819 (fixed)" in words(ax)


@pytest.mark.filterwarnings("ignore::bivlife.RangeWarning")
def test_coefficients_that_are_huge_or_not_identified():
    drawn = bl.Frank(2, 1e4 / TEMP, 2, 1e4 / TEMP, -4).sample(90, rng=1)
    table = {"tiny": TEMP * 1e-9, "supplier": SUPPLIER}
    model = bl.Regression(bl.ClaytonEstimator(), both="tiny", dependence="supplier")
    fit = model.fit(bl.Pairs(drawn.x, drawn.y, covariates=table))
    said = words(plot.forest(fit))
    assert "not identified" in said
    assert "exp(-" in said
    with pytest.raises(ValueError, match="no profile"):
        plot.profile(fit, "dependence:supplier[B]")


def test_mistakes(fit):
    plain = bl.IndependentEstimator().fit(DATA)
    with pytest.raises(ValueError, match="Fit a Regression"):
        plot.forest(plain)
    with pytest.raises(ValueError, match="Fit a Regression"):
        plot.life_stress(plain, "temp_c")
    with pytest.raises(ValueError, match="Choose from temp_c"):
        plot.life_stress(fit, "supplier")
    with pytest.raises(bl.DataError, match="no value for supplier"):
        plot.life_stress(fit, "temp_c")
    with pytest.raises(bl.DataError, match="absolute zero"):
        plot.life_stress(fit, "temp_c", at={"temp_c": -300, "supplier": "A"})
    with pytest.raises(ValueError, match="one number for temp_c"):
        plot.life_stress(fit, "temp_c", at={"temp_c": "hot", "supplier": "A"})


def test_claims_have_fitted_lives_alone():
    claimed = DATA[(DATA.x < 1500) & (DATA.y < 1500)]
    hot, levels = claimed.covariates["temp_c"], [80, 100, 120]
    unclaimed = [30 - np.count_nonzero(hot == each) for each in levels]
    tables = {"covariates": {"temp_c": hot}, "cohort_covariates": {"temp_c": levels}}
    data = bl.Pairs.from_claims(
        claimed.x, claimed.y, unclaimed=unclaimed, x_limit=1500, y_limit=1500, **tables
    )
    fit = bl.Regression(bl.ClaytonEstimator(), both="arrhenius(temp_c)").fit(data)
    assert "Fit only: claims" in words(plot.life_stress(fit, "temp_c"))
    assert f"Claims ({30 - unclaimed[1]})" in words(plot.pairs(fit.at(temp_c=100)))
    with pytest.raises(bl.DataError, match="Claims do not tell"):
        plot.residuals(fit)
