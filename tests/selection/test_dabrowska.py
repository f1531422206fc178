import pickle
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

import bivlife as bl
from bivlife.nonparametric import dabrowska


def by_definition(data, s, t):
    """The product of 1 - L over the hazards' jumps, in exact fractions."""
    x, y, dx, dy = data.x, data.y, data.x_event, data.y_event
    us, vs = np.unique(x[dx & (x <= s)]), np.unique(y[dy & (y <= t)])

    def share(failed, at_risk):
        return Fraction(int(np.sum(failed & at_risk)), max(int(np.sum(at_risk)), 1))

    product = Fraction(1)
    for v in vs:
        product *= 1 - share(dy & (y == v), y >= v)
    for u in us:
        product *= 1 - share(dx & (x == u), x >= u)
        for v in vs:
            at_risk, x_fails, y_fails = (x >= u) & (y >= v), dx & (x == u), dy & (y == v)
            h10, h01, h11 = (share(f, at_risk) for f in (x_fails, y_fails, x_fails & y_fails))
            if h10 < 1 and h01 < 1:
                product *= 1 - (h10 * h01 - h11) / ((1 - h10) * (1 - h01))
    return float(product)


def tied_sample(seed, n=25):
    rng = np.random.default_rng(seed)
    x = rng.integers(1, 7, n)
    return bl.Pairs(x, x + rng.integers(0, 4, n), *(rng.random((2, n)) < 0.7))


GRID = np.arange(0.0, 11)[:, None], np.arange(0.0, 11)


@pytest.mark.parametrize("seed", range(4))
def test_definition_with_ties_of_every_kind(seed):
    data = tied_sample(seed)
    expected = np.vectorize(lambda s, t: by_definition(data, s, t))(*GRID)
    np.testing.assert_allclose(dabrowska(data).sf(*GRID), expected, rtol=1e-13)


def test_definition_at_points_in_any_order(case):
    data, points = case.sample(25), case.truth.sample(8, rng=5)
    expected = [by_definition(data, s, t) for s, t in zip(points.x, points.y, strict=True)]
    np.testing.assert_allclose(dabrowska(data).sf(points.x, points.y), expected, rtol=1e-13)


def test_margins_are_kaplan_meier(case):
    data = case.sample(300)
    estimate = dabrowska(data)
    for times, failed, found in (
        (data.x, data.x_event, estimate.sf(data.x, 0)),
        (data.y, data.y_event, estimate.sf(0, data.y)),
    ):
        peer = stats.ecdf(stats.CensoredData.right_censored(times, ~failed))
        np.testing.assert_allclose(found, peer.sf.evaluate(times), rtol=1e-12)


def test_without_censoring_it_is_the_share_beyond(case):
    data = case.truth.sample(150, rng=2)
    x, y = data.x[:, None], data.y
    beyond = np.mean((data.x > x[..., None]) & (data.y > y[:, None]), axis=-1)
    np.testing.assert_allclose(dabrowska(data).sf(x, y), beyond, rtol=1e-11)


def test_thousands_of_censored_pairs_give_the_truth(case):
    shares = np.array([0.1, 0.4, 0.7])
    x, y = case.truth.marginal_x.ppf(shares)[:, None], case.truth.marginal_y.ppf(shares)
    found = dabrowska(case.sample(6000)).sf(x, y)
    np.testing.assert_allclose(found, case.truth.sf(x, y), atol=0.025)


@pytest.mark.parametrize("unit", [1, 0.1, 1e-200])
def test_weights_count_rows(unit):
    data, counts = tied_sample(7, 40), np.random.default_rng(1).integers(0, 5, 40)
    weighted = bl.Pairs(data.x, data.y, data.x_event, data.y_event, weights=counts * unit)
    repeated = data[np.repeat(np.arange(40), counts)]
    np.testing.assert_allclose(
        dabrowska(weighted).sf(*GRID), dabrowska(repeated).sf(*GRID), rtol=1e-12
    )


def test_edges():
    estimate = pickle.loads(pickle.dumps(dabrowska(bl.Pairs([1, 2], [3, 4]))))
    assert (estimate.sf(-1, -1), estimate.sf(1, 0), estimate.sf(np.inf, 0)) == (1, 0.5, 0)
    assert np.isnan(estimate.sf(np.nan, 1))
    assert estimate.sf([], []).shape == (0,)
    assert dabrowska(bl.Pairs([0, 2], [3, 0], [0, 0], [0, 0])).sf(5, 5) == 1


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (bl.Pairs([1, 2], [3, 4]).rounded(1), "intervals"),
        (bl.Pairs.from_claims([1], [2], unclaimed=5, x_limit=3, y_limit=3), "claims"),
        (bl.Pairs([1, 2], [3, 4], x_entry=[0, 1]), "late entry"),
        (bl.Pairs([[1, 2]], [[3, 4]]), "batch"),
    ],
)
def test_other_kinds_of_data_are_refused(data, words):
    with pytest.raises(bl.DataError, match=words):
        dabrowska(data)
