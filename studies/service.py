"""Whether forecasts for units in service hold their level, in fleets drawn at random.

    python studies/service.py {forecasts,ends,terms} [--fleets 38] [--samples 1000]
        [--copies 1] [--seed 1] [N ...]

A fleet has a truth of any family, units of staggered ages, and 20 to 200 failures of components to
expect in its log; half have 20. Its log is exact, or from inspections, or lost sight of some
components early. Each sample is fitted, and then lives on.

forecasts: how often its failures fall below and above the 95% prediction interval. With
--copies, that many units stand behind each row in service, so that the error of the fit outweighs
their luck; their failures are then drawn from the truth's remaining lives.
ends: for 3,000 of its rows, how far an interpolated end of `remaining_reliability` is from the one
that a search finds, as a share of that end's distance from the estimate in log odds.
terms: the same under a regression on 1 to 30 covariates, which are normal, skewed or rare flags.
"""

import argparse
import warnings
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq
from scipy.special import logit

import bivlife as bl
from bivlife._results.in_service import MOST_SEARCHED
from printing import print_heading, print_row
from truths import DEPENDENCE, STRENGTHS, VARIED, draw_form, draw_truth, log_uniform

FORMS = [*((name, False) for name in DEPENDENCE), *((name, True) for name in VARIED)]
LOGS = ("exact", "exact", "inspected", "lost")
SYSTEMS = ("parallel", "parallel", "series", "x", "y")


@dataclass(frozen=True)
class Fleet:
    number: int
    truth: bl.Distribution
    form: dict
    strength: str
    ages: np.ndarray  # Of X and of Y, on the first axis.
    failures: int
    log: str
    system: str
    horizon: float

    def observe(self, lives, **others):
        times = np.array([lives.x, lives.y])
        failed = times <= self.ages
        if self.log != "inspected":
            return bl.Pairs(*np.minimum(times, self.ages), *failed, **others)
        step = self.ages / 4
        lower = np.where(failed, times // step * step, self.ages)
        upper = np.where(failed, lower + step, np.inf)
        return bl.Pairs.from_intervals(lower[0], upper[0], lower[1], upper[1], **others)

    def enlarged(self, size, rng):
        ages = self.ages[:, rng.integers(self.ages.shape[1], size=size)]
        return replace(self, ages=ages * rng.uniform(0.5, 1.5, size))

    @property
    def estimator(self):
        return getattr(bl, f"{type(self.truth).__name__}Estimator")("newton", **self.form)

    def further_failures(self, lives):
        x, y = np.array([lives.x, lives.y]) - self.ages
        left = {"x": x, "y": y, "series": np.minimum(x, y), "parallel": np.maximum(x, y)}
        return np.count_nonzero((left[self.system] > 0) & (left[self.system] <= self.horizon))

    def fits(self, samples, seed):
        """Each sample that has a maximum, with its whole lives."""
        estimator, rng = self.estimator, np.random.default_rng([seed, self.number, 1])
        for _ in range(samples):
            lives = self.truth.sample(self.ages.shape[1], rng=rng)
            try:
                yield estimator.fit(self.observe(lives)), lives
            except bl.FitError:
                continue

    def __str__(self):
        words = (word for each in self.form.values() for word in dict.fromkeys(np.atleast_1d(each)))
        model = " ".join([type(self.truth).__name__, *words])
        return f"{model}, {self.strength}, {self.ages.shape[1]} units, {self.log}, {self.system}"


def draw_fleet(number, seed):
    """The families take turns; all else is at random."""
    rng = np.random.default_rng([seed, number])
    family, varied = FORMS[number % len(FORMS)]
    form = draw_form(family, rng) if varied else {}
    strength = str(rng.choice(list(STRENGTHS))) if DEPENDENCE[family] else "none"
    failures = 20 if rng.random() < 0.5 else round(log_uniform(rng, 20, 200))
    share = max(log_uniform(rng, 0.01, 0.6), failures / 2000)
    truth = draw_truth(family, rng.uniform(*STRENGTHS[strength]), 1 - share, rng, **form)
    log, system = str(rng.choice(LOGS)), str(rng.choice(SYSTEMS))
    ages = np.tile(rng.uniform(rng.uniform(0, 0.9), 1, round(failures / 2 / share)), (2, 1))
    if log == "lost":
        ages *= np.where(rng.random(ages.shape) < 0.2, rng.random(ages.shape), 1)

    def excess(log_oldest):
        x, y = ages * np.exp(log_oldest)
        return truth.marginal_x.cdf(x).sum() + truth.marginal_y.cdf(y).sum() - failures

    oldest = np.exp(brentq(excess, -40, 40))
    horizon = oldest * log_uniform(rng, 0.05, 2)
    return Fleet(number, truth, form, strength, ages * oldest, failures, log, system, horizon)


def forecasts(fleets, options):
    print_heading("", "Fleet", "Seen", "To come", "Forecasts", "Below, %", "Above, %")
    misses = []
    for fleet in fleets:
        outcomes, rng = [], np.random.default_rng([options.seed, fleet.number, 3])
        for fit, lives in fleet.fits(options.samples, options.seed):
            data = fleet.observe(lives, weights=np.full(len(lives), options.copies))
            try:
                claims = fit.forecast_failures(fleet.horizon, fleet.system, data).claims
            except bl.DataError:  # No system still works.
                continue
            count = fleet.further_failures(lives)
            if options.copies > 1:
                life = fleet.truth.remaining(data, fleet.system)
                count = rng.binomial(options.copies, life.sf(0) - life.sf(fleet.horizon)).sum()
            # A missing end counts as a miss.
            outcomes.append((count, not count >= claims.lower, not count <= claims.upper))
        count, *sides = np.mean(outcomes, axis=0) * [1, 100, 100]
        misses.append(sides)
        shown = (f"{each:.1f}" for each in sides)
        print_row(fleet.number, fleet, fleet.failures, f"{count:.1f}", len(outcomes), *shown)
    print_heading("", "Below, %", "Above, %")
    for name, summary in (("Median", np.median), ("Worst", np.max)):
        print_row(name, *(f"{each:.1f}" for each in summary(misses, axis=0)))


def ends(fleets, options):
    seed = options.seed
    print_heading("", "Fleet", "Median, %", "Worst, %")
    for fleet in fleets:
        (fit, _), rng = next(fleet.fits(100, seed)), np.random.default_rng([seed, fleet.number, 2])
        data = fleet.enlarged(3000, rng).observe(fleet.truth.sample(3000, rng=rng))
        print_interpolation(fleet, fleet, fit, data)


def draw_column(size, rng):
    kind = rng.integers(3)
    if kind == 2:
        return 1.0 * (rng.random(size) < 0.15)
    return rng.standard_exponential(size) if kind else rng.standard_normal(size)


def terms(fleets, options):
    print_heading("", "Fleet", "Median, %", "Worst, %")
    for fleet in fleets:
        rng = np.random.default_rng([options.seed, fleet.number, 4])
        columns, larger = round(log_uniform(rng, 1, 30)), fleet.enlarged(6000, rng)
        table = {f"c{k}": draw_column(6000, rng) for k in range(columns)}
        stretch = np.exp(rng.normal(0, 0.4 / np.sqrt(columns), columns) @ [*table.values()])
        lives = fleet.truth.sample(6000, rng=rng)
        data = larger.observe(bl.Pairs(lives.x * stretch, lives.y * stretch), covariates=table)
        # Each column gets ten more failures.
        seen = np.cumsum(1 * data.x_event + data.y_event) <= fleet.failures + 10 * columns
        own = {"x": "c0"} if columns > 1 and not isinstance(fleet.truth, bl.LoadSharing) else {}
        try:
            fit = bl.Regression(fleet.estimator, both=[*table][len(own) :], **own).fit(data[seen])
        except bl.FitError:
            continue
        print_interpolation(fleet, f"{fleet}, {columns} columns", fit, data)


def print_interpolation(fleet, label, fit, data):
    whole = fit.remaining_reliability(fleet.horizon, fleet.system, data)
    rows = np.flatnonzero((whole.value > 0) & (whole.upper < 1 - 1e-9))[:MOST_SEARCHED]
    if len(rows):
        exact = fit.remaining_reliability(fleet.horizon, fleet.system, data[rows])
        gaps = logit(np.array(whole[2:])[:, rows]) - logit(exact[2:])
        errors = 100 * np.abs(gaps / (logit(exact[2:]) - logit(exact.value)))
        print_row(fleet.number, label, f"{np.nanmedian(errors):.2f}", f"{np.nanmax(errors):.2f}")


if __name__ == "__main__":
    studies = {each.__name__: each for each in (forecasts, ends, terms)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=studies)
    parser.add_argument("numbers", type=int, nargs="*", metavar="N", help="only these fleets")
    for name, default in {
        "fleets": 2 * len(FORMS),
        "samples": 1000,
        "copies": 1,
        "seed": 1,
    }.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    options = parser.parse_intermixed_args()
    warnings.simplefilter("ignore", bl.BivlifeWarning)
    chosen = (draw_fleet(k, options.seed) for k in options.numbers or range(options.fleets))
    studies[options.study](chosen, options)
