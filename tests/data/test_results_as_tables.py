import copy
import json
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest

import bivlife as bl

LAW = bl.Clayton(1.5, 100, 2, 120, 1)


def test_results_are_plain_mappings_to_other_libraries():
    fit = bl.ClaytonEstimator().fit(LAW.sample(50, rng=1))
    fits = bl.ClaytonEstimator().fit_many(LAW.sample((3, 50), rng=1))
    assert pd.DataFrame({"estimate": fit.params, "se": fit.se}).se["theta"] == fit.se["theta"]
    assert pd.DataFrame(fit.confint())["theta"].tolist() == list(fit.confint()["theta"])
    assert pl.DataFrame(fits.params)["theta"].to_list() == fits.params["theta"].tolist()
    for mapping in (LAW.params, fit.params, fit.se):
        assert json.loads(json.dumps(mapping)) == mapping
    assert json.loads(json.dumps(fit.confint()))["theta"] == list(fit.confint()["theta"])


@pytest.mark.parametrize(
    "change",
    [
        lambda p: p.__setitem__("theta", 2),
        lambda p: p.update(theta=2),
        lambda p: p.pop("theta"),
        lambda p: p.__ior__({}),
        lambda p: p.clear(),
    ],
)
def test_they_still_cannot_change(change):
    for params in (LAW.params, copy.deepcopy(LAW.params), pickle.loads(pickle.dumps(LAW.params))):
        with pytest.raises(TypeError, match="immutable"):
            change(params)
        assert params["theta"] == 1


@pytest.mark.parametrize("backend", ["pandas", "polars", "pyarrow"])
@pytest.mark.parametrize(
    "labels",
    [
        *(np.array([0, 1] * 20, kind) for kind in ("M8[M]", "M8[W]", "M8[h]", "M8[s]", "m8[D]")),
        pd.PeriodIndex(["2020-01", "2020-02"] * 20, freq="M"),
    ],
)
def test_any_unit_of_time_labels_groups(labels, backend):
    fits = bl.IndependentEstimator().fit_many(LAW.sample(40, rng=1), labels)
    assert len(set(fits.to_frame(backend)["group"].to_numpy())) == 2
