"""Ratios to SurPyval's joint maximum likelihood: the same data, estimates and standard errors."""

import pytest

import bivlife as bl
from peer import surpyval_fit
from workloads import columns, estimator, on_margins

TABLE = "Against SurPyval"
# Kendall's tau is about 0.5 in each.
MODELS = {
    "Clayton": ("Clayton", 2, {}),
    "Gumbel": ("Gumbel", 2, {}),
    "Frank": ("Frank", 5.7, {}),
    "Joe": ("Joe", 2.9, {}),
    "Gaussian": ("Gaussian", 0.7, {}),
    "Gaussian, lognormal": ("Gaussian", 0.7, {"margins": "lognormal"}),
}


@pytest.mark.parametrize("job", ["surpyval", "fit", "fit_many"])
@pytest.mark.parametrize("label", MODELS)
@pytest.mark.parametrize("n", [100, 1000, 10_000])
def test_fit(race, job, label, n):
    model, dependence, form = MODELS[label]
    ours, batch = estimator(model, **form), on_margins(model, (10**6 // n, n), dependence, **form)
    data, rows = columns(batch[0]), [f"`{name}`, {n:,} pairs" for name in ("fit", "fit_many")]
    if job == "surpyval":
        found = race(
            TABLE, rows, label, "theirs", lambda: surpyval_fit(model, *data, **form), rounds=3
        )
        assert found[2] == pytest.approx(ours.fit(batch[0]).loglik, abs=0.01), "not the same fit"
    elif job == "fit":
        race(TABLE, rows[0], label, "ours", lambda: ours.fit(bl.Pairs(*data)).se, rounds=50)
    else:
        race(
            TABLE,
            rows[1],
            label,
            "ours",
            lambda: ours.fit_many(bl.Pairs(*columns(batch))).se,
            len(batch),
        )
