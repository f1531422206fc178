"""Life tests drawn at random: a truth of any family, a size, a censoring scheme and questions."""

from dataclasses import dataclass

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
}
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
        return getattr(bl, f"{self.family}Estimator")().fit_many(data)

    def __str__(self):
        kind = "type I" if isinstance(self.scheme, bl.TypeI) else "random"
        censoring = f"{self.censored:.0%} {kind}" if self.censored else "complete"
        return f"{self.family}, {self.strength}, {self.pairs} pairs, {censoring}"


def log_uniform(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def draw_truth(family, tau, censored, rng):
    """When X has failed as often as it will in the test, Y's hazard is half to twice as much."""
    shape, other_shape = (log_uniform(rng, 0.5, 5) for _ in range(2))
    ratio, hazard = log_uniform(rng, 0.5, 2), -np.log(censored or 0.5)
    margins = shape, 1, other_shape, hazard ** (1 / shape) / (ratio * hazard) ** (1 / other_shape)
    sign = rng.choice([1, 1, 1, -1])
    load = ((1 + 2 * tau) / (1 - tau)) ** sign
    match family:
        case "MarshallOlkin":
            return bl.MarshallOlkin(1, ratio, (1 + ratio) * tau / (1 - tau), shape)
        case "Downton":
            return bl.Downton(*margins, 1 - (1 - tau) ** 2)
        case "LoadSharing":
            return bl.LoadSharing(shape, 1, load)
        case "Freund":
            return bl.Freund(1, ratio, load, ratio * load, shape)
        case "Clayton":
            return bl.Clayton(*margins, 2 * tau / (1 - tau))
        case "Gumbel":
            return bl.Gumbel(*margins, 1 / (1 - tau))
        case "Frank":
            theta = tau and brentq(lambda t: bl.Frank(*margins, t).kendall_tau() - tau, 1e-3, 100)
            return bl.Frank(*margins, sign * theta)
    return bl.Independent(*margins)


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


def draw_targets(truth, rng):
    family, targets = type(truth).__name__, []
    for system, count in zip(SYSTEMS, (2, 3), strict=True):
        life = getattr(truth, system)
        for level in np.sort(rng.choice(RELIABILITIES, count, replace=False)).tolist():
            time = life.ppf(1 - level)
            targets.append(Target(f"{system} {level}", f"{system}_reliability", (time,), level))
        percent = int(rng.choice([1, 10]))
        time = life.ppf(percent / 100)
        targets.append(Target(f"{system} B{percent}", "b_life", (system, percent), time))
    if family != "LoadSharing":  # There it is a half, whatever the parameters.
        targets.append(Target("stress-strength", "stress_strength", (), truth.stress_strength()))
    if name := DEPENDENCE[family]:
        targets.append(Target("dependence", "confint", (name,), truth.params[name]))
    return tuple(targets)


def life_test(number, seed):
    """The families take turns; all else is at random."""
    rng, family = np.random.default_rng([seed, number]), list(DEPENDENCE)[number % len(DEPENDENCE)]
    strength = str(rng.choice(list(STRENGTHS))) if DEPENDENCE[family] else "none"
    pairs, censored = 0, 0.0
    while 2 * pairs * (1 - censored) < FEWEST_FAILURES:
        pairs, censored = round(log_uniform(rng, 20, 1000)), float(rng.choice(CENSORED))
    truth = draw_truth(family, rng.uniform(*STRENGTHS[strength]), censored, rng)
    scheme = draw_scheme(truth, censored, rng) if censored else None
    return LifeTest(number, truth, strength, pairs, censored, scheme, draw_targets(truth, rng))
