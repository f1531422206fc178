"""Whether fits to field data recover the truth, and their intervals hold their level.

    python studies/field.py {fits,forecasts} [--samples 400] [--size N] [--method M] [--kind K]
        [MODEL ...]

fits: for each kind of data, the samples without a maximum; the largest median error of a parameter,
in standard errors; the least and greatest coverage of the parameters' 95% intervals; and the most
that one end misses.
forecasts: how often the further claims of the same fleet fall below and above the 95% prediction
interval, when its limits grow by two thirds.
"""

import argparse
import warnings
from functools import partial

import numpy as np

import bivlife as bl

TRUTHS = {
    type(law).__name__: law
    for law in (
        bl.MarshallOlkin(1, 0.7, 0.5, 1.7),
        bl.Downton(1.5, 1, 1.2, 2, 0.6),
        bl.LoadSharing(1.8, 1, 2.5),
        bl.Freund(1, 0.6, 2.2, 3, 1.5),
        bl.Clayton(1.5, 1, 1.2, 2, 2),
        bl.Gumbel(1.5, 1, 1.2, 2, 2),
        bl.Frank(1.5, 1, 1.2, 2, 5),
        bl.Independent(1.5, 1, 1.2, 2),
    )
}


def inspected(truth, groups, rng):
    """Five inspections, at the same ages for all."""
    lives, ends = truth.sample(len(groups), rng=rng), []
    visits = np.array([0, *truth.parallel.ppf([0.05, 0.2, 0.4, 0.6, 0.8]), np.inf])
    for t in (lives.x, lives.y):
        ends += [visits[np.searchsorted(visits, t) - 1], visits[np.searchsorted(visits, t)]]
    return bl.Pairs.from_intervals(*ends), groups


def current_status(truth, groups, rng):
    """One inspection a unit, at one of eight ages."""
    lives, ends = truth.sample(len(groups), rng=rng), []
    visit = rng.choice(truth.parallel.ppf(np.linspace(0.03, 0.8, 8)), len(groups))
    for t in (lives.x, lives.y):
        ends += [np.where(t <= visit, 0, visit), np.where(t <= visit, visit, np.inf)]
    return bl.Pairs.from_intervals(*ends), groups


def rounded(truth, groups, rng):
    """Failures and censoring times alike are rounded, to a fifth of the median first failure."""
    step, scheme = truth.series.ppf(0.5) / 5, bl.RandomCensoring.common(0.4 / truth.parallel.mean())
    data = truth.sample(len(groups), scheme, rng)
    x, y = ((t // step + 0.5) * step for t in (data.x, data.y))
    return bl.Pairs(x, y, data.x_event, data.y_event).rounded(step), groups


def late_entry(truth, groups, rng):
    """Each component has its own entry age, and over a third of the units never enter."""
    x_entry, y_entry = rng.choice(truth.series.ppf([0, 0.2, 0.4, 0.7]), (2, len(groups)))
    lives = truth.sample(len(groups), rng=rng)
    seen = (lives.x > x_entry) & (lives.y > y_entry)
    data = bl.Pairs(lives.x[seen], lives.y[seen], x_entry=x_entry[seen], y_entry=y_entry[seen])
    return data.censor(bl.TypeI(*[truth.parallel.ppf(0.8)] * 2)), groups[seen]


def warranty_of(truth):
    return np.array([truth.marginal_x.ppf(0.3), truth.marginal_y.ppf(0.3)])


def claims_of(lives, groups, x_limit, y_limit):
    """Three cohorts, the youngest halfway through its warranty."""
    samples, ages = groups[-1] + 1, x_limit * np.array([0.5, 0.75, 1])
    cohort = np.arange(len(groups)) % 3
    claimed = (lives.x <= ages[cohort]) & (lives.y <= y_limit)
    data = bl.Pairs.from_claims(
        lives.x[claimed],
        lives.y[claimed],
        unclaimed=np.bincount((3 * groups + cohort)[~claimed], minlength=3 * samples),
        x_limit=np.tile(ages, samples),
        y_limit=y_limit,
    )
    return data, np.append(groups[claimed], np.repeat(np.arange(samples), 3))


def claims(truth, groups, rng):
    """Ten times as many units, since few of them claim."""
    groups = np.repeat(groups, 10)
    return claims_of(truth.sample(len(groups), rng=rng), groups, *warranty_of(truth))


KINDS = {kind.__name__: kind for kind in (inspected, current_status, rounded, late_entry, claims)}


def study_fits(name, samples, size, method, rng, kinds):
    truth, estimator = TRUTHS[name], getattr(bl, f"{name}Estimator")()
    for kind in map(KINDS.get, kinds):
        fits = estimator.fit_many(*kind(truth, np.repeat(np.arange(samples), size or 500), rng))
        found, errors, coverages, misses = ~np.isnan(fits.loglik), [], [], []
        for parameter, (value, se, lower, upper) in fits.confint(method=method).items():
            true = truth.params[parameter]
            errors.append(abs(np.median(value[found]) - true) / np.nanmedian(se))
            coverages.append(np.mean(((lower <= true) & (true <= upper))[found]))
            misses += [np.mean(~holds[found]) for holds in (lower <= true, true <= upper)]
        print(
            f"{name:14}{kind.__name__:15}no maximum {fits.counts['no_maximum']:3}  failed "
            f"{fits.counts['failed']:3}  median error {max(errors):.2f}  "
            f"coverage {min(coverages):.3f} to {max(coverages):.3f}  one end {max(misses):.3f}"
        )


def study_forecasts(name, samples, size, method, rng):
    truth, groups = TRUTHS[name], np.repeat(np.arange(samples), size or 5000)
    lives, limits = truth.sample(len(groups), rng=rng), warranty_of(truth)
    fits = getattr(bl, f"{name}Estimator")().fit_many(*claims_of(lives, groups, *limits))
    longer, outcomes = limits * 5 / 3, []
    totals = np.bincount(groups, (lives.x <= longer[0]) & (lives.y <= longer[1]))
    for fit, total in zip(fits, totals, strict=True):
        if not np.isnan(fit.loglik):
            with warnings.catch_warnings(record=True, action="always") as caught:
                predicted = fit.forecast(*longer, method=method).claims
            warned = any(w.category is bl.ExtrapolationWarning for w in caught)
            seen = fit.data.x_event.sum()
            further = total - seen
            outcomes.append(
                [seen, not predicted.lower <= further, not further <= predicted.upper, warned]
            )
    seen, below, above, warned = np.mean(outcomes, axis=0)
    print(
        f"{name:14}fitted {len(outcomes):4}  claims {seen:5.0f}  below {below:.3f}  "
        f"above {above:.3f}  warned {warned:.2f}"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=["fits", "forecasts"])
    parser.add_argument("models", nargs="*", default=list(TRUTHS))
    parser.add_argument("--samples", type=int, default=400)
    parser.add_argument("--size", type=int)
    parser.add_argument("--method", default="auto")
    parser.add_argument("--kind", choices=list(KINDS))
    options = parser.parse_intermixed_args()
    warnings.simplefilter("ignore", bl.BivlifeWarning)
    kinds = [options.kind] if options.kind else KINDS
    run = partial(study_fits, kinds=kinds) if options.study == "fits" else study_forecasts
    for model in options.models:
        run(model, options.samples, options.size, options.method, np.random.default_rng(1))
