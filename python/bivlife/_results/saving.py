"""A fit as JSON. docs/saving.md describes the format; every later release must read it."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from bivlife._data import columns
from bivlife._data.censoring import Censoring, RandomCensoring, TypeI
from bivlife._data.covariates import covariates_of
from bivlife._data.pairs import Pairs
from bivlife._errors import DataError, FitError
from bivlife._fitting.fitted import Fitted
from bivlife._fitting.solution import Solution
from bivlife._kernels.codes import Kind, Verdict
from bivlife._model.model import MODELS, Model, model_of
from bivlife._model.naming import qualifiers, variant_of
from bivlife._model.regression import RegressionModel, require_channels
from bivlife._results.results import Results, fitted_of
from bivlife._spelling import spelled
from bivlife._tables.factors import Covariate
from bivlife._terms import Design
from bivlife._types import Floats

FORMAT = "bivlife.fit"
VERSION = 2
# A fit is written in the oldest version that holds it, so that older releases read it too.
_FAMILIES_OF_VERSION_1 = (
    *("MarshallOlkin", "Downton", "LoadSharing", "Freund"),
    *("Clayton", "Gumbel", "Frank", "Independent"),
)

# The attribute of Pairs behind each saved column.
_COLUMNS = {
    **{name: name for name in ("x", "y", "x_event", "y_event", "weights", "x_entry", "y_entry")},
    **{name: f"_{name}" for name in ("x_upper", "y_upper", "unclaimed")},
}


def _plain(values: Any) -> Any:
    """Numbers or nested lists of them, with null for what JSON cannot hold."""
    array = np.asarray(values)
    if array.dtype == bool:
        return array.astype(int).tolist()
    return np.where(np.isfinite(array), array.astype(object), np.array(None)).tolist()


def _numbers(saved: Any, null: float = math.nan) -> Floats:
    array = np.array(saved, dtype=float)
    return np.where(np.isnan(array), null, array)


def _checksum(document: Mapping[str, Any]) -> str:
    """Of the content alone, so that a store may reorder keys or write 1.0 as 1."""
    from hashlib import sha256

    content = json.dumps({key: value for key, value in document.items() if key != "checksum"})
    as_floats = json.loads(content, parse_int=float, parse_float=lambda text: float(text) + 0.0)
    return sha256(json.dumps(as_floats, sort_keys=True).encode()).hexdigest()


def _save_censoring(scheme: Censoring | None) -> dict[str, Any] | None:
    if isinstance(scheme, TypeI):
        limits = {"x_limit": _plain(scheme.x_limit), "y_limit": _plain(scheme.y_limit)}
        return {"scheme": "type1", **limits}
    if isinstance(scheme, RandomCensoring):
        rates = {"x_rate": scheme.x_rate, "y_rate": scheme.y_rate, "shape": scheme.shape}
        return {"scheme": "common" if scheme.is_common else "random", **rates}
    return None


def _load_censoring(saved: Any) -> Censoring | None:
    if saved is None:
        return None
    if saved["scheme"] == "type1":
        return TypeI(_numbers(saved["x_limit"], math.inf), _numbers(saved["y_limit"], math.inf))
    if saved["scheme"] == "common":
        return RandomCensoring.common(saved["x_rate"], saved["shape"])
    if saved["scheme"] == "random":
        return RandomCensoring(saved["x_rate"], saved["y_rate"], saved["shape"])
    raise ValueError(f"unknown censoring scheme {saved['scheme']!r}")


def _save_pairs(data: Pairs) -> dict[str, Any]:
    present = data._columns()
    saved = {name: _plain(present[own]) for name, own in _COLUMNS.items() if own in present}
    covariates = {
        name: values.tolist() if levels is None else {"levels": levels, "codes": values.tolist()}
        for name, (values, levels) in data.covariates._stored.items()
    }
    return saved | ({"covariates": covariates} if covariates else {})


def _load_covariate(saved: Any) -> Covariate:
    is_factor = isinstance(saved, dict)
    numbers = saved["codes"] if is_factor else saved
    if not isinstance(numbers, list) or not set(map(type, numbers)) <= {int, float}:
        raise ValueError("a covariate is not a column of numbers")
    values = np.array(numbers, float)
    if not np.isfinite(values).all():
        raise ValueError("a covariate is not finite")
    if not is_factor:
        return Covariate(values)
    levels = tuple(dict.fromkeys(map(str, saved["levels"])))
    if list(levels) != saved["levels"] or not np.isin(values, np.arange(len(levels))).all():
        raise ValueError("a factor's codes do not match its levels")
    return Covariate(values.astype(np.intp), levels)


def _load_pairs(saved: Any) -> Pairs:
    made: dict[str, Any] = {}
    saved = {**saved}
    covariates = {name: _load_covariate(each) for name, each in saved.pop("covariates", {}).items()}
    for name, values in saved.items():
        if name.endswith("event") or name == "unclaimed":
            made[_COLUMNS[name]] = columns.flags(values, name)
        else:
            made[_COLUMNS[name]] = columns.non_negative(
                _numbers(values, math.inf), name, infinite=True
            )
    columns.require_same_shape({"x": made["x"], **made})
    data = Pairs._trusted(**made)
    if len(data.shape) != 1 or ("_x_upper" in made) != ("_y_upper" in made):
        raise ValueError("the data is not one sample")
    # The constructor's checks, on every row but those that stand for a warranty's limits.
    limits = made.get("_unclaimed", False)
    ends = [np.where(limits, 1, end) for end in (data.x, data.x_upper, data.y, data.y_upper)]
    optional: dict[str, Any] = {name: made.get(name) for name in ("weights", "x_entry", "y_entry")}
    Pairs.from_intervals(*ends, **optional)
    return data._with(_covariates=covariates_of(covariates, data.shape))


def _save_model(model: Model, with_covariates: bool) -> dict[str, Any]:
    design = model.design.to_json() if isinstance(model, RegressionModel) else None
    if model.name in _FAMILIES_OF_VERSION_1 and not (
        qualifiers(model) or with_covariates or design
    ):
        return {"version": 1, "model": model.name}
    return {"version": 2, "model": model.name, **variant_of(model), "regression": design}


def _load_model(document: Mapping[str, Any]) -> Model:
    family, fixed = MODELS[document["model"]].family, {**document["fixed"]}
    if document["version"] == 1:
        return model_of(family, fixed)
    saved = {name: document[name] for name in ("margins", "joins", "shared")}
    design = None if document["regression"] is None else Design.from_json(document["regression"])
    held = {name: fixed[name] for name in (design.names if design else ()) if name in fixed}
    model = model_of(family, {name: fixed[name] for name in fixed if name not in held}, **saved)
    if design is not None:
        require_channels(model, design.terms)
        if not design.names or (model.margins is None and len(design.columns) > len(design.names)):
            raise ValueError("the terms do not suit the family")
        model = RegressionModel.of(model, design, held)
    # Nothing is left to a default, which would be a guess at the model.
    if json.loads(json.dumps(variant_of(model))) != saved or model.fixed != fixed:
        raise ValueError("the model is not stated in full")
    return model


def to_json(fit: Results, with_data: bool) -> str:
    fitted = fitted_of(fit)
    solution = fitted.solution
    if not solution.found:
        raise FitError(f"There is no estimate to save. {fitted.message}")
    saved_data = _save_pairs(fitted.given) if with_data and fitted.given is not None else None
    document = {
        "format": FORMAT,
        **_save_model(fitted.model, "covariates" in (saved_data or ())),
        "params": {name: _plain(value) for name, value in fit.params.items()},
        "se": {name: _plain(value) for name, value in fit.se.items()},
        "fixed": dict(fit.fixed),
        "status": fit.status,
        "loglik": fit.loglik,
        "units": float(fitted.units),
        "description": fitted.description,
        "working": {
            "coordinates": _plain(solution.working),
            "log_unit": float(solution.centre),
            "covariance": _plain(solution.covariance),
            **{name: _plain(values) for name, values in _frame_of(solution).items()},
        },
        "censoring": _save_censoring(fit.censoring),
        "data": saved_data,
    }
    return json.dumps({**document, "checksum": _checksum(document)}, allow_nan=False)


def _frame_of(solution: Solution) -> dict[str, Floats]:
    """Views of what a regression's columns are standardised by."""
    if not isinstance(solution.model, RegressionModel):
        return {}
    return dict(zip(("origins", "column_units"), solution.standard, strict=True))


def _load_solution(document: Mapping[str, Any], model: Model) -> Solution:
    solution, saved = Solution.blank(model), document["working"]
    parts = (
        (solution.working, saved["coordinates"]),
        (solution.covariance, saved["covariance"]),
        (solution.centre, saved["log_unit"]),
        (solution.loglik, document["loglik"]),
        *((place, saved[name]) for name, place in _frame_of(solution).items()),
    )
    for place, values in parts:
        numbers = _numbers(values)
        if numbers.shape != place.shape or not np.isfinite(numbers).all():
            raise ValueError("the estimate has a missing or misplaced number")
        place[...] = numbers
    variances, limits = solution.covariance.diagonal(), model.coordinates
    outside = (solution.working < limits["lower"]) | (solution.working > limits["upper"])
    units = _frame_of(solution).get("column_units", np.ones(1))
    if np.any(variances < 0) or np.any(outside & model.free) or np.any(units <= 0):
        raise ValueError("the estimate is out of range")
    followers = [model.names.index(name) for name in model.ties]
    apart = np.any(solution.working != solution.working[model.leaders])
    if apart or solution.covariance[followers].any():
        raise ValueError("a shared parameter has an estimate of its own")
    on_boundary = np.flatnonzero(model.free & (variances == 0) & ~model.of_kind(Kind.COEFFICIENT))
    solution.verdict[...] = Verdict.BOUNDARY if on_boundary.size else Verdict.CONVERGED
    solution.culprit[...] = on_boundary.max(initial=-1)
    return solution


def _parse(text: str | bytes) -> dict[str, Any]:
    if not isinstance(text, str | bytes | bytearray):
        raise TypeError(
            f"from_json takes JSON text, not {type(text).__name__}: read the file first."
        )
    try:
        document = json.loads(text.removeprefix("\ufeff") if isinstance(text, str) else text)
    except (ValueError, RecursionError) as error:
        advice = spelled(
            "Pass the whole text that Fit.to_json gave, not a file's name.",
            "Name a file that --save wrote.",
        )
        raise DataError(f"This is not valid JSON ({error}). {advice}") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise DataError("This JSON is not a saved fit. Pass the text that Fit.to_json gave.")
    version, model = document.get("version"), document.get("model")
    if isinstance(version, int | float) and version > VERSION:
        raise DataError(
            f"This fit was saved in format version {version}, and this bivlife reads up to "
            f"{VERSION}. Upgrade bivlife to open this newer file."
        )
    if isinstance(model, str) and model not in MODELS:
        raise DataError(f"This bivlife has no model {model!r}. If the file is newer, upgrade.")
    return document


def from_json(text: str | bytes) -> Fitted:
    document = _parse(text)
    try:
        if document["version"] not in (1, 2) or document["checksum"] != _checksum(document):
            raise ValueError("its content does not match its checksum")
        model, units = _load_model(document), float(document["units"])
        if not 0 < units < math.inf:
            raise ValueError("the number of units is out of range")
        data = None if document["data"] is None else _load_pairs(document["data"])
        if data is not None and isinstance(model, RegressionModel):
            model.arrays(data)  # It refuses covariates that the terms cannot read.
        return Fitted(
            _load_solution(document, model),
            data,
            _load_censoring(document["censoring"]),
            saved=(units, str(document["description"])),
        )
    except (
        ArithmeticError,
        AttributeError,
        LookupError,
        RecursionError,
        TypeError,
        ValueError,
    ) as error:
        cause = f"{error} is missing or unknown" if isinstance(error, KeyError) else error
        raise DataError(
            f"The saved fit is damaged: {cause}. Restore the file from a copy, or fit again."
        ) from None
