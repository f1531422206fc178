"""Ratios to SurPyval's joint maximum likelihood: the same data, estimates and standard errors."""

from functools import partial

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


@pytest.mark.parametrize("job", ["fit", "fit_many"])
@pytest.mark.parametrize("label", MODELS)
@pytest.mark.parametrize("n", [100, 1000, 10_000])
def test_fit(duel, job, label, n):
    model, dependence, form = MODELS[label]
    ours, batch = estimator(model, **form), on_margins(model, (10**6 // n, n), dependence, **form)
    first, count = columns(batch[0]), 20 if job == "fit" else len(batch)

    def fit_all():
        if job == "fit":
            return [ours.fit(bl.Pairs(*first)).se for _ in range(count)]
        return ours.fit_many(bl.Pairs(*columns(batch))).se

    theirs = partial(surpyval_fit, model, *first, **form)
    found, _ = duel(TABLE, f"`{job}`, {n:,} pairs", label, theirs, fit_all, (1, count), rounds=3)
    assert found[2] == pytest.approx(ours.fit(batch[0]).loglik, abs=0.01), "not the same fit"
