"""Each SciPy method reaches the maximum by itself, before Newton's loop has the last word."""

import json

import pytest

from bivlife._fitting import single
from bivlife._fitting.scipy_search import METHODS, scipy_search
from cases import REFERENCE, load

# Inside the range, and on the boundary for each family that has one.
FITS = [
    entry
    for entry in json.loads((REFERENCE / "family_fits.json").read_text())
    if entry["data"] in ("stress_strength_type1.csv", "synthetic_opposed.csv")
    or (entry["data"] == "synthetic_censored.csv" and entry["model"] != "MarshallOlkin")
]


@pytest.mark.filterwarnings("ignore::bivlife.TiesWarning")
@pytest.mark.parametrize("method", METHODS)
def test_method_reaches_the_reference_maximum(case, method, monkeypatch):
    heights = []

    def watched(problem, likelihood, start, centre, method):
        found = scipy_search(problem, likelihood, start, centre, method)
        heights.append([likelihood(point, centre)[0] for point in (start, found)])
        return found

    monkeypatch.setattr(single, "scipy_search", watched)
    entries = [entry for entry in FITS if case.is_fitted_in(entry)]
    for entry in entries:
        case.estimator(method).fit(load(entry["data"]))
    tops = [entry["loglik"] for entry in entries]
    assert [end for _, end in heights] == pytest.approx(tops, abs=1e-6, rel=0)
    # A method that stayed at its start would not pass.
    assert max(end - start for start, end in heights) > 1e-5
