"""What field data costs, over the same family's fit of exact times under TypeI(1, 1)."""

from functools import partial

import pytest

import bivlife as bl
from field_data import DESIGNS, FORMS, TRUTHS, case, plain

pytestmark = pytest.mark.filterwarnings("ignore::bivlife.BivlifeWarning")
LATE = "Entry at 0.9 to 1.4, watched for 0.3"


def over_plain(duel, table, row, model, form, design, pairs):
    truth, estimator = case(model, form)
    # Fewer samples for the slowest cells, whose figures are then rough: a few dominate.
    rows = 3_000 if "inspection" in design and not truth.margins else 30_000
    weak = (design == LATE and form) or (
        pairs == 20 and ("Entry" in design or "inspection" in design)
    )
    counts = 40 if weak else min(max(rows // pairs, 1), 300), 200_000 // pairs
    samples = DESIGNS[design](truth, (counts[0], pairs)), plain(truth, (counts[1], pairs))
    sides = (partial(estimator.fit_many, each) for each in samples)
    fits, _ = duel(table, row, model, *sides, counts, rounds=1 if weak else 3)
    assert fits.counts["failed"] <= 0.01 * counts[0]
    at_truth = truth.loglik_terms(samples[0]).sum(axis=1)
    assert not (fits.loglik < at_truth - 1e-6).any(), "a fit is below the truth"


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("model", TRUTHS)
@pytest.mark.parametrize("pairs", [100, 20, 10_000], ids="pairs{}_".format)
def test_weibull(duel, pairs, model, design):
    if (pairs, model, design) == (20, "LoadSharing", "One inspection"):
        pytest.skip("a sample whose load runs off takes seconds")
    over_plain(duel, f"Over the plain fit, {pairs:,} pairs", design, model, None, design, pairs)


@pytest.mark.parametrize(
    "design", ["`rounded(0.05)`", "`RandomCensoring(0.5, 0.5)`", "Three inspections", LATE]
)
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("model", [name for name, truth in TRUTHS.items() if truth.margins])
def test_other_forms(duel, model, form, design):
    if "joins" in FORMS[form] and model not in ("Clayton", "Gumbel", "Joe"):
        pytest.skip("joins survival functions alone")
    table = "Over the plain fit on the same margins, 100 pairs"
    over_plain(duel, table, f"{design}, {form}", model, form, design, 100)


def test_compare_with_joint_failures(duel):
    tied, apart = (TRUTHS[name].sample(20_000, rng=1) for name in ("MarshallOlkin", "Downton"))
    row = "`compare`, 20,000 pairs with joint failures / without"
    sides = partial(bl.compare, tied), partial(bl.compare, apart)
    rankings = duel("Other", row, "Time", *sides)
    assert [next(iter(ranking)) for ranking in rankings] == ["marshall-olkin", "downton"]
