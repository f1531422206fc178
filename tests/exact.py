"""Each family's survival function in mpmath, and rectangles and derivatives by differences."""

import hashlib
import os
import pickle
from collections import Counter
from functools import cache, wraps
from itertools import combinations_with_replacement
from pathlib import Path

import mpmath as mp
import numpy as np

from exact_copulas import COPULAS, MARGINS, normal_score


def marshall_olkin(x, y, rate1, rate2, rate3, shape):
    return mp.exp(-rate1 * x**shape - rate2 * y**shape - rate3 * max(x, y) ** shape)


def downton(u, v, rho):
    """The sum of (1 - rho) rho^j Q(j + 1, k u) Q(j + 1, k v), whose tail is geometric."""
    a, b = u / (1 - rho), v / (1 - rho)
    mass_a = tail_a = mp.exp(-a)
    mass_b = tail_b = mp.exp(-b)
    total, power, j = 0, mp.mpf(1), 0
    while j < max(a, b) or power * max(mass_a, mass_b) > mp.eps * total:
        total, power, j = total + power * tail_a * tail_b, power * rho, j + 1
        mass_a, mass_b = mass_a * a / j, mass_b * b / j
        tail_a, tail_b = tail_a + mass_a, tail_b + mass_b
    return (1 - rho) * total + power * tail_a * tail_b


def load_sharing(x, y, shape, scale, load):
    """The first failure at u, between the two times, integrates in closed form for two shapes."""
    early, late = min(x, y) / scale, max(x, y) / scale
    a, b = 1 - load, load * late  # The survivor's age is a u + b.
    if shape == 1:
        between = (mp.exp(-(1 + a) * early - b) - mp.exp(-(1 + a) * late - b)) / (1 + a)
    else:
        assert shape == 2
        root = mp.sqrt(1 + a * a)
        low, high = (root * u + a * b / root for u in (early, late))
        mass = mp.erfc(low) - mp.erfc(high) if low > 0 else mp.erfc(-high) - mp.erfc(-low)
        between = mp.exp(-low * low) - mp.exp(-high * high) - a * b / root * mp.sqrt(mp.pi) * mass
        between *= mp.exp(-((b / root) ** 2)) / root**2
    return mp.exp(-2 * late**shape) + between


def freund(x, y, rate1, rate2, rate1_after, rate2_after, shape):
    early, late = sorted([x**shape, y**shape])
    first, after = (rate1, rate2_after) if x < y else (rate2, rate1_after)
    gap = rate1 + rate2 - after
    between = (mp.exp(-gap * early) - mp.exp(-gap * late)) / gap if gap else late - early
    return mp.exp(-(rate1 + rate2) * late) + first * mp.exp(-after * late) * between


def gaussian(a, b, rho):
    """Mehler's series in Hermite's polynomials, whose error is absolute."""
    h, k = normal_score(1 - a, a), normal_score(1 - b, b)
    at_h, at_k, factor, total, n = (0, 1), (0, 1), rho, 0, 0
    while abs(rho) ** n > mp.eps:
        total += factor * at_h[1] * at_k[1]
        at_h, at_k = (at_h[1], h * at_h[1] - n * at_h[0]), (at_k[1], k * at_k[1] - n * at_k[0])
        n += 1
        factor *= rho / (n + 1)
    return a * b + mp.npdf(h) * mp.npdf(k) * total


MECHANISMS = {"MarshallOlkin": marshall_olkin, "LoadSharing": load_sharing, "Freund": freund}


def copula(name, a, b, *dependence):
    if not any(dependence) or {a, b} & {0, 1}:
        return a * b
    if name == "Downton":
        return downton(-mp.log(a), -mp.log(b), *dependence)
    return (
        gaussian(a, b, *dependence) if name == "Gaussian" else COPULAS[name](a, b, *dependence)[0]
    )


def survival_like(law, x, y, *params):
    """With the family, margins and joins of `law`, at other parameters."""
    name = type(law).__name__
    if name in MECHANISMS:
        return MECHANISMS[name](x, y, *params)
    (f, a, _), (g, b, _) = (
        MARGINS[margin](shape * mp.log(t / scale)) if t else (0, 1, 0)
        for margin, t, shape, scale in zip(
            law.margins, (x, y), params[:4:2], params[1::2], strict=True
        )
    )
    if law.joins == "cdf":
        return a - g + copula(name, f, g, *params[4:])
    return copula(name, a, b, *params[4:])


@cache
def survival(law, x, y, digits):
    if mp.inf in (x, y):
        return mp.mpf(0)
    with mp.workdps(digits):
        params = map(mp.mpf, law.params.values())
        return survival_like(law, mp.mpf(x), mp.mpf(y), *params)


def log_rectangle(law, x_lower, x_upper, y_lower, y_upper, digits=100):
    """An exact time is a tiny interval that ends there. Digits are added until 20 are left."""
    with mp.workdps(digits):
        spans, size = [], 1
        for lower, upper in ((x_lower, x_upper), (y_lower, y_upper)):
            width = mp.mpf(upper) * 1e-30 if lower == upper else 0
            spans.append([(mp.mpf(lower) - width, 1), (mp.mpf(upper), -1)])
            size *= width or 1
        corners = [i * j * survival(law, x, y, digits) for x, i in spans[0] for y, j in spans[1]]
        if sum(corners) > corners[0] * mp.mpf(10) ** (40 - digits):
            return float(mp.log(sum(corners) / size))
    if digits > 400:
        return None
    return log_rectangle(law, x_lower, x_upper, y_lower, y_upper, 2 * digits)


def log_unclaimed(law, x_limit, y_limit):
    with mp.workdps(100):
        ends = ((x_limit, 0), (0, y_limit), (x_limit, y_limit))
        x, y, both = (survival(law, *end, 100) for end in ends)
        return float(mp.log(x + y - both))


def shared_between_runs(function):
    """Keep a test's n-th answer in the folder BIVLIFE_EXACT_ANSWERS, which run.py makes afresh."""
    calls = Counter()

    @wraps(function)
    def remembered(term, working):
        if not (folder := os.environ.get("BIVLIFE_EXACT_ANSWERS")):
            return function(term, working)
        calls[test := os.environ["PYTEST_CURRENT_TEST"]] += 1
        key = f"{test} {calls[test]} {[float(w) for w in working]}"
        path = Path(folder, hashlib.sha256(key.encode()).hexdigest())
        if not path.exists():
            path.write_bytes(pickle.dumps(function(term, working)))
        return pickle.loads(path.read_bytes())

    return remembered


@shared_between_runs
def exact_value(term, working):
    return float(term(list(map(mp.mpf, working))))


@shared_between_runs
def exact_jet(term, working):
    """By differences so short that only digits beyond a double's are wrong."""
    step, size = mp.mpf("1e-32"), len(working)
    # Just off any removable singularity.
    at = [mp.mpf(w) + (k + 1) * step / 7 for k, w in enumerate(working)]

    def moved(*indices):
        return term([w + step * indices.count(k) for k, w in enumerate(at)])

    value, ahead, hessian = moved(), [moved(k) for k in range(size)], np.empty((size, size))
    for i, j in combinations_with_replacement(range(size), 2):
        hessian[i, j] = hessian[j, i] = (moved(i, j) - ahead[i] - ahead[j] + value) / step**2
    return float(value), np.array([float((up - value) / step) for up in ahead]), hessian
