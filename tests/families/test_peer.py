"""Against SurPyval's joint maximum likelihood."""

import runpy
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

import bivlife as bl
from cases import load, values

PEER = Path(__file__).parents[2] / "benchmarks" / "peer.py"


@pytest.mark.filterwarnings("ignore::bivlife.TiesWarning")
@pytest.mark.parametrize(
    ("model", "form"),
    [
        ("Clayton", {}),
        ("Clayton", {"joins": "cdf"}),
        ("Gumbel", {}),
        ("Frank", {}),
        ("Joe", {"margins": "lognormal"}),
    ],
    ids=str,
)
def test_agrees_with_surpyval(model, form):
    data = load("retinopathy")
    pytest.importorskip("surpyval")
    surpyval_fit = runpy.run_path(str(PEER))["surpyval_fit"]
    params, se, loglik = surpyval_fit(model, data.x, data.y, data.x_event, data.y_event, **form)
    fit = getattr(bl, f"{model}Estimator")(**form).fit(data)
    assert fit.loglik == pytest.approx(loglik, abs=1e-6)
    assert_allclose(values(fit.params), params, rtol=1e-4)
    assert_allclose(values(fit.se), se, rtol=1e-3)
