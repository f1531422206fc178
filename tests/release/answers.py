"""Programs that use only public names, and how closely a later version must repeat their answers.

Every interval names its method, since the default may change. Each tolerance follows from
docs/accuracy.md as it was released, and none from a processor's rounding.
"""

import json
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import bivlife as bl
from release.surface import run_command

# Closed forms, and draws from them, are tested to 1e-11.
FORMULA = 1e-10
# Moments, means and expected information are integrals, and quantiles the roots of some.
QUADRATURE = 1e-7
# A search ends when a step promises less than 1e-9 a failure, and then takes that step. This is in
# log-likelihood, and for an estimate in standard errors.
SEARCH = 1e-5
# Standard errors are good to a few times 1e-4, and the ends of an interval inherit that.
ERROR = 5e-4
# A profile's search ends at a gain of 2e-5 in log-likelihood.
PROFILE = 1e-4


class Answer(NamedTuple):
    """Numbers or text, and the error allowed in each number."""

    value: Any
    tolerance: Any = 0


Answers = Iterator[tuple[str, Answer]]


def relative(value: Any, share: float, floor: Any = 0) -> Answer:
    value = np.asarray(value, float)
    return Answer(value, share * np.abs(value) + floor)


def interval(estimate: bl.Estimate) -> Answer:
    """The value to a share of its standard error; the ends to one of their distance from it."""
    value, se, lower, upper = table = np.array(estimate, float)
    with np.errstate(invalid="ignore"):
        spreads = [SEARCH * se, ERROR * se, *(2 * ERROR * abs(e - value) for e in (lower, upper))]
    floor = QUADRATURE * np.abs(value) * np.array([1, 0, 1, 1]).reshape(-1, *[1] * value.ndim)
    return Answer(table, np.nan_to_num(spreads, posinf=0) + np.nan_to_num(floor))


TRUTHS = {
    "MarshallOlkin": (1, 0.7, 0.5, 1.7),
    "Downton": (1.5, 1, 1.2, 1.3, 0.6),
    "LoadSharing": (1.8, 1, 2.5),
    "Freund": (1, 0.6, 2.2, 3, 1.5),
    "Clayton": (1.5, 1, 1.2, 1.3, 2),
    "Gumbel": (1.5, 1, 1.2, 1.3, 2),
    "Frank": (1.5, 1, 1.2, 1.3, 5),
    "Independent": (1.5, 1, 1.2, 1.3),
}
SCHEMES = {
    "complete": None,
    "type I": bl.TypeI(1.2, 1.5),
    "random": bl.RandomCensoring(0.3, 0.2, 1.5),
    "common": bl.RandomCensoring.common(0.3),
}
METHODS = "transformed", "wald", "profile", "adjusted", "bootstrap"
LIVES = "marginal_x", "marginal_y", "series", "parallel"


def truth_of(family: str) -> bl.Distribution:
    return getattr(bl, family)(*TRUTHS[family])


def estimator_of(family: str, *optimizer: str, **fixed: float) -> bl.Estimator:
    return getattr(bl, f"{family}Estimator")(*optimizer, **fixed)


def rows(data: bl.Pairs) -> Answer:
    return relative([data.x, data.y, data.x_event, data.y_event], FORMULA)


def samples(family: str) -> Answers:
    law = truth_of(family)
    for name, scheme in SCHEMES.items():
        # The last rows lie beyond the first vector of any width.
        yield name, rows(law.sample(19, scheme, rng=1)[[0, 9, 18]])
    yield "batch", rows(law.sample((3, 11), SCHEMES["random"], rng=2)[2][[0, 10]])
    yield "generator", rows(law.sample(2, rng=np.random.default_rng(3)))
    yield "censor", rows(law.sample(4, rng=4).censor(SCHEMES["random"], rng=5))


def functions(family: str) -> Answers:
    law, times = truth_of(family), np.array([0.05, 0.8, 2.5])
    x, y = np.array([(0.02, 0.05), (0.9, 0.4), (0.7, 0.7), (2, 3)]).T
    for name in ("sf", "logsf", "pdf", "logpdf"):
        yield name, relative(getattr(law, name)(x, y), QUADRATURE / 100)
    for name in ("cdf", "logcdf"):
        yield name, relative(getattr(law, name)(x, y), QUADRATURE)
    lives = {name: getattr(law, name) for name in LIVES}
    for label, life in (lives | {"given_x": law.given_x(0.6), "given_y": law.given_y(1)}).items():
        for name in ("sf", "logsf", "cdf", "logcdf", "pdf", "logpdf", "hazard"):
            yield f"{label}.{name}", relative(getattr(life, name)(times), QUADRATURE, 1e-12)
        yield f"{label}.ppf", relative(life.ppf([0.01, 0.9]), QUADRATURE)
        yield f"{label}.mean", relative(life.mean(), QUADRATURE)
    for name in ("stress_strength", "correlation", "kendall_tau"):
        yield name, relative(getattr(law, name)(), QUADRATURE, QUADRATURE)
    yield "moment", relative(law.moment([1, 0.5], [1, 2]), QUADRATURE)
    information = law.expected_information(SCHEMES["type I"])
    sizes = np.sqrt(np.outer(information.diagonal(), information.diagonal()))
    yield "expected_information", Answer(information, SEARCH * sizes)
    for kind in ("censored", "intervals", "claims", "late entry"):
        terms = law.loglik_terms(DATA[kind](law))
        yield f"loglik_terms, {kind}", relative([terms[0], terms[-1], terms.sum()], QUADRATURE)


def opposed(law: bl.Distribution) -> bl.Pairs:
    """Negative dependence, which puts a family that has none on its boundary."""
    return bl.Frank(1.5, 1, 1.2, 1.3, -3).sample(50, rng=3)


def inspected(law: bl.Distribution) -> bl.Pairs:
    lives, visits = law.sample(150, rng=4), np.array([0, 0.3, 0.6, 1.1, np.inf])
    x, y = (np.searchsorted(visits, times) for times in (lives.x, lives.y))
    return bl.Pairs.from_intervals(visits[x - 1], visits[x], visits[y - 1], visits[y])


def claims(law: bl.Distribution) -> bl.Pairs:
    lives, limits = law.sample((2, 70), rng=5), np.array([0.9, 1.6])
    seen = (lives.x <= limits[:, None]) & (lives.y <= 1.8)
    cohorts = {"unclaimed": (~seen).sum(axis=1), "x_limit": limits, "y_limit": 1.8}
    return bl.Pairs.from_claims(lives.x[seen], lives.y[seen], **cohorts)


def late_entry(law: bl.Distribution) -> bl.Pairs:
    lives, entry = law.sample(140, rng=6), np.resize([0.05, 0.1, 0.2], 140)
    kept = (lives.x > entry) & (lives.y > entry)
    return bl.Pairs(lives.x[kept], lives.y[kept], x_entry=entry[kept], y_entry=entry[kept])


DATA: dict[str, Callable[[bl.Distribution], bl.Pairs]] = {
    "complete": lambda law: law.sample(60, rng=1),
    "censored": lambda law: law.sample(80, SCHEMES["type I"], rng=2),
    "opposed": opposed,
    "intervals": inspected,
    "claims": claims,
    "late entry": late_entry,
    "batch": lambda law: law.sample((2, 70), SCHEMES["common"], rng=7),
}
PLANS = {"censored": SCHEMES["type I"], "batch": SCHEMES["common"]}
QUESTIONS: dict[str, Callable[..., Any]] = {
    "confint": lambda fit, **how: np.stack(list(fit.confint(**how).values()), axis=1),
    "series_reliability": lambda fit, **how: fit.series_reliability(0.3, **how),
    "parallel_reliability": lambda fit, **how: fit.parallel_reliability(0.4, **how),
    "stress_strength": lambda fit, **how: fit.stress_strength(**how),
    "warranty_probability": lambda fit, **how: fit.warranty_probability(0.6, 0.9, **how),
    "b_life": lambda fit, **how: fit.b_life("parallel", 10, **how),
    "mean_life": lambda fit, **how: fit.mean_life("series", **how),
    "estimate": lambda fit, **how: fit.estimate(lambda law: law.sf(0.2, 0.5), **how),
}


def options(method: str) -> dict[str, Any]:
    return {"method": method} | ({"replicates": 39, "rng": 1} if method == "bootstrap" else {})


def estimates(fit: Any) -> Answers:
    errors = np.array([fit.se.get(name, 0 * fit.loglik) for name in fit.params])
    params = np.array(list(fit.params.values()))
    yield "status", Answer(np.asarray(fit.status).tolist())
    yield "names", Answer([" ".join(names) for names in (fit.params, fit.se, fit.fixed)])
    yield "params", Answer(params, SEARCH * np.nan_to_num(errors) + FORMULA * np.abs(params))
    yield "se", relative(errors, ERROR)
    yield "loglik, aic, bic", Answer(np.array([fit.loglik, fit.aic, fit.bic]), SEARCH)


def significance(test: bl.Significance) -> Answer:
    return relative(test, ERROR, SEARCH * np.array([1, 0]).reshape(-1, *[1] * np.ndim(test[0])))


def fits(family: str, kind: str) -> Answers:
    """The default method answers everything. The others take turns, which keeps the test quick.

    Over the kinds of data, each family still meets every question under every method.
    """
    data, estimator = DATA[kind](truth_of(family)), estimator_of(family)
    fit = (estimator.fit_many if kind == "batch" else estimator.fit)(
        data, censoring=PLANS.get(kind)
    )
    yield from estimates(fit)
    turn = list(DATA).index(kind) + list(TRUTHS).index(family)
    for shift, method in enumerate(METHODS):
        for position, (name, question) in enumerate(QUESTIONS.items()):
            if shift == 0 or (position + shift - turn) % len(DATA) == 0:
                yield f"{name}, {method}", interval(question(fit, **options(method)))
    first = next(iter(fit.params))
    yield "profile", Answer(fit.profile(first, 1.1 * np.mean(fit.params[first])), PROFILE)
    if family != "Independent":
        yield "test_independence", significance(fit.test_independence())
    if family != "LoadSharing":
        yield "test_symmetry", significance(fit.test_symmetry())
    if kind == "claims":
        for method in METHODS:
            forecast = fit.forecast(2, 2.5, cost=3, **options(method))
            yield f"forecast, {method}", interval(forecast.probability)
            # The ends are counts, which can round either way.
            yield f"cost, {method}", relative(forecast.cost, ERROR, np.array([0, 0, 3, 3]))
        yield "forecast's units", Answer(forecast.units)


def keywords(family: str) -> Answers:
    """The remaining ways to fit and to ask."""
    law, scheme = truth_of(family), SCHEMES["type I"]
    data, how = DATA["censored"](law), {"method": "transformed"}
    fit = estimator_of(family).fit(data, scheme)
    errors = np.array(list(fit.se.values()))
    yield "cov", Answer(fit.cov, 2 * ERROR * np.outer(errors, errors))
    yield "times", interval(fit.parallel_reliability([0, 0.1, 2], **how))
    yield "lower", interval(fit.series_reliability(0.3, 0.9, side="lower", **how))
    yield "upper", interval(fit.series_reliability(0.3, 0.8, side="upper", method="profile"))
    yield "expected", interval(fit.series_reliability(0.3, information="expected", **how))
    yield "pairs", interval(fit.series_reliability(0.3, resample="pairs", **options("bootstrap")))
    yield "parallel mean", interval(fit.mean_life("parallel", **how))
    yield "series B1", interval(fit.b_life("series", 1, **how))
    yield "bounds", interval(fit.estimate(lambda d: d.sf(1, 1), bounds=(0, 2), **how))
    yield "goodness_of_fit", significance(fit.goodness_of_fit(19, rng=1))
    shape = next(name for name in law.params if name.startswith("shape"))
    held = estimator_of(family, "newton", **{shape: 1.4}).fit(data)
    yield "likelihood_ratio_test", significance(bl.likelihood_ratio_test(held, fit))
    weighted = bl.Pairs(data.x, data.y, data.x_event, data.y_event, weights=np.arange(80) % 3)
    others = {
        "fixed": held,
        "weights": estimator_of(family, "BFGS").fit(weighted),
        "rounded": estimator_of(family, "newton").fit(data.rounded(0.25)),
        "groups": estimator_of(family).fit_many(data, np.arange(80) % 2),
    }
    for label, other in others.items():
        yield from ((f"{label}: {name}", answer) for name, answer in estimates(other))


def planning(family: str) -> Answers:
    law, scheme = truth_of(family), SCHEMES["type I"]
    targets = {"series": lambda d: d.series.sf(0.3)}
    study = bl.simulate(law, 60, 20, None, scheme, targets, 1, method="transformed", progress=False)
    yield "counts", Answer(list(study.counts.values()))
    for name in next(iter(law.params)), "series":
        row = study[name]
        yield f"{name}: bias", Answer(np.array([row.truth, row.bias]), SEARCH * row.width)
        yield f"{name}: spread", relative([row.bias_se, row.mse, row.mse_se, row.width], 2 * ERROR)
        yield f"{name}: coverage", relative([row.coverage, row.estimates, row.intervals], FORMULA)
    for method in METHODS[:2]:
        # A count can round either way.
        size = bl.sample_size(law, targets["series"], 0.01, censoring=scheme, method=method)
        yield f"sample_size, {method}", relative(size, SEARCH, 1)


def comparison() -> Answers:
    targets = {"parallel": lambda law: law.parallel.sf(0.5)}
    ranking = bl.compare(bl.datasets.load("series_random_censoring"), targets=targets)
    yield "order", Answer(list(ranking))
    for name, row in ranking.items():
        figures = [row.loglik, row.aic, row.delta_aic, row.bic, row.weight, row.kendall_tau]
        yield name, Answer(np.array(figures), 2 * SEARCH)
        # The ends are by the default method.
        yield f"{name}: target", Answer(*(part[:2] for part in interval(row.targets["parallel"])))


def without_a_model() -> Answers:
    for name in "series_random_censoring", "stress_strength_type1", "parallel_type1":
        data = bl.datasets.load(name)
        yield name, relative([data.x.sum(), data.y.sum(), *bl.failure_counts(data)], FORMULA)
        yield f"{name}: series", interval(bl.nonparametric.series_reliability(data, 0.3))
        yield f"{name}: stress", interval(bl.nonparametric.stress_strength(data))
    scheme = bl.RandomCensoring.fit(data, 1)
    yield "censoring", relative([scheme.x_rate, scheme.y_rate], FORMULA)
    yield "counts", relative(truth_of("MarshallOlkin").expected_counts(scheme), QUADRATURE)
    law = bl.DowntonEstimator().moments(DATA["complete"](truth_of("Downton")))
    yield "moments", relative([*law.params.values(), law.theta1, law.theta2], QUADRATURE)


def _leaves(path: str, node: Any) -> Answers:
    """The numbers of a JSON document. Its sentences may be reworded."""
    if isinstance(node, dict | list):
        for key, child in node.items() if isinstance(node, dict) else enumerate(node):
            yield from _leaves(f"{path}.{key}", child)
    elif isinstance(node, int | float):
        yield path, relative(node, 2 * ERROR, SEARCH)


def command() -> Answers:
    with tempfile.TemporaryDirectory() as folder:
        file = str(Path(folder, "log.csv"))
        yield "sample", Answer(run_command("sample", "--dataset", "parallel_type1", "-o", file)[0])
        line = (
            "--model marshall-olkin --fix shape=1 --series 2 --parallel 5 --stress-strength "
            "--warranty 4 3 --mean-life series --b-life parallel 10 --method wald --json"
        )
        yield from _leaves("fit", json.loads(run_command("fit", file, *line.split())[1]))
        yield "bad option", Answer(run_command("fit", file, "--level", "95")[0])
        yield "bad column", Answer(run_command("fit", file, "--x", "pump")[0])
        yield "no file", Answer(run_command("fit", f"{file}.gone")[0])


PROGRAMS: dict[str, Callable[[], Answers]] = {
    **{
        f"{family} {program.__name__}": partial(program, family)
        for family in TRUTHS
        for program in (samples, functions, keywords, planning)
    },
    **{f"{family} {kind}": partial(fits, family, kind) for family in TRUTHS for kind in DATA},
    **{program.__name__: program for program in (comparison, without_a_model, command)},
}
