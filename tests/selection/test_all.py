"""The search over families and margins, and the advice that points to it."""

import pickle
import re

import numpy as np
import pytest
from numpy.testing import assert_equal
from scipy import stats

import bivlife as bl
from cases import load

TRUTH = bl.Clayton(2, 10, 3, 500, 3, margins=("lognormal", "loglogistic"), joins="cdf")
DATA = TRUTH.sample(1500, rng=1)


def prose(ranking):
    return " ".join(str(ranking).split())


def test_the_true_family_margins_and_joins_are_found():
    ranking = bl.compare(DATA, "all")
    # Three with one clock, and nine pairs of margins for seven families, three of them both ways.
    assert len(ranking) == len(ranking.to_frame()) == 3 + 9 * 10
    assert ranking["clayton(lognormal:loglogistic, joins=cdf)"].delta_aic == 0
    assert sum(each.weight for each in ranking.values() if each.fit) == pytest.approx(1)
    for name, usual in bl.compare(DATA).items():
        assert_equal(ranking[name].aic, usual.aic)
    logs = np.log([DATA.x, DATA.y]).T
    normal = stats.multivariate_normal(logs.mean(axis=0), np.cov(logs.T, bias=True))
    assert ranking["gaussian(lognormal)"].loglik == pytest.approx(
        normal.logpdf(logs).sum() - logs.sum()
    )
    assert str(pickle.loads(pickle.dumps(ranking))) == str(ranking)


def test_the_best_few_are_shown_with_the_range_of_their_answers():
    ranking = bl.compare(DATA[:40], "all", targets={"R": lambda d: d.marginal_x.sf(3)})
    shown = [name for name in ranking if re.search(rf"^{re.escape(name)} ", str(ranking), re.M)]
    assert shown == list(ranking)[:6]
    close = [each.targets["R"] for each in ranking.values() if each.delta_aic < 4]
    value, _, lower, upper = np.transpose(close)
    assert (
        f"Among the {len(close)} within 4 of the best AIC, R runs from {min(value):#.4g} to "
        f"{max(value):#.4g}, and its intervals from {min(lower):#.4g} to {max(upper):#.4g}."
    ) in prose(ranking)
    assert "the time by which 1% of y fail runs from" in prose(bl.compare(DATA[:40], "all"))


def test_a_search_without_any_fit_is_brief():
    ranking = bl.compare(bl.Pairs([1, 2], [1, 2], [0, 0], [0, 0]), "all")
    assert "and 91 more. Nothing failed" in prose(ranking)


def test_advice_gives_a_gain_that_the_named_model_has():
    ranking = bl.compare(DATA)
    better = bl.GumbelEstimator(margins=TRUTH.margins).fit(DATA)
    gain = ranking.best.aic - better.aic
    assert f"gumbel(lognormal:loglogistic) has an AIC {gain:.1f} below" in prose(ranking)
    assert "clearly worse" not in prose(
        bl.compare(DATA, ["gumbel", bl.FrankEstimator(margins="lognormal")])
    )


def test_advice_on_claims_finds_lognormal_usage():
    fleet = bl.Gumbel(1, 900, 1, 900, 2, margins=("weibull", "lognormal")).sample(5000, rng=1)
    claims = fleet[(fleet.x <= 200) & (fleet.y <= 400)]
    limits = {"unclaimed": 5000 - len(claims), "x_limit": 200, "y_limit": 400}
    ranking = bl.compare(bl.Pairs.from_claims(claims.x, claims.y, **limits), "gumbel")
    assert "Fit with margins=('weibull', 'lognormal')" in prose(ranking)


def test_weibull_samples_seldom_get_advice():
    batch = bl.Clayton(1.5, 1, 2, 1.3, 2).sample((100, 60), bl.TypeI(1.5, 1.5), rng=1)
    assert sum("clearly worse" in prose(bl.compare(data)) for data in batch) <= 4


def test_insurance_losses_are_not_weibull():
    assert "clearly worse" in prose(bl.compare(load("loss_alae")))
