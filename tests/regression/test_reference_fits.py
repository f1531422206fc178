"""Real data, against maxima that were found without this package."""

import json

import numpy as np
import pytest

import bivlife as bl
from cases import REFERENCE, real_data_folder
from regressions import LINKS

FITS = json.loads((REFERENCE / "regression.json").read_text())["fits"]


def regression_of(entry):
    """The estimator, the data, and this package's name for each of the entry's coefficients."""
    table = np.genfromtxt(real_data_folder() / entry["data"], delimiter=",", names=True)
    model, terms, names, columns = entry["model"], {}, {}, {}
    x, y = model.get("x", {}), model.get("y", {})
    for argument in ("x", "y", "dependence"):
        for name, column in model.get(argument, {}).items():
            paired = name in x and name in y
            columns[f"{name}_{argument}" if paired else name] = table[column]
            names[name] = f"{'both' if paired else argument}:{name}"
    for argument, term in (name.split(":") for name in names.values()):
        terms.setdefault(argument, []).append(term)
    if "x" in table.dtype.names:
        data = bl.Pairs(*(table[n] for n in ("x", "y", "x_event", "y_event")), covariates=columns)
    else:
        ends = (table[name] for name in table.dtype.names[:4])
        data = bl.Pairs.from_intervals(*ends, covariates=columns)
    form = {key: model.get(key) for key in ("margins", "joins", "shared")}
    return bl.Regression(getattr(bl, f"{model['copula']}Estimator")(**form), **terms), data, names


@pytest.mark.filterwarnings("ignore::bivlife.TiesWarning", "ignore::bivlife.IntervalWarning")
@pytest.mark.parametrize("entry", FITS, ids=lambda entry: entry["id"])
def test_estimates_and_both_kinds_of_error(entry):
    regression, data, names = regression_of(entry)
    fit = regression.fit(data)
    assert fit.loglik == pytest.approx(entry["loglik"], abs=1e-5, rel=0)
    assert regression.fit_many(data[None]).loglik == pytest.approx(fit.loglik, abs=1e-6, rel=0)
    assert len(fit.se) == len(entry["params"])
    robust = fit.confint(information="sandwich")
    for name, wanted in entry["params"].items():
        own = names.get(name, {"shape": "shape1", "scale": "scale1"}.get(name, name))
        link = np.positive
        if name == "link_intercept":
            own, link = "theta" if "theta" in fit.se else "rho", LINKS[entry["model"]["copula"]][0]
        value = fit.params[own]
        slope = (link(value + 1e-7) - link(value - 1e-7)) / 2e-7 if link is not np.positive else 1
        assert link(value) == pytest.approx(wanted, abs=1e-3 * entry["se"][name])
        assert slope * fit.se[own] == pytest.approx(entry["se"][name], rel=1e-3)
        assert slope * robust[own].se == pytest.approx(entry["robust_se"][name], rel=1e-3)
