"""The default interval warns where the study of bounds found that it can miss its level."""

import numpy as np
import pytest

import bivlife as bl

TRUTH = bl.Clayton(1.5, 1, 1.5, 1, 2)


def with_failing_pairs(count):
    lives = TRUTH.sample(200, rng=1)
    limit = np.sort(np.minimum(lives.x, lives.y))[count - 1 : count + 1].mean()
    return lives.censor(bl.TypeI(limit, limit))


@pytest.mark.parametrize("step", [None, 1e-4])
def test_few_failing_pairs(step):
    few, enough = (
        bl.ClaytonEstimator().fit(data.rounded(step) if step else data)
        for data in map(with_failing_pairs, (14, 15))
    )
    with pytest.warns(bl.IntervalWarning, match="Fewer than 15 pairs have a failure, so") as caught:
        few.series_reliability(0.1)
    assert ("calibrated" in str(caught[0].message)) == (step is None)
    few.series_reliability(0.1, method="profile")
    enough.series_reliability(0.1)


def test_weights_count_as_pairs():
    data = with_failing_pairs(8)
    twice = bl.Pairs(data.x, data.y, data.x_event, data.y_event, weights=np.full(200, 2))
    bl.ClaytonEstimator().fit(twice).series_reliability(0.1)


def test_units_without_a_claim_do_not_count():
    lives = TRUTH.sample(14, rng=1)
    data = bl.Pairs.from_claims(lives.x, lives.y, unclaimed=100, x_limit=4, y_limit=4)
    with pytest.warns(bl.IntervalWarning, match="Fewer than 15 pairs.*leave a margin.$"):
        bl.IndependentEstimator().fit(data).warranty_probability(4, 4)


def test_a_batch_warns_once_and_a_simulation_not_at_all():
    with pytest.warns(bl.IntervalWarning, match="in some samples") as caught:
        bl.IndependentEstimator().fit_many(TRUTH.sample((3, 10), rng=1)).series_reliability(0.1)
    assert len(caught) == 1
    bl.simulate(bl.Independent(1.5, 1, 1.5, 1), 10, 20, rng=1, method="auto")


def test_a_dependence_from_few_double_failures():
    data = with_failing_pairs(30)
    assert 2 < np.sum(data.x_event & data.y_event) < 10
    with pytest.warns(bl.IntervalWarning, match="fewer than 10 pairs with two failures"):
        bl.ClaytonEstimator().fit(data).confint()
    bl.ClaytonEstimator(theta=2).fit(data).confint()


@pytest.mark.parametrize("rate1", [0.001, 0.1])
def test_an_order_that_is_seldom_seen(rate1):
    fit = bl.MarshallOlkinEstimator().fit(bl.MarshallOlkin(rate1, 1, 1).sample(60, rng=1))
    with pytest.warns(bl.IntervalWarning, match="one component failed first"):
        fit.stress_strength()
    bl.MarshallOlkinEstimator().fit(bl.MarshallOlkin(1, 1, 1).sample(100, rng=1)).stress_strength()
    bl.LoadSharingEstimator().fit(bl.LoadSharing(1, 1, 2).sample(20, rng=1)).stress_strength()
