"""Copulas on any margins in mpmath, by their textbook formulas.

Those subtract freely, so they need as many digits as the tails are deep.
"""

from functools import cache

import mpmath as mp


def normal_score(below, above):
    """By Newton's steps on the log of the smaller tail, which is concave."""
    tail = min(below, above)
    x = mp.sqrt(-2 * mp.log(tail))
    for digits in (20, 20, 20, 20, 20, 20, 20, 40, 80, 160, None):
        with mp.workdps(digits or mp.mp.dps):
            x += mp.log((found := mp.ncdf(-x)) / tail) * found / mp.npdf(x)
    return x if above < below else -x


# P(Z <= z), P(Z > z) and the density.
MARGINS = {
    "weibull": lambda z: (-mp.expm1(-mp.exp(z)), mp.exp(-mp.exp(z)), mp.exp(z - mp.exp(z))),
    "lognormal": lambda z: (mp.ncdf(z), mp.ncdf(-z), mp.npdf(z)),
    "loglogistic": lambda z: (1 / (1 + mp.exp(-z)), 1 / (1 + mp.exp(z)), mp.sech(z / 2) ** 2 / 4),
}


# Each gives C(a, b), its slope in a, and its density.
def independent(a, b):
    return a * b, b, 1


def clayton(a, b, theta):
    c = (a**-theta + b**-theta - 1) ** (-1 / theta)
    return c, (c / a) ** (1 + theta), (1 + theta) * c ** (1 + 2 * theta) / (a * b) ** (1 + theta)


def gumbel(a, b, theta):
    u, v = -mp.log(a), -mp.log(b)
    r = (u**theta + v**theta) ** (1 / theta)
    slope = mp.exp(-r) * (u / r) ** (theta - 1) / a
    return mp.exp(-r), slope, slope * (v / r) ** (theta - 1) / b * (1 + (theta - 1) / r)


def frank(a, b, theta):
    p, q, whole = mp.expm1(-theta * a), mp.expm1(-theta * b), mp.expm1(-theta)
    density = -theta * whole * mp.exp(-theta * (a + b)) / (whole + p * q) ** 2
    return -mp.log1p(p * q / whole) / theta, mp.exp(-theta * a) * q / (whole + p * q), density


def joe(a, b, theta):
    p, q = (1 - a) ** theta, (1 - b) ** theta
    either = p + q - p * q
    slope = (p / either) ** (1 - 1 / theta)
    density = slope * q / (1 - b) / either * (theta - 1 + either)
    return 1 - either ** (1 / theta), slope * (1 - q), density


COPULAS = {
    "Independent": independent,
    "Clayton": clayton,
    "Gumbel": gumbel,
    "Frank": frank,
    "Joe": joe,
}
# The dependence from its working coordinate, where that is not its logarithm.
DEPENDENCE = {
    "Downton": lambda w: -mp.expm1(-w),
    "Clayton": mp.expm1,
    "Frank": lambda w: 4 * mp.sinh(w),
    "Gaussian": mp.tanh,
}


def _orthant_slopes(h, k, w):
    a, b = k * mp.cosh(w) - h * mp.sinh(w), h * mp.cosh(w) - k * mp.sinh(w)
    rise = mp.npdf(h) * mp.npdf(a) / mp.cosh(w)
    return -mp.npdf(h) * mp.ncdf(-a), -mp.npdf(k) * mp.ncdf(-b), rise


@cache
def _orthant_at(h, k, w):
    """Plackett's integral of the density over the correlation, from -1, cut about its peak."""
    with mp.workdps(32):
        h, k, w = map(mp.mpf, (h, k, w))

        def depth(t):
            grown = mp.exp(2 * t)
            return ((h + k) ** 2 * (1 + 1 / grown) + (h - k) ** 2 * (1 + grown)) / 8

        peak = min(w, mp.log((abs(h + k) + 1e-40) / (abs(h - k) + 1e-40)) / 2)
        least, cuts = depth(peak), {w, peak, min(w, mp.mpf(0))}
        for sign in (-1, 1):
            step = 1 / (1 + least)
            while (at := peak + sign * step) < w:
                cuts.add(at)
                if depth(at) - least > 80 or at < min(w, 0) - 80:
                    break
                step += min(2 * step, 4)
        body = mp.quad(
            lambda t: mp.exp(least - depth(t)) / mp.cosh(t), sorted(cuts), method="gauss-legendre"
        )
        opposed = max(0, mp.ncdf(-max(h, k)) - mp.ncdf(min(h, k)))
        return opposed + body * mp.exp(-least) / (2 * mp.pi)


def orthant(h, k, w):
    """P(Z1 > h, Z2 > k) at the correlation tanh(w): 30 digits of it, and all of its changes.

    Points that round alike share one integral, and Simpson's rule covers the rest of the way.
    """
    end = h, k, w
    start = [mp.mpf(round(float(each), 20)) for each in end]
    found, steps = _orthant_at(*start), [b - a for a, b in zip(start, end, strict=True)]
    for share, weight in ((0, 1), (0.5, 4), (1, 1)):
        slopes = _orthant_slopes(*(a + share * d for a, d in zip(start, steps, strict=True)))
        found += weight * mp.fdot(slopes, steps) / 6
    return found


def gaussian_term(h, k, w, x_failed, y_failed):
    """Over the densities of the margins that failed."""
    if not (x_failed or y_failed):
        return orthant(h, k, w)
    h, k = (h, k) if x_failed else (k, h)
    score = k * mp.cosh(w) - h * mp.sinh(w)
    return mp.npdf(score) * mp.cosh(w) / mp.npdf(k) if x_failed and y_failed else mp.ncdf(-score)


def copula_term(copula, a, b, dependence, x_failed, y_failed, on_cdfs):
    a, b = (b, a) if y_failed else (a, b)
    both, slope, density = copula(a, b, *dependence)
    if x_failed and y_failed:
        return density
    if x_failed or y_failed:
        return 1 - slope if on_cdfs else slope
    return 1 - a - b + both if on_cdfs else both


def term_of(law):
    """The log-likelihood of a row, as `assert_exact` takes it."""
    name, on_cdfs = type(law).__name__, law.joins == "cdf"

    @cache
    def side(margin, t, log_shape, log_scale):
        z = mp.exp(log_shape) * (mp.log(t) - log_scale)
        below, above, density = MARGINS[margin](z)
        if name == "Gaussian":
            argument = z if margin == "lognormal" else normal_score(below, above)
        else:
            argument = below if on_cdfs else above
        return argument, density * mp.exp(log_shape) / t

    def term(working, x, y, x_failed, y_failed):
        a, x_density = side(law.margins[0], x, *working[:2])
        b, y_density = side(law.margins[1], y, *working[2:4])
        if name == "Gaussian":
            rest = gaussian_term(a, b, working[4], x_failed, y_failed)
        else:
            dependence = map(DEPENDENCE.get(name, mp.exp), working[4:])
            rest = copula_term(COPULAS[name], a, b, dependence, x_failed, y_failed, on_cdfs)
        return mp.log(rest * (x_density if x_failed else 1) * (y_density if y_failed else 1))

    return term
