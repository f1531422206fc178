"""Life tests drawn at random: a truth of any family, a size, a censoring scheme and questions."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.optimize import brentq

import bivlife as bl
from bivlife._intervals.estimate import Request
from bivlife._results.results import fitted_of, parameter_intervals

# Each family's parameter of dependence.
DEPENDENCE = {
    "MarshallOlkin": "rate3",
    "Downton": "rho",
    "LoadSharing": "load",
    "Freund": "rate1_after",
    "Clayton": "theta",
    "Gumbel": "theta",
    "Frank": "theta",
    "Independent": None,
    "Gaussian": "rho",
    "Joe": "theta",
}
PLAIN = tuple(DEPENDENCE)[:8]
# These can have other margins, join their distribution functions or share parameters.
VARIED = tuple(family for family in DEPENDENCE if family != "LoadSharing")
LAWS = ("weibull", "lognormal", "loglogistic")
# Ranges of Kendall's tau. Load sharing and Freund come close to them.
STRENGTHS = {"none": (0, 0), "weak": (0.01, 0.15), "moderate": (0.2, 0.6), "strong": (0.65, 0.9)}
CENSORED = (0, 0.3, 0.6, 0.8, 0.9, 0.95, 0.99)
RELIABILITIES = (0.5, 0.9, 0.99, 0.999, 0.9999)
SYSTEMS = ("series", "parallel")
FEWEST_FAILURES = 5


@dataclass(frozen=True)
class Target:
    """A method of `Fit` with its arguments, or a parameter; and the true value."""

    label: str
    method: str
    arguments: tuple
    truth: float

    def estimate(self, fits, level, **options):
        if self.method == "confint":
            # The public call would search for every other parameter's ends too.
            request, names = Request(level, **options), self.arguments
            return parameter_intervals(fitted_of(fits), request, names=names)[names[0]]
        return getattr(fits, self.method)(*self.arguments, level, **options)


@dataclass(frozen=True)
class LifeTest:
    number: int
    truth: bl.Distribution
    strength: str
    pairs: int
    censored: float
    scheme: bl.TypeI | bl.RandomCensoring | None
    targets: tuple[Target, ...]
    form: dict  # The estimator's keywords.

    @property
    def family(self):
        return type(self.truth).__name__

    @property
    def failures(self):
        """Of components, expected in a sample."""
        return 2 * self.pairs * (1 - self.censored)

    @property
    def double_failures(self):
        """Pairs with two failures, which are what tells the dependence, expected in a sample."""
        data = self.truth.sample(100_000, self.scheme, rng=self.number)
        return self.pairs * np.mean(data.x_event & data.y_event)

    @property
    def costly(self):
        """Each component that may have failed first, unwatched, takes an integral."""
        apart = isinstance(self.scheme, bl.RandomCensoring) and not self.scheme.is_common
        return apart and self.family in ("LoadSharing", "Freund")

    def sample(self, samples, seed):
        return self.truth.sample((samples, self.pairs), self.scheme, rng=[*seed, self.number])

    def fit(self, data):
        """The estimator is not told the scheme."""
        return getattr(bl, f"{self.family}Estimator")(**self.form).fit_many(data)

    def __str__(self):
        kind = "type I" if isinstance(self.scheme, bl.TypeI) else "random"
        censoring = f"{self.censored:.0%} {kind}" if self.censored else "complete"
        words = (word for each in self.form.values() for word in dict.fromkeys(np.atleast_1d(each)))
        return (
            f"{' '.join([self.family, *words])}, {self.strength}, {self.pairs} pairs, {censoring}"
        )


def log_uniform(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def draw_form(family, rng):
    """Anything but one of the plain models."""
    if family in ("MarshallOlkin", "Freund"):
        return {"shared": "scale"}
    form = {}
    if shared := [None, None, None, ("shape",), ("shape", "scale")][rng.integers(5)]:
        form["shared"] = shared
    laws = rng.choice(LAWS, 2).tolist()
    laws = laws[:1] * 2 if shared or rng.random() < 0.5 else laws
    if laws != ["weibull"] * 2:
        form["margins"] = tuple(laws)
    if family in ("Clayton", "Gumbel", "Joe") and rng.random() < 0.5:
        form["joins"] = "cdf"
    return form if form or family not in PLAIN else draw_form(family, rng)


def draw_truth(family, tau, censored, rng, shared=(), **form):
    """When X has failed as often as it will in the test, Y's hazard is half to twice as much."""
    shape, other_shape = (log_uniform(rng, 0.5, 5) for _ in range(2))
    ratio, survival = log_uniform(rng, 0.5, 2), censored or 0.5
    other_shape = shape if "shape" in shared else other_shape
    ratio = 1 if "scale" in shared else ratio
    unit = bl.Independent(shape, 1, other_shape, 1, margins=form.get("margins", "weibull"))
    other_scale = unit.marginal_x.ppf(1 - survival) / unit.marginal_y.ppf(1 - survival**ratio)
    law = partial(getattr(bl, family), shape, 1, other_shape, other_scale, **form)
    sign = rng.choice([1, 1, 1, -1])
    load = ((1 + 2 * tau) / (1 - tau)) ** sign

    def theta_above(least):
        return brentq(lambda t: law(t).kendall_tau() - tau, least + 1e-3, 100) if tau else least

    match family:
        case "MarshallOlkin":
            return bl.MarshallOlkin(1, ratio, (1 + ratio) * tau / (1 - tau), shape)
        case "Downton":
            return law(1 - (1 - tau) ** 2)
        case "LoadSharing":
            return bl.LoadSharing(shape, 1, load)
        case "Freund":
            return bl.Freund(1, ratio, load, ratio * load, shape)
        case "Clayton":
            return law(2 * tau / (1 - tau))
        case "Gumbel":
            return law(1 / (1 - tau))
        case "Frank":
            return law(sign * theta_above(0))
        case "Gaussian":
            return law(sign * np.sin(np.pi * tau / 2))
        case "Joe":
            return law(theta_above(1))
    return law()


def draw_scheme(truth, censored, rng):
    """One limit for both components, a random time for both, or one for each."""
    kind, lives = rng.choice(["limit", "limit", "common", "each"]), truth.sample(50_000, rng=rng)
    times = np.concatenate([lives.x, lives.y])
    limit = np.quantile(times, 1 - censored)
    if kind == "limit":
        return bl.TypeI(limit, limit)
    log_rate = brentq(lambda r: np.exp(-np.exp(r) * times / limit).mean() - 1 + censored, -20, 20)
    rate = np.exp(log_rate) / limit
    return bl.RandomCensoring.common(rate) if kind == "common" else bl.RandomCensoring(rate, rate)


def draw_targets(truth, shared, rng):
    family, targets = type(truth).__name__, []
    for system, count in zip(SYSTEMS, (2, 3), strict=True):
        life = getattr(truth, system)
        for level in np.sort(rng.choice(RELIABILITIES, count, replace=False)).tolist():
            time = life.ppf(1 - level)
            targets.append(Target(f"{system} {level}", f"{system}_reliability", (time,), level))
        percent = int(rng.choice([1, 10]))
        time = life.ppf(percent / 100)
        targets.append(Target(f"{system} B{percent}", "b_life", (system, percent), time))
    if (
        family != "LoadSharing" and "scale" not in shared
    ):  # Like components fail first equally often.
        targets.append(Target("stress-strength", "stress_strength", (), truth.stress_strength()))
    if name := DEPENDENCE[family]:
        targets.append(Target("dependence", "confint", (name,), truth.params[name]))
    return tuple(targets)


def life_test(number, seed, varied=False):
    """The families take turns; all else is at random."""
    rng, families = np.random.default_rng([seed, number]), VARIED if varied else PLAIN
    family = families[number % len(families)]
    form = draw_form(family, rng) if varied else {}
    strength = str(rng.choice(list(STRENGTHS))) if DEPENDENCE[family] else "none"
    pairs, censored = 0, 0.0
    while 2 * pairs * (1 - censored) < FEWEST_FAILURES:
        pairs, censored = round(log_uniform(rng, 20, 1000)), float(rng.choice(CENSORED))
    truth = draw_truth(family, rng.uniform(*STRENGTHS[strength]), censored, rng, **form)
    scheme = draw_scheme(truth, censored, rng) if censored else None
    targets = draw_targets(truth, form.get("shared", ()), rng)
    return LifeTest(number, truth, strength, pairs, censored, scheme, targets, form)
