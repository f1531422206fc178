"""The plots show the right numbers, for every family and kind of data."""

import runpy
import sys
from functools import partial
from pathlib import Path

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from matplotlib.text import Text
from numpy.testing import assert_allclose
from scipy import stats

import bivlife as bl
from bivlife import plot

TRUTH = bl.Downton(1.5, 1, 1.2, 2, 0.6)
PLOTS = [plot.pairs, plot.weibull, plot.reliability, plot.hazard, plot.warranty]
PLOTS += [plot.joint_survival]


def fitted(data, estimator=bl.DowntonEstimator, **fixed):
    return estimator("newton", **fixed).fit(data)


@pytest.fixture(scope="module")
def fit():
    return fitted(TRUTH.sample(80, bl.RandomCensoring(0.3, 0.2, 1), rng=1))


def legend(ax):
    texts = [ax.get_legend().get_title(), *ax.get_legend().get_texts()]
    return " ".join(" ".join(text.get_text() for text in texts).split())


def contours(ax, which=0):
    """Each level's vertices."""
    lines = [each for each in ax.collections if isinstance(each, ContourSet)][which]
    return {level: p.vertices for level, p in zip(lines.levels, lines.get_paths(), strict=True)}


def product_limit(times, failed):
    return stats.ecdf(stats.CensoredData.right_censored(times, ~failed)).sf


def test_every_family(case):
    fit = fitted(case.sample(60), case.estimator)
    law = fit.distribution
    for of, life in (("series", law.series), ("parallel", law.parallel), ("y", law.marginal_y)):
        t, drawn = plot.reliability(fit, of).lines[0].get_data()
        assert_allclose(drawn, life.sf(t))
    t, drawn = plot.hazard(fit).lines[0].get_data()
    assert_allclose(drawn, law.series.pdf(t) / law.series.sf(t))
    t, drawn = plot.weibull(fit).lines[0].get_data()
    assert_allclose(drawn, law.marginal_x.cdf(t))
    for draw, function in ((plot.warranty, law.cdf), (plot.joint_survival, law.sf)):
        levels = contours(draw(fit))
        assert len(levels) >= 4
        for level, vertices in levels.items():
            assert_allclose(function(*vertices.T), level, atol=0.01)


@pytest.mark.parametrize("log", [False, True])
def test_contours_hold_their_share_of_simulated_pairs(case, log):
    fit = fitted(case.truth.sample(60, rng=2), case.estimator)
    ax, new = plot.pairs(fit, log=log), fit.distribution.sample(20_000, rng=3)
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    new = new[
        (new.x > left) & (new.x < right) & (new.y > bottom) & (new.y < top) & (new.x != new.y)
    ]

    def density(x, y):
        return fit.distribution.pdf(x, y) * (x * y if log else 1)

    for share, vertices in zip([0.95, 0.8, 0.5], contours(ax).values(), strict=True):
        height = np.median(density(*vertices[vertices[:, 0] != vertices[:, 1]].T))
        assert np.mean(density(new.x, new.y) > height) == pytest.approx(share, abs=0.015)


def test_joint_failures_are_a_line_and_no_ridge():
    data = bl.MarshallOlkin(1, 1, 2, 2).sample(50, bl.TypeI(0.9, 0.9), rng=1)
    ax = plot.pairs(fitted(data, bl.MarshallOlkinEstimator, rate1=1, rate2=1, rate3=2, shape=2))
    assert ax.get_xlim() == ax.get_ylim()
    assert "joint failures: 50%" in legend(ax)
    for vertices in contours(ax).values():
        assert np.mean(np.abs(vertices[:, 0] - vertices[:, 1]) < 0.005) < 0.05


def test_each_kind_of_censoring_has_its_own_mark():
    data = bl.Pairs([1, 2, 3, 4, 4, 9], [5, 6, 7, 8, 8, 9], [1, 0, 1, 0, 0, 1], [1, 1, 0, 0, 0, 1],
                    weights=[1, 1, 1, 1, 3, 0])  # fmt: skip
    ax = plot.pairs(data)
    assert [marks.get_offsets().tolist() for marks in ax.collections] == [
        [[1, 5]], [[2, 6]], [[3, 7]], [[4, 8]]
    ]  # fmt: skip
    assert [mark.get_marker() for mark in ax.get_legend().legend_handles] == list("o>^s")
    assert "x censored (1) y censored (1) Both censored (4)" in legend(ax)
    assert ax.get_xlim()[1] < 9


def test_band_is_the_fits_interval(fit):
    ax = plot.reliability(fit, "parallel", 0.8, method="wald", until=20)
    t, edge = ax.collections[0].get_paths()[0].vertices.T
    _, _, lower, upper = fit.parallel_reliability(t, 0.8, method="wald")
    assert np.all(np.isclose(edge, lower) | np.isclose(edge, upper))
    assert ax.get_xlim()[1] >= 20
    assert "80% band End of the data" in legend(ax)


def test_one_sided_hazard_band_is_filled(fit):
    ax = plot.hazard(fit, side="lower")
    assert ax.collections[0].get_paths()[0].vertices[:, 1].max() > ax.get_ylim()[1]


def test_steps_and_points_are_kaplan_meiers(fit):
    data = fit.data
    first = np.where(data.x < data.y, data.x_event, data.y_event)
    t, drawn = plot.reliability(fit).lines[1].get_data()
    assert_allclose(drawn, product_limit(np.minimum(data.x, data.y), first).evaluate(t))
    t, drawn = plot.weibull(fit, "y").lines[1].get_data()
    curve = product_limit(data.y, data.y_event)
    assert_allclose(t, np.sort(data.y[data.y_event]))
    assert_allclose(drawn, 1 - (curve.evaluate(t) + curve.evaluate(t - 1e-9)) / 2)


def test_parallel_steps_need_a_common_censoring_time(fit):
    assert "Fit only" in legend(plot.reliability(fit, "parallel"))
    data = TRUTH.sample(80, bl.RandomCensoring.common(0.3, 1), rng=1)
    t, drawn = plot.reliability(fitted(data), "parallel").lines[1].get_data()
    curve = product_limit(np.maximum(data.x, data.y), data.x_event & data.y_event)
    assert_allclose(drawn, curve.evaluate(t))


@pytest.mark.parametrize(
    ("of", "title", "law"), [("x", "Lognormal", stats.norm), ("y", "Log-logistic", stats.logistic)]
)
def test_the_paper_matches_the_margin(fit, of, title, law):
    mixed = fitted(fit.data, margins=("lognormal", "loglogistic"))
    ax = plot.probability(mixed, of)
    shape, scale = (mixed.params[f"{name}{'_xy'.index(of)}"] for name in ("shape", "scale"))
    (t, drawn), height = ax.lines[0].get_data(), ax.yaxis.get_transform().transform
    assert_allclose(height(drawn), shape * np.log(t / scale), atol=1e-9)
    assert_allclose(height(ax.get_yticks()), law.ppf(ax.get_yticks()), atol=1e-9)
    assert ax.get_title("left") == f"{title} plot of {of}"
    for other in (plot.weibull(mixed, of), plot.probability(mixed, "series")):
        assert other.get_title("left").startswith("Weibull plot")


def test_weibull_paper_makes_a_line_of_slope_shape(fit):
    ax = plot.weibull(fit)
    log10_t, height = ax.transScale.transform(ax.lines[0].get_xydata()).T
    assert_allclose(np.diff(height) / np.diff(log10_t * np.log(10)), fit.params["shape1"], 1e-6)


def test_late_entry_continues_the_fitted_curve():
    data, entry = TRUTH.sample(8000, rng=1), np.random.default_rng(2).uniform(0.4, 0.8, 8000)
    seen = (data.x > entry) & (data.y > entry)
    fit = fitted(bl.Pairs(data.x[seen], data.y[seen], x_entry=entry[seen], y_entry=entry[seen]))
    t, drawn = plot.reliability(fit).lines[1].get_data()
    assert_allclose(drawn, TRUTH.series.sf(t), atol=0.04)
    assert "biases" in legend(plot.weibull(fit))
    assert "Fit only" in legend(plot.joint_survival(fit))


def test_hazard_averages_of_a_constant_hazard():
    data = bl.MarshallOlkin(1, 1, 1).sample(20_000, bl.TypeI(0.6, 0.8), rng=1)
    points, _, (_, bars) = plot.hazard(fitted(data, bl.MarshallOlkinEstimator)).containers[0]
    assert_allclose(points.get_ydata().astype(float), 3, rtol=0.1)
    lower, upper = np.array(bars.get_segments())[..., 1].T
    failures = 20_000 * -np.expm1(-3 * 0.6) / len(lower)
    assert_allclose(np.log(upper / lower), 2 * 1.96 / np.sqrt(failures), rtol=0.05)


def test_a_large_sample_is_thinned_and_says_so():
    data = TRUTH.sample(50_000, bl.TypeI(3, 4), rng=1)
    fit, rare = fitted(data), np.count_nonzero(~data.x_event & data.y_event)
    ax = plot.pairs(fit)
    assert 0 < len(ax.collections[1].get_offsets()) == rare < 100
    assert sum(len(marks.get_offsets()) for marks in ax.collections[:4]) < 1500
    assert "of 50,000 rows" in legend(ax)
    ax = plot.weibull(fit)
    t = ax.lines[1].get_xdata()
    assert len(t) <= 500
    assert (t[0], t[-1]) == (data.x.min(), data.x[data.x_event].max())
    assert "Thinned" in legend(ax)


@pytest.mark.parametrize(("size", "tolerance"), [(1500, 0.04), (50_000, 0.01)])
def test_dabrowskas_contours_follow_the_truth_and_not_the_fit(size, tolerance):
    data = TRUTH.sample(size, bl.RandomCensoring(0.3, 0.2, 1), rng=1)
    for level, vertices in contours(plot.joint_survival(fitted(data, rho=0)), 1).items():
        assert_allclose(TRUTH.sf(*vertices.T), level, atol=tolerance)


def claims(y_limit=2.0):
    data = TRUTH.sample(300, rng=1)
    inside = (data.x < 1) & (data.y < y_limit)
    return bl.Pairs.from_claims(
        data.x[inside], data.y[inside], unclaimed=(~inside).sum(), x_limit=1, y_limit=y_limit
    )


def odd_data():
    data = TRUTH.sample(60, bl.TypeI(1.5, 3), rng=1)
    x, y, flags = data.x, data.y, (data.x_event, data.y_event)
    first = np.minimum(x, y)
    return {
        "intervals": (data.rounded(0.4), {}, "Turnbull"),
        "claims": (claims(), {}, "Fit only: claims"),
        "one limit": (claims(np.inf), {}, "Fit only: claims"),
        "weights": (bl.Pairs(x, y, *flags, weights=np.arange(60) / 7), {}, "Kaplan-Meier"),
        "late intervals": (bl.Pairs(x, y, *flags, x_entry=x / 3).rounded(0.1), {}, "Fit only"),
        "boundary": (bl.Pairs(np.sort(x), np.sort(y)[::-1]), {}, "Kaplan-Meier"),
        "steep": (bl.Pairs(1e9 * x**0.02, 1e9 * y**0.02, *flags), {}, "Kaplan-Meier"),
        "flat": (bl.Pairs(1e-9 * x**8, 1e-9 * y**8, *flags), {}, "Kaplan-Meier"),
        "first only": (bl.Pairs(first, first, x < y, y < x), {"rho": 0}, "Kaplan-Meier"),
        "tiny": (bl.Pairs([1, 0], [2, 3], [1, 0], [0, 0]), dict(TRUTH.params), "Kaplan-Meier"),
    }


@pytest.mark.parametrize("kind", odd_data())
@pytest.mark.filterwarnings("ignore:Only first failures")
def test_odd_data_draws_without_a_warning(kind):
    data, fixed, words = odd_data()[kind]
    fit, figure = fitted(data, **fixed), Figure()
    draws = [*PLOTS, partial(plot.weibull, of="parallel")]
    for draw, ax in zip(draws, figure.subplots(len(draws)), strict=True):
        assert draw(fit, ax=ax) is ax
        assert np.isfinite([ax.get_xlim(), ax.get_ylim()]).all()
    if kind == "steep":  # Slow, and only odd axes can trouble it.
        figure.draw_without_rendering()
    assert words in legend(figure.axes[1])
    assert not pyplot.get_fignums()


def test_a_wald_band_on_a_boundary_says_so():
    fit = fitted(odd_data()["boundary"][0])
    with pytest.warns(bl.IntervalWarning, match="end of its range"):
        ax = plot.reliability(fit, ax=Figure().subplots(), method="transformed")
    assert "end of its range" in legend(ax)
    assert "end of its range" not in legend(plot.reliability(fit, ax=Figure().subplots()))


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_unit_of_time_changes_only_the_axis(fit, unit):
    data = fit.data
    scaled = fitted(bl.Pairs(unit * data.x, unit * data.y, data.x_event, data.y_event))
    for draw in (plot.pairs, plot.warranty, plot.joint_survival):
        for own, other in zip(*(contours(draw(f)).values() for f in (fit, scaled)), strict=True):
            assert_allclose(other / unit, own, atol=1e-4)
    for draw, power in ((plot.reliability, 0), (plot.weibull, 0), (plot.hazard, 1)):
        assert_allclose(
            np.multiply(draw(scaled).get_ylim(), unit**power), draw(fit).get_ylim(), 1e-4
        )


def test_profile_is_the_likelihood_of_refits_and_crosses_at_the_interval(case):
    fit = fitted(case.sample(60), case.estimator)
    name = list(fit.params)[-1]
    curve, _, bar = plot.profile(fit, name, 0.9).lines
    values, drops = curve.get_data()
    for at in (10, 40):
        refit = fitted(fit.data, case.estimator, **{name: values[at]})
        assert drops[at] == pytest.approx(refit.loglik - fit.loglik, abs=1e-5)
    ends, cut = bar.get_xdata(), -stats.chi2.ppf(0.9, 1) / 2
    assert_allclose(bar.get_ydata(), cut)
    assert_allclose(np.interp(ends[ends > values[0]], values, drops), cut, atol=0.02)


def test_profile_on_a_boundary_and_without_an_end():
    ax = plot.profile(fitted(odd_data()["boundary"][0]), "rho")
    assert ax.get_xlim()[0] == 0
    assert "Estimate 0 95% interval 0 to 0.0" in legend(ax)
    # Y may have failed unseen just after X, however large the load.
    few = bl.Pairs.from_intervals([1, 2, 1], [1, 2, 1], [1, 2, 0.2], [1.5, 2.1, 0.5])
    ax = plot.profile(fitted(few, bl.LoadSharingEstimator, shape=1), "load")
    assert ax.get_xlim()[1] > 10
    assert np.isfinite(ax.lines[0].get_ydata()).all()


def test_profile_refuses_what_it_cannot_show():
    data = bl.MarshallOlkin(1, 1, 1, 60).sample(40, rng=1)
    with pytest.warns(bl.RangeWarning):
        fit = fitted(bl.Pairs(1e9 * data.x, 1e9 * data.y), bl.MarshallOlkinEstimator, shape=60)
    with pytest.raises(bl.DataError, match="range of a float"):
        plot.profile(fit, "rate3")
    with pytest.raises(ValueError, match="free parameter"):
        plot.profile(fit, "shape")


def test_warranty_marks_its_limits(fit):
    ax = plot.warranty(fit, 1, np.inf, 0.9)
    assert f"At 1 and inf: {fit.distribution.marginal_x.cdf(1):.3f} (90% interval" in legend(ax)
    assert tuple(ax.lines[-1].get_xydata()[1]) == (1, ax.get_ylim()[1])


def test_labels_stay_text_and_settings_stay_as_they_were(fit):
    names, before = (r"_a $\nonsense$", "b $^$" * 100), dict(mpl.rcParams)
    for draw in PLOTS:
        figure = draw(fit, names=names).figure
        assert not any(t.get_parse_math() for t in figure.findobj(Text) if "$^$" in t.get_text())
    ax = plot.pairs(fit, names=names)
    ax.figure.draw_without_rendering()
    assert f"{names[0]} censored" in legend(ax)
    assert dict(mpl.rcParams) == before


def test_mistakes_are_named_and_leave_no_figure(fit):
    hopeless = bl.DowntonEstimator().fit_many(bl.Pairs([[1, 2]], [[1, 2]], [[0, 0]]))
    for draw in PLOTS:
        with pytest.raises(TypeError, match=r"fits\[i\]"):
            draw(hopeless)
        with pytest.raises(bl.FitError, match="no fit to plot"):
            draw(hopeless[0])
        with pytest.raises(ValueError, match="names"):
            draw(fit, names="xy")
        with pytest.raises(bl.DataError, match="without its data"):
            draw(bl.Fit.from_json(fit.to_json(data=False)))
    for wrong in ({"of": "both"}, {"until": -1}, {"level": 95}):
        with pytest.raises(ValueError, match=next(iter(wrong))):
            plot.reliability(fit, **wrong)
    with pytest.raises(ValueError, match="y_limit"):
        plot.warranty(fit, 1)
    with pytest.raises(bl.DataError, match="batch"):
        plot.pairs(hopeless.data)
    assert not pyplot.get_fignums()


@pytest.mark.parametrize("draw", PLOTS)
def test_without_matplotlib_the_extra_is_named(fit, draw, monkeypatch):
    for name in [name for name in sys.modules if name.startswith("matplotlib")]:
        monkeypatch.setitem(sys.modules, name, None)
    with pytest.raises(ImportError, match=r"bivlife\[plot\]"):
        draw(fit)


def test_the_manuals_images_come_from_the_example(tmp_path, monkeypatch):
    root, saved = Path(__file__).parents[2], []
    monkeypatch.setattr(sys, "argv", ["plots.py", str(tmp_path)])
    monkeypatch.setattr(Figure, "savefig", lambda _, path, dpi: saved.append(path.name))
    runpy.run_path(str(root / "examples" / "plots.py"))
    assert {f"{name}.png" for name in plot.__all__} == set(saved)
    assert all((root / "docs" / "images" / name).exists() for name in saved)


def test_the_band_of_many_rows_is_interpolated_closely():
    fit = bl.MarshallOlkinEstimator("newton").fit(bl.MarshallOlkin(1, 1, 0.3).sample(30_000, rng=1))
    ax = plot.reliability(fit, "parallel", ax=Figure().subplots())
    t, drawn = ax.collections[0].get_paths()[0].vertices[1:121].T
    value, _, lower, _ = fit.parallel_reliability(t)
    assert drawn - value == pytest.approx(lower - value, rel=0.1)
