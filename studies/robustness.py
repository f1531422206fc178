"""How often fit_many fails on hard samples, and whether SciPy finds a higher likelihood.

    python studies/robustness.py [--samples 100000] [--checked 300] [--margins NAME]...
                                 [--joins cdf] [--shared shape,scale] [MODEL ...]

Each sample has its own size (10 to 200), shapes (0.3 to 10), dependence (none to extreme) and share
of censoring (up to 80% a margin, at fixed or at random limits). With several --margins, each is
given to both components in turn; a name such as weibull,lognormal mixes two. What the fits share
is equal in the truth.
"""

import argparse
import warnings
from itertools import product

import numpy as np
from scipy.optimize import minimize

import bivlife as bl
from bivlife._fitting.likelihood import Likelihood
from bivlife._model.model import model_of
from bivlife._results.results import fitted_of


def log_uniform(rng, low, high, size):
    return np.exp(rng.uniform(np.log(low), np.log(high), size))


def none_or(rng, values, none):
    return np.where(rng.random(len(values)) < 0.15, none, values)


def margins(rng, m):
    return [log_uniform(rng, *ends, m) for ends in [(0.3, 10), (0.01, 100)] * 2]


def freund(rng, m):
    rates, jumps = log_uniform(rng, 0.3, 3, (2, m)), log_uniform(rng, 0.02, 50, (2, m))
    return [*rates, *(rates * jumps ** none_or(rng, np.ones(m), 0)), log_uniform(rng, 0.3, 10, m)]


TRUTHS = {
    "MarshallOlkin": lambda rng, m: [
        *log_uniform(rng, 0.3, 3, (2, m)),
        none_or(rng, log_uniform(rng, 0.01, 100, m), 0),
        log_uniform(rng, 0.3, 10, m),
    ],
    "Downton": lambda rng, m: [*margins(rng, m), none_or(rng, 1 - log_uniform(rng, 1e-3, 1, m), 0)],
    "LoadSharing": lambda rng, m: [
        *margins(rng, m)[:2],
        none_or(rng, log_uniform(rng, 0.02, 50, m), 1),
    ],
    "Freund": freund,
    "Clayton": lambda rng, m: [*margins(rng, m), none_or(rng, log_uniform(rng, 0.01, 100, m), 0)],
    "Gumbel": lambda rng, m: [*margins(rng, m), 1 + none_or(rng, log_uniform(rng, 0.01, 50, m), 0)],
    "Frank": lambda rng, m: [
        *margins(rng, m),
        none_or(rng, rng.choice([-1, 1], m) * log_uniform(rng, 0.1, 200, m), 0),
    ],
    "Gaussian": lambda rng, m: [
        *margins(rng, m),
        none_or(rng, rng.choice([-1, 1], m) * (1 - log_uniform(rng, 1e-3, 1, m)), 0),
    ],
    "Joe": lambda rng, m: [*margins(rng, m), 1 + none_or(rng, log_uniform(rng, 0.01, 100, m), 0)],
    "Independent": margins,
}


def hard_samples(model, m, rng, shared=None, **form):
    """The rows of m samples, and each row's sample."""
    drawn = TRUTHS[model](rng, m)
    params = [drawn[k] for k in model_of(getattr(bl, model), shared=shared).leaders]
    groups = np.repeat(np.arange(m), np.rint(log_uniform(rng, 10, 200, m)).astype(int))
    truth = getattr(bl, model)(*params, **form)
    data = getattr(bl, model)(*(p[groups] for p in params), **form).sample(len(groups), rng=rng)
    share, is_random = rng.uniform(0, 0.8, m), rng.random(m) < 0.3
    limits = []
    for margin in (truth.marginal_x, truth.marginal_y):
        jitter = np.where(is_random[groups], rng.normal(0, 0.5, len(groups)), 0)
        spread = np.log(margin.ppf(0.8) / margin.ppf(0.4))
        limits.append(margin.ppf(1 - share)[groups] * np.exp(jitter * spread[groups]))
    return data.censor(bl.TypeI(*limits)), groups


def best_by_scipy(fit, rng, starts=6):
    """The highest log-likelihood that L-BFGS-B reaches from scattered starts."""
    solution = fitted_of(fit).solution
    likelihood, limits = Likelihood(solution.model, fit.data), solution.model.coordinates
    size, best = len(solution.working), -np.inf

    def loss(working):
        jet = likelihood(working, float(solution.centre))
        return (-jet[0], -jet[1 : 1 + size]) if np.isfinite(jet).all() else (1e12, np.zeros(size))

    spread = np.sqrt(solution.covariance.diagonal()) * 3 + (limits["reach"] <= 3) * 1.0
    for _ in range(starts):
        start = solution.working + np.minimum(spread, 3) * rng.normal(size=size)
        start = np.clip(
            np.where(limits["closed"], np.abs(start), start), limits["lower"], limits["upper"]
        )
        bounds = list(zip(limits["lower"], limits["upper"], strict=True))
        best = max(best, -minimize(loss, start, jac=True, bounds=bounds).fun)
    return best


def study(model, samples, checked, seed=1, **form):
    rng = np.random.default_rng(seed)
    estimator = getattr(bl, f"{model}Estimator")(**form)
    fits = estimator.fit_many(*hard_samples(model, samples, rng, **form), workers=-1)
    found = np.flatnonzero(~np.isnan(fits.loglik))[:checked]
    higher, refused, distance = [], [], 0
    for index in found:
        fit = fits[index]
        if best_by_scipy(fit, rng) > fit.loglik + 1e-5:
            higher.append(int(index))
        try:
            single = estimator.fit(fit.data)
        except bl.FitError:
            refused.append(int(index))
            continue
        gaps = [abs(single.params[name] - fit.params[name]) / se for name, se in fit.se.items()]
        distance = max(distance, np.nanmax(gaps))
    print(f"{estimator}: {fits.counts}")
    print(f"  of {len(found)} checked, SciPy found a higher likelihood in {len(higher)} {higher}")
    print(f"  fit found no maximum in {len(refused)} {refused}")
    print(f"  fit and fit_many differ by at most {distance:.1e} standard errors")
    return fits


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", default=list(TRUTHS))
    parser.add_argument("--samples", type=int, default=100_000)
    parser.add_argument("--checked", type=int, default=300)
    parser.add_argument("--margins", action="append", help="for the families with two")
    parser.add_argument("--joins", default="survival")
    parser.add_argument("--shared", type=lambda text: text.split(","))
    options = parser.parse_args()
    warnings.simplefilter("ignore", bl.BivlifeWarning)
    for name, laws in product(options.models, options.margins or ["weibull"]):
        form = {} if laws == "weibull" else {"margins": laws.split(",") if "," in laws else laws}
        form |= {} if options.joins == "survival" else {"joins": options.joins}
        study(name, options.samples, options.checked, shared=options.shared, **form)
