"""Ratios to SurPyval's joint maximum likelihood: the same data, estimates and standard errors."""

import pytest

import bivlife as bl
from peer import surpyval_fit
from workloads import columns, estimator

TABLE = "Against SurPyval"
# Kendall's tau is about 0.5 in each.
THETAS = {"Clayton": 2, "Gumbel": 2, "Frank": 5.7}


@pytest.mark.parametrize("job", ["surpyval", "fit", "fit_many"])
@pytest.mark.parametrize("model", THETAS)
@pytest.mark.parametrize("n", [100, 1000, 10_000])
def test_fit(race, job, model, n):
    truth, ours = getattr(bl, model)(1.5, 1, 0.8, 2, THETAS[model]), estimator(model)
    batch = truth.sample((1_000_000 // n, n), bl.TypeI(1.15, 2.5), rng=1)
    data, rows = columns(batch[0]), [f"`{name}`, {n:,} pairs" for name in ("fit", "fit_many")]
    if job == "surpyval":
        found = race(TABLE, rows, model, "theirs", lambda: surpyval_fit(model, *data), rounds=3)
        assert found[2] == pytest.approx(ours.fit(batch[0]).loglik, abs=0.01), "not the same fit"
    elif job == "fit":
        race(TABLE, rows[0], model, "ours", lambda: ours.fit(bl.Pairs(*data)).se, rounds=50)
    else:
        race(
            TABLE,
            rows[1],
            model,
            "ours",
            lambda: ours.fit_many(bl.Pairs(*columns(batch))).se,
            len(batch),
        )
