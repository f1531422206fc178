import json

import pandas as pd
import pytest

import bivlife as bl
from bivlife._results.saving import _checksum


@pytest.fixture(scope="module")
def fit():
    grades = pd.Categorical(["high", "low", "low"], ["low", "unused", "high"])
    covariates = {"a": [0.1, -1e300, 1 / 3], "grade": grades}
    return bl.IndependentEstimator().fit(bl.Pairs([1, 2, 4], [3, 5, 4], covariates=covariates))


def test_they_come_back_exactly(fit):
    text = fit.to_json()
    copy = bl.Fit.from_json(text)
    assert copy.data.covariates == fit.data.covariates
    assert copy.to_json() == text
    assert [json.loads(fit.to_json(data=each))["version"] for each in (True, False)] == [2, 1]


@pytest.mark.parametrize(
    "column",
    [
        *(None, 1, [], [1, 2], [1, 2, None], [1, 2, "3"], [[1, 2, 3]], [1, 2, float("inf")]),
        *({"levels": ["a", "b"], "codes": [0, 1, code]} for code in (2, -1, 0.5, True)),
        *({"levels": levels, "codes": [0, 0, 0]} for levels in (["a", "a"], [1], "ab", None)),
        {"codes": [0, 0, 0]},
    ],
)
def test_damage_is_refused(fit, column):
    document = json.loads(fit.to_json())
    document["data"]["covariates"]["a"] = column
    with pytest.raises(bl.DataError, match="damaged"):
        bl.Fit.from_json(json.dumps(document | {"checksum": _checksum(document)}))


@pytest.mark.parametrize("data", [{}, {"covariates": {"a": [1, 2, 3]}}])
def test_data_without_times_is_refused(fit, data):
    document = json.loads(fit.to_json()) | {"data": data}
    with pytest.raises(bl.DataError, match="'x' is missing"):
        bl.Fit.from_json(json.dumps(document | {"checksum": _checksum(document)}))
