"""Every family and margin, and the kinds of data that come from the field.

studies/peaks.py draws its samples here too.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

import bivlife as bl

Size = tuple[int, int]

# All have scales near 1, so that one design suits them all.
TRUTHS = {
    "MarshallOlkin": bl.MarshallOlkin(0.7, 0.7, 0.3, 2),
    "LoadSharing": bl.LoadSharing(1.8, 1, 2.5),
    "Freund": bl.Freund(0.7, 0.7, 2, 2, 2),
    "Downton": bl.Downton(2, 1, 2, 1, 0.6),
    "Clayton": bl.Clayton(2, 1, 2, 1.2, 1),
    "Gumbel": bl.Gumbel(2, 1, 2, 1.2, 1.6),
    "Frank": bl.Frank(2, 1, 2, 1.2, 4),
    "Gaussian": bl.Gaussian(2, 1, 2, 1.2, 0.55),
    "Joe": bl.Joe(2, 1, 2, 1.2, 2),
    "Independent": bl.Independent(2, 1, 2, 1.2),
}
FORMS = {
    "lognormal": {"margins": "lognormal"},
    "log-logistic": {"margins": "loglogistic"},
    'joins="cdf"': {"joins": "cdf"},
}
# Every family on Weibull margins, and in each other form that it has.
CASES = [(model, None) for model in TRUTHS] + [
    (model, form)
    for form, keywords in FORMS.items()
    for model, truth in TRUTHS.items()
    if truth.margins and ("joins" not in keywords or model in ("Clayton", "Gumbel", "Joe"))
]
SIZES = 20, 100, 10_000


def case(model: str, form: str | None = None) -> tuple[bl.Distribution, bl.Estimator]:
    truth, keywords = TRUTHS[model], FORMS[form] if form else {}
    estimator = getattr(bl, f"{model}Estimator")("newton", **keywords)
    return type(truth)(**truth.params, **keywords), estimator


def plain(truth: bl.Distribution, size: Size) -> bl.Pairs:
    return truth.sample(size, bl.TypeI(1, 1), rng=1)


def recorded(truth: bl.Distribution, size: Size, step: float) -> bl.Pairs:
    """The times lie on a grid, so that rows can share a rectangle."""
    data = plain(truth, size)
    x, y = (np.maximum(np.rint(times / step), 1) * step for times in (data.x, data.y))
    return bl.Pairs(x, y, data.x_event, data.y_event).rounded(step)


def randomly_censored(truth: bl.Distribution, size: Size) -> bl.Pairs:
    return truth.sample(size, bl.RandomCensoring(0.5, 0.5), rng=1)


def inspected(truth: bl.Distribution, size: Size, visits: int) -> bl.Pairs:
    """Each unit is inspected at random ages of its own."""
    rng = np.random.default_rng(2)
    lives, ages = truth.sample(size, rng=rng), rng.uniform(0.1, 2, (visits, *size))
    ends = []
    for life in lives.x, lives.y:
        ends += np.where(ages < life, ages, 0).max(0), np.where(ages < life, np.inf, ages).min(0)
    return bl.Pairs.from_intervals(*ends)


def entered_late(
    truth: bl.Distribution, size: Size, ages: tuple[float, float], watch: float
) -> bl.Pairs:
    """Those units that still work at an age between the two are watched from then on."""
    rng, count, found = np.random.default_rng(1), size[0] * size[1], np.empty((3, 0))
    while found.shape[1] < count:
        lives, entry = truth.sample(500_000, rng=rng), rng.uniform(*ages, 500_000)
        working = np.minimum(lives.x, lives.y) > entry
        found = np.hstack([found, np.array([lives.x, lives.y, entry])[:, working]])
    x, y, entry = found[:, :count].reshape(3, *size)
    end = entry + watch
    times = np.minimum(x, end), np.minimum(y, end)
    return bl.Pairs(*times, x <= end, y <= end, x_entry=entry, y_entry=entry)


DESIGNS: dict[str, Callable[[bl.Distribution, Size], bl.Pairs]] = {
    "`rounded(0.05)`": lambda truth, size: plain(truth, size).rounded(0.05),
    "Recorded to 0.05": partial(recorded, step=0.05),
    "Recorded to 0.001": partial(recorded, step=0.001),
    "`RandomCensoring(0.5, 0.5)`": randomly_censored,
    "Three inspections": partial(inspected, visits=3),
    "One inspection": partial(inspected, visits=1),
    "Entry at 0 to 0.5, watched for 1": partial(entered_late, ages=(0, 0.5), watch=1),
    "Entry at 0.9 to 1.4, watched for 0.3": partial(entered_late, ages=(0.9, 1.4), watch=0.3),
}
