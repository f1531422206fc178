"""A fit does not know its unit of time, so a duration is refused wherever a time is asked for."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import polars as pl
import pytest

import bivlife as bl

LAW = bl.Clayton(1.5, 100, 2, 120, 1)
DATA = LAW.sample(50, rng=1)
FIT = bl.ClaytonEstimator().fit(DATA)
CALLS = {
    "series": FIT.series_reliability,
    "parallel": FIT.parallel_reliability,
    "hazard": lambda t: FIT.hazard(t, "series"),
    "warranty": lambda t: FIT.warranty_probability(50, t),
    "forecast": lambda t: FIT.forecast(t, 50, units=10),
    "reached": lambda t: FIT.forecast(90, 90, units=10, reached=(t, 5)),
    "profile": lambda t: FIT.profile("scale1", t),
    "sf": lambda t: LAW.sf(t, 1),
    "pdf": lambda t: LAW.pdf(1, t),
    "lifetime": LAW.series.cdf,
    "given": LAW.given_x,
    "scale": lambda t: bl.Independent(1, t, 1, 1),
    "fixed": lambda t: bl.IndependentEstimator(scale1=t),
    "limit": lambda t: bl.TypeI(t, 5),
    "step": DATA.rounded,
    "compare": lambda t: bl.compare(DATA, step=t),
    "entry": lambda t: bl.Pairs([900], [900], x_entry=t),
    "claims": lambda t: bl.Pairs.from_claims([1], [1], unclaimed=5, x_limit=t, y_limit=5),
    "kaplan_meier": bl.nonparametric.kaplan_meier(DATA, "x").reliability,
    "dabrowska": lambda t: bl.nonparametric.dabrowska(DATA).sf(t, 1),
    "frequency": lambda t: bl.nonparametric.series_reliability(DATA, t),
}


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize(
    "time",
    [
        *(timedelta(30), np.timedelta64(30, "D"), pd.Timedelta(days=30), date(2024, 1, 1)),
        *(pd.Series([timedelta(30)]), pl.Series([timedelta(30)]), np.array([30], "M8[D]")),
    ],
    ids=lambda time: type(time).__name__,
)
def test_a_duration_is_no_time(call, time):
    with pytest.raises((TypeError, ValueError), match=r"durations|dates|must be .* number"):
        CALLS[call](time)
