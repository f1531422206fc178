"""Against the independent values in tests/reference, and the papers' worked examples."""

import json
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bivlife as bl
from cases import REFERENCE, load

TERMS = json.loads((REFERENCE / "terms.json").read_text())
FITS = [e for e in json.loads((REFERENCE / "fits.json").read_text()) if hasattr(bl, e["model"])]
FAMILY_FITS = json.loads((REFERENCE / "family_fits.json").read_text())


@pytest.mark.parametrize("model", [name for name in TERMS["models"] if hasattr(bl, name)])
def test_terms(model):
    data = bl.Pairs(*(TERMS[name] for name in ("x", "y", "x_event", "y_event")))
    entry = TERMS["models"][model]
    terms = getattr(bl, model)(**entry["params"]).loglik_terms(data)
    assert_allclose(terms, entry["loglik_terms"], rtol=0, atol=1e-12)


@pytest.mark.filterwarnings("ignore::bivlife.TiesWarning")
@pytest.mark.parametrize("optimizer", ["trust-exact", "newton"])
@pytest.mark.parametrize(
    "entry",
    FITS + FAMILY_FITS,
    ids=lambda e: f"{e['model']}-{e['data']}-{e['fixed']}{e.get('form', '')}",
)
def test_fits(entry, optimizer):
    kind = getattr(bl, f"{entry['model']}Estimator")
    estimator = kind(optimizer, **entry["fixed"], **entry.get("form", {}))
    fit = estimator.fit(load(entry["data"]))
    assert fit.status == ("boundary" if "boundary" in entry else "converged")
    assert fit.loglik == pytest.approx(entry["loglik"], abs=1e-5, rel=0)
    assert dict(fit.params) == pytest.approx(entry["params"], rel=1e-4, abs=0)
    if "se" in entry:
        errors = {name: se for name, se in fit.se.items() if not math.isnan(se)}
        assert errors == pytest.approx(entry["se"], rel=1e-3)


def test_every_family_has_fits_that_need_no_real_data(case):
    assert sum(case.is_fitted_in(entry) for entry in FAMILY_FITS) >= 5


@pytest.mark.parametrize(
    ("name", "shape", "counts", "question", "expected"),
    [
        (
            "series_random_censoring",
            2,
            (7, 8, 7, 9, 6),
            lambda fit: fit.series_reliability(0.3, method="wald"),
            (0.682021, 0.596088, 0.767955),
        ),
        (
            "stress_strength_type1",
            2,
            (13, 15, 2, 13, 8),
            lambda fit: fit.stress_strength(method="wald"),
            (0.486824, 0.340704, 0.632944),
        ),
        (
            "parallel_type1",
            1,
            (6, 20, 2, 17, 6),
            lambda fit: fit.parallel_reliability(0.5, method="wald"),
            (0.981767, 0.965101, 0.998434),
        ),
    ],
)
@pytest.mark.parametrize("optimizer", ["trust-exact", "newton"])
def test_marshall_olkin_examples(name, shape, counts, question, expected, optimizer):
    data = load(name)
    assert bl.failure_counts(data) == counts
    value, _, lower, upper = question(bl.MarshallOlkinEstimator(optimizer, shape=shape).fit(data))
    assert (value, lower, upper) == pytest.approx(expected, abs=1e-6)


def test_bone_mineral_table():
    data = load("bone_mineral")
    fit = bl.DowntonEstimator().fit(data)
    found = {**fit.confint(method="transformed")}
    found |= {
        "theta1": fit.estimate(lambda d: d.theta1, method="transformed"),
        "theta2": fit.estimate(lambda d: d.theta2, method="transformed"),
    }
    printed = {
        "theta1": (0.407, 0.265, 0.623),
        "theta2": (0.372, 0.236, 0.586),
        "shape1": (7.026, 5.427, 9.096),
        "shape2": (8.100, 5.846, 11.222),
        "rho": (0.935, 0.85945, 0.972),
    }
    for name, row in printed.items():
        value, _, lower, upper = found[name]
        assert (value, lower, upper) == pytest.approx(row, abs=5.5e-4), name
    assert fit.aic == pytest.approx(-103.297, abs=5e-4)
    assert bl.MarshallOlkinEstimator().fit(data).aic == pytest.approx(-55.457, abs=5e-4)


def test_load_sharing_closed_forms():
    data = bl.LoadSharing(1, 2, 3).sample(50, rng=1)
    first, gap = np.minimum(data.x, data.y).sum(), np.abs(data.x - data.y).sum()
    fit = bl.LoadSharingEstimator(shape=1).fit(data)
    assert (fit.params["scale"], fit.params["load"]) == pytest.approx((first / 25, 2 * first / gap))
    t = np.array([1e-3, 0.5, 4, 60])
    assert_allclose(
        bl.LoadSharing(1, 1, 2).parallel.sf(t), (1 + 2 * t) * np.exp(-2 * t), rtol=1e-11
    )
    exact = (0.3 * np.exp(-2 * t) - 2 * np.exp(-0.3 * t)) / (0.3 - 2)
    assert_allclose(bl.LoadSharing(1, 1, 0.3).parallel.sf(t), exact, rtol=1e-11)
    assert bl.LoadSharing(2.5, 1, 1).parallel.cdf(0.7) == pytest.approx(
        math.expm1(-(0.7**2.5)) ** 2
    )
