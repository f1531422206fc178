"""What a careful user would write with NumPy and SciPy alone.

Logarithms and masks are computed once, the log-likelihood is vectorised, the start comes from
moments, and BFGS runs on log and logit scales with a numerical gradient. Each fit returns the
parameters in bivlife's order and the log-likelihood; none computes standard errors.
"""

import numpy as np
from scipy import optimize, special, stats


def _weibull_moments(log_t):
    shape = np.pi / (np.sqrt(6) * log_t.std())
    return np.log(shape), log_t.mean() + np.euler_gamma / shape


def _maximise(loglik, start, n):
    with np.errstate(all="ignore"):
        found = optimize.minimize(lambda p: -loglik(p) / n, start, method="BFGS")
    return found.x, -found.fun * n


def marshall_olkin(x, y, x_event, y_event, shape=None):
    log_x, log_y, x_later = np.log(x), np.log(y), x > y
    tied = x_event & y_event & (x == y)
    first = [np.sum(x_event & ~x_later & ~tied), np.sum(y_event & (y <= x) & ~tied)]
    counts = np.array([*first, tied.sum(), np.sum(x_event & x_later), np.sum(y_event & (y > x))])
    log_failures = log_x[x_event].sum() + log_y[y_event & ~tied].sum()

    def loglik(p):
        r1, r2, r3 = np.exp(p[:3])
        s = shape or np.exp(p[3])
        u, v = np.exp(s * log_x), np.exp(s * log_y)
        exposure = r1 * u.sum() + r2 * v.sum() + r3 * np.maximum(u, v).sum()
        factors = counts @ np.log([r1, r2, r3, r1 + r3, r2 + r3])
        return factors + counts.sum() * np.log(s) + (s - 1) * log_failures - exposure

    s = shape or np.exp(_weibull_moments(np.concatenate([log_x, log_y]))[0])
    rates = (counts[:3] + 0.5) / np.sum(np.minimum(x, y) ** s)
    p, top = _maximise(loglik, np.log(rates if shape else [*rates, s]), len(x))
    return [*np.exp(p), shape][:4], top


def _marcum(c, d):
    return stats.ncx2.sf(2 * d, 2, 2 * c)


def downton(x, y, x_event, y_event, shape=None):
    log_x, log_y = np.log(x), np.log(y)
    patterns = [x_event & y_event, x_event & ~y_event, ~x_event & y_event, ~x_event & ~y_event]
    groups = [(log_x[rows], log_y[rows]) for rows in patterns]
    log_failures = log_x[x_event].sum() + log_y[y_event].sum()
    free = [1, 3, 4] if shape else slice(None)
    correlation = np.clip(np.corrcoef(x, y)[0, 1], 0.05, 0.95)
    start = np.array(
        [*_weibull_moments(log_x), *_weibull_moments(log_y), special.logit(correlation)]
    )
    if shape:
        start[[0, 2]] = np.log(shape)

    def loglik(moving):
        p = start.copy()
        p[free] = moving
        s1, s2, rho = np.exp(p[0]), np.exp(p[2]), special.expit(p[4])
        k = 1 / (1 - rho)
        both, only_x, only_y, neither = ((s1 * (a - p[1]), s2 * (b - p[3])) for a, b in groups)
        total = x_event.sum() * p[0] + y_event.sum() * p[2] - log_failures
        u, v = np.exp(both[0]), np.exp(both[1])
        root = 2 * k * np.sqrt(rho * u * v)
        total += np.sum(both[0] + both[1] + np.log(k * special.i0e(root)) - k * (u + v) + root)
        for failed, censored in (only_x, only_y[::-1]):
            if failed.size:
                u, v = np.exp(failed), np.exp(censored)
                total += np.sum(failed - u + np.log(_marcum(k * rho * u, k * v)))
        if neither[0].size:
            u, v = np.exp(neither[0]), np.exp(neither[1])
            first = np.exp(-u) * (1 - _marcum(k * v, k * rho * u))
            total += np.log(first + np.exp(-v) * _marcum(k * rho * v, k * u)).sum()
        return total

    start[free], top = _maximise(loglik, start[free], len(x))
    return [*np.exp(start[:4]), special.expit(start[4])], top


def load_sharing(x, y, x_event, y_event, shape=None):
    x_first = (x < y) | ((x == y) & x_event)
    early, late = np.minimum(x, y), np.maximum(x, y)
    first_seen, second_seen = (
        np.where(x_first, x_event, y_event),
        np.where(x_first, y_event, x_event),
    )
    log_first, gap = np.log(early[first_seen]), (late - early)[first_seen]
    first, complete = early[first_seen], second_seen[first_seen]
    log_idle = np.log(late[~first_seen & (early == late)])
    hidden = ~first_seen & (early < late)
    nodes, weights = np.polynomial.legendre.leggauss(16)
    end, half, end_seen = late[hidden], (late - early)[hidden] / 2, second_seen[hidden]
    unseen = end - half * (1 - nodes[:, None])

    def loglik(p):
        s, log_scale, load = shape or np.exp(p[2]), p[0], np.exp(p[1])
        z, log_age = s * (log_first - log_scale), np.log(first + load * gap)
        z_age = s * (log_age - log_scale)
        total = np.sum(z - log_first - np.exp(z) - np.exp(z_age)) + z.size * np.log(s)
        total += np.sum((z_age - log_age)[complete]) + complete.sum() * np.log(s * load)
        total -= 2 * np.exp(s * (log_idle - log_scale)).sum()
        if end.size:
            scale, age = np.exp(log_scale), unseen + load * (end - unseen)
            at_unseen, at_age, at_end = ((t / scale) ** s for t in (unseen, age, end))
            second = np.where(end_seen, load * s * at_age / age, 1) * np.exp(-at_age)
            integral = half * (weights @ (s * at_unseen / unseen * np.exp(-at_unseen) * second))
            seen = np.where(end_seen, s * at_end / end, 1) * np.exp(-2 * at_end)
            total += np.log(seen + integral).sum()
        return total

    log_shape, log_scale = _weibull_moments(np.log(early))
    start = [log_scale + np.log(2) / np.exp(log_shape), 0, log_shape]
    p, top = _maximise(loglik, start[:2] if shape else start, len(x))
    return [shape or np.exp(p[2]), *np.exp(p[:2])], top


def _draw_marshall_olkin(rng, n, rate1, rate2, rate3, shape):
    own_x, own_y, common = (rng.exponential(1 / rate, n) for rate in (rate1, rate2, rate3))
    return np.minimum(own_x, common) ** (1 / shape), np.minimum(own_y, common) ** (1 / shape)


def _draw_downton(rng, n, shape1, scale1, shape2, scale2, rho):
    k, u = 1 / (1 - rho), rng.standard_exponential(n)
    along, across = rng.standard_normal((2, n))
    v = ((along + np.sqrt(2 * k * rho * u)) ** 2 + across**2) / (2 * k)
    return scale1 * u ** (1 / shape1), scale2 * v ** (1 / shape2)


def _draw_load_sharing(rng, n, shape, scale, load):
    x, y = scale * rng.standard_exponential((2, n)) ** (1 / shape)
    first = np.minimum(x, y)
    return first + (x - first) / load, first + (y - first) / load


FITS = {"MarshallOlkin": marshall_olkin, "Downton": downton, "LoadSharing": load_sharing}
_DRAWS = {
    "MarshallOlkin": _draw_marshall_olkin,
    "Downton": _draw_downton,
    "LoadSharing": _draw_load_sharing,
}


def sample(model, params, n, limits, seed):
    x, y = _DRAWS[model](np.random.default_rng(seed), n, **params)
    return np.minimum(x, limits[0]), np.minimum(y, limits[1]), x <= limits[0], y <= limits[1]
