"""What field data costs, over the same family's fit of exact times under TypeI(1, 1)."""

from functools import partial

import pytest

import bivlife as bl
from field_data import CASES, DESIGNS, SIZES, TRUTHS, case, plain

pytestmark = pytest.mark.filterwarnings("ignore::bivlife.BivlifeWarning")


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize(("model", "form"), CASES)
@pytest.mark.parametrize("pairs", SIZES, ids="pairs{}_".format)
def test_over_plain(duel, pairs, model, form, design):
    truth, estimator = case(model, form)
    # Fewer samples for the slowest cells, whose figures are then rough: a few dominate.
    slow = ("inspection" in design and not truth.margins) or ("Entry" in design and form)
    counts = min(max((3_000 if slow else 60_000) // pairs, 1), 600), min(200_000 // pairs, 2000)
    samples = DESIGNS[design](truth, (counts[0], pairs)), plain(truth, (counts[1], pairs))
    sides = (partial(estimator.fit_many, each) for each in samples)
    table = f"Over the plain fit, {pairs:,} pairs, {form or 'Weibull'}"
    summary = ("Over the plain fit, other forms", design, f"{pairs:,} pairs") if form else ()
    fits, _ = duel(table, design, model, *sides, counts, rounds=3 if form else 5, among=summary)
    assert fits.counts["failed"] <= 0.01 * counts[0]
    at_truth = truth.loglik_terms(samples[0]).sum(axis=1)
    assert not (fits.loglik < at_truth - 1e-6).any(), "a fit is below the truth"


def test_compare_with_joint_failures(duel):
    tied, apart = (TRUTHS[name].sample(20_000, rng=1) for name in ("MarshallOlkin", "Downton"))
    row = "`compare`, 20,000 pairs with joint failures / without"
    sides = partial(bl.compare, tied), partial(bl.compare, apart)
    rankings = duel("Other", row, "Time", *sides)
    assert [next(iter(ranking)) for ranking in rankings] == ["marshall-olkin", "downton"]
