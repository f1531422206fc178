"""Regressions written out in the families' own parameters, as docs/regression.md defines them."""

import numpy as np
from scipy.special import expit, logit

import bivlife as bl

# Each family's link of dependence, and its inverse.
LINKS = {
    "Clayton": (np.log, np.exp),
    "Gumbel": (lambda theta: np.log(theta - 1), lambda link: 1 + np.exp(link)),
    "Joe": (lambda theta: np.log(theta - 1), lambda link: 1 + np.exp(link)),
    "Frank": (np.positive, np.positive),
    "Gaussian": (np.arctanh, np.tanh),
    "Downton": (logit, expit),
    "LoadSharing": (np.log, np.exp),
}
EFFECTS = {"both:a": 0.5, "x:b": -0.4, "y:c": 0.3, "dependence:c": 0.5}


def effects_for(case):
    """One coefficient for each argument that the family takes."""
    refused = {"LoadSharing": ("x:b", "y:c"), "Independent": ("dependence:c",)}.get(case.name, ())
    return {name: value for name, value in EFFECTS.items() if name not in refused}


def terms_of(effects):
    return dict(name.split(":") for name in effects)


def covariates(size, rng=1):
    generator = np.random.default_rng(rng)
    return {
        "a": generator.normal(1, 1, size),
        "b": generator.uniform(-1, 2, size),
        "c": generator.integers(2, size=size),
    }


def law_under(case, params, table):
    """`params` has the family's parameters and the coefficients, whose terms are columns."""
    both, x, y, dependence = (
        sum(v * table[n.split(":")[1]] for n, v in params.items() if n.startswith(f"{argument}:"))
        for argument in ("both", "x", "y", "dependence")
    )
    own = {name: params[name] for name in case.truth.params}
    if case.name in ("MarshallOlkin", "Freund"):
        times = {"1": both + x, "2": both + y, "3": both}
        for name in own.keys() - {"shape"}:
            joint = dependence if name == "rate3" or name.endswith("after") else 0
            own[name] = own[name] * np.exp(joint - own["shape"] * times[name[4]])
        return case.family(**own)
    for name, effect in (("scale", both), ("scale1", both + x), ("scale2", both + y)):
        if name in own:
            own[name] = own[name] * np.exp(effect)
    if np.any(dependence):
        (link, inverse), name = LINKS[case.name], list(own)[-1]
        own[name] = inverse(link(own[name]) + dependence)
    return case.family(**own)


def sample(case, effects, size, rng=1, censoring=None):
    table = covariates(np.atleast_1d(size)[-1], rng)
    drawn = law_under(case, {**case.truth.params, **effects}, table).sample(size, censoring, rng)
    return bl.Pairs(drawn.x, drawn.y, drawn.x_event, drawn.y_event, covariates=table)


def differences(function, at, steps):
    """The gradient of a function of a vector, on a last axis."""
    moves = np.diag(steps)
    return np.stack([(function(at + m) - function(at - m)) / (2 * m.sum()) for m in moves], -1)


def accelerated_test(size=30, rng=1, samples=()):
    """Twin pumps at three temperatures, with an activation energy of 0.6 eV."""
    temp_c = np.repeat([80.0, 100, 120], size)
    scale = 2000 * np.exp(0.6 * 11604.518 * (1 / (temp_c + 273.15) - 1 / 353.15))
    drawn = bl.Clayton(2, scale, 2, 1.2 * scale, 1.5).sample(
        (*samples, len(temp_c)), bl.TypeI(2500, 2500), rng
    )
    table = {"temp_c": temp_c, "site": np.tile(["A", "B"], len(temp_c) // 2)}
    return bl.Pairs(drawn.x, drawn.y, drawn.x_event, drawn.y_event, covariates=table)
