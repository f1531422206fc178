"""Write the synthetic samples in tests/reference, and every family's fit of them.

It shares no code with bivlife: the formulas are those of docs/models.md in NumPy, the search is
SciPy's from scattered starts, and the standard errors come from differences.
"""

import json
from collections.abc import Callable
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

ROOT = Path(__file__).resolve().parents[1]
REFERENCE = ROOT / "tests" / "reference"

Floats = NDArray[np.float64]
Table = dict[str, Floats]
# S, -dS/dx, -dS/dy and the density.
Terms = tuple[Floats, Floats, Floats, Floats]


def marshall_olkin(x: Floats, y: Floats, r1: float, r2: float, r3: float, shape: float) -> Terms:
    sf = np.exp(-r1 * x**shape - r2 * y**shape - r3 * np.maximum(x, y) ** shape)
    dx, dy = shape * x ** (shape - 1), shape * y ** (shape - 1)
    of_x, of_y = (r1 + r3 * (x > y)) * dx, (r2 + r3 * (y > x)) * dy
    return sf, sf * of_x, sf * of_y, sf * np.where(x == y, r3 * dx, of_x * of_y)


def in_order(x: Floats, y: Floats, first: Callable[..., Floats], both: list[Floats]) -> Terms:
    """The terms of a model in which one failure changes the other component's life.

    `first(axis, u, t, failed)` is the density that `axis` fails at u, and that the other then fails
    at t or outlives it. `both` has the chance that both outlive the later time, and the densities
    that X and that Y fails first then.
    """
    early, late, leader = np.minimum(x, y), np.maximum(x, y), np.where(x <= y, 0, 1)
    steps = np.arange(-48, 49)[:, None] / 16  # The tanh-sinh rule.
    share = special.expit(np.pi * np.sinh(steps))
    weights = (late - early) * np.pi * np.cosh(steps) * share * (1 - share) / 16
    outlived, failed = (
        np.sum(weights * first(leader, early + (late - early) * share, late, flag), axis=0)
        for flag in (False, True)
    )
    return (
        both[0] + outlived,
        np.where(x <= y, first(0, x, y, False), both[1] + failed),
        np.where(y <= x, first(1, y, x, False), both[2] + failed),
        first(leader, early, late, True),
    )


def load_sharing(x: Floats, y: Floats, shape: float, scale: float, load: float) -> Terms:
    def alone(age: Floats, failed: bool) -> Floats:
        return (
            np.exp(-((age / scale) ** shape))
            * (shape * age ** (shape - 1) / scale**shape) ** failed
        )

    def first(axis: Floats, u: Floats, t: Floats, failed: bool) -> Floats:
        return alone(u, True) * alone(u + load * (t - u), failed) * load**failed

    sf, pdf = (alone(np.maximum(x, y), failed) for failed in (False, True))
    return in_order(x, y, first, [sf * sf, sf * pdf, sf * pdf])


def freund(x: Floats, y: Floats, r1: float, r2: float, a1: float, a2: float, shape: float) -> Terms:
    def first(axis: Floats, u: Floats, t: Floats, failed: bool) -> Floats:
        rate, after = np.where(axis, r2, r1), np.where(axis, a1, a2)
        sf = np.exp(-(r1 + r2) * u**shape - after * (t**shape - u**shape))
        return sf * rate * shape * u ** (shape - 1) * (after * shape * t ** (shape - 1)) ** failed

    late = np.maximum(x, y)
    sf, tick = np.exp(-(r1 + r2) * late**shape), shape * late ** (shape - 1)
    return in_order(x, y, first, [sf, sf * r1 * tick, sf * r2 * tick])


def downton(u: Floats, v: Floats, rho: float) -> tuple[Floats, Floats, Floats]:
    """Like those below: S, -dS/du and the density on unit exponential margins."""
    if rho == 0:
        return independent(u, v)
    # Both fail after the same geometric number of shocks, j + 1.
    k, j = 1 / (1 - rho), np.arange(2 - 45 // np.log(rho))[:, None]
    at_u, at_v = (np.exp(j * np.log(k * t) - k * t - special.gammaln(j + 1)) for t in (u, v))
    by_u, by_v = at_u.cumsum(axis=0), at_v.cumsum(axis=0)
    sf, slope, density = np.sum(rho**j * [by_u * by_v / k, at_u * by_v, k * at_u * at_v], axis=1)
    return sf, slope, density


def clayton(u: Floats, v: Floats, theta: float) -> tuple[Floats, Floats, Floats]:
    if theta == 0:
        return independent(u, v)
    excess = np.expm1(theta * u) + np.expm1(theta * v)
    sf = np.exp(-np.log1p(excess) / theta)
    slope = sf * np.exp(theta * u) / (1 + excess)
    return sf, slope, slope * (1 + theta) * np.exp(theta * v) / (1 + excess)


def gumbel(u: Floats, v: Floats, theta: float) -> tuple[Floats, Floats, Floats]:
    r = (u**theta + v**theta) ** (1 / theta)
    slope = np.exp(-r) * (u / r) ** (theta - 1)
    return np.exp(-r), slope, slope * (v / r) ** (theta - 1) * (1 + (theta - 1) / r)


def frank(u: Floats, v: Floats, theta: float) -> tuple[Floats, Floats, Floats]:
    a, b = np.exp(-u), np.exp(-v)
    whole, p, q = np.expm1(-theta), np.expm1(-theta * a), np.expm1(-theta * b)
    density = -theta * whole * (1 + p) * (1 + q) / (whole + p * q) ** 2
    return -np.log1p(p * q / whole) / theta, a * (1 + p) * q / (whole + p * q), a * b * density


def independent(u: Floats, v: Floats) -> tuple[Floats, Floats, Floats]:
    return np.exp(-u - v), np.exp(-u - v), np.exp(-u - v)


def joe(u: Floats, v: Floats, theta: float) -> tuple[Floats, Floats, Floats]:
    f, g = -np.expm1(-u), -np.expm1(-v)
    p, q = f**theta, g**theta
    either = p + q - p * q
    slope = np.exp(-u) * (p / either) ** (1 - 1 / theta)
    density = slope * np.exp(-v) * q / g * (theta - 1 + either) / either
    return 1 - either ** (1 / theta), slope * (1 - q), density


def gaussian(u: Floats, v: Floats, rho: float) -> tuple[Floats, Floats, Floats]:
    """S is by Sheppard's integral over the angle asin(rho)."""
    h, k, root = special.ndtri_exp(-u), special.ndtri_exp(-v), np.sqrt(1 - rho**2)
    nodes, weights = special.roots_legendre(40)
    angles, score = np.arcsin(rho) * (1 + nodes[:, None]) / 2, (k - rho * h) / root
    heights = np.exp((2 * h * k * np.sin(angles) - h * h - k * k) / (2 * np.cos(angles) ** 2))
    sf = np.exp(-u - v) + weights @ heights * np.arcsin(rho) / (4 * np.pi)
    return sf, np.exp(-u) * special.ndtr(score), np.exp((k * k - score**2) / 2 - u - v) / root


# The logarithms of the distribution function, survival and density of z = shape * log(t / scale).
SCORES = {
    "weibull": lambda z: (np.log(-np.expm1(-np.exp(z))), -np.exp(z), z - np.exp(z)),
    "lognormal": lambda z: (*special.log_ndtr([z, -z]), -z * z / 2 - np.log(2 * np.pi) / 2),
    "loglogistic": lambda z: (*special.log_expit([z, -z]), z + 2 * special.log_expit(-z)),
}


def on_margins(
    law: Callable[..., tuple[Floats, Floats, Floats]],
    margins: str | list[str] = "weibull",
    joins: str = "survival",
) -> Callable[..., Terms]:
    first, second = [margins] * 2 if isinstance(margins, str) else margins

    def exponential(margin: str, t: Floats, shape: float, scale: float) -> tuple[Floats, Floats]:
        """Minus the log of the function that is joined, and the size of its slope."""
        log_cdf, log_sf, log_pdf = SCORES[margin](shape * np.log(t / scale))
        u = -(log_cdf if joins == "cdf" else log_sf)
        return np.maximum(u, 1e-300), np.exp(log_pdf + u) * shape / t

    def terms(
        x: Floats, y: Floats, k1: float, s1: float, k2: float, s2: float, *rest: float
    ) -> Terms:
        (u, du), (v, dv) = exponential(first, x, k1, s1), exponential(second, y, k2, s2)
        (both, by_u, density), by_v = law(u, v, *rest), law(v, u, *rest)[1]
        if joins == "cdf":
            a, b = np.exp(-u), np.exp(-v)
            both, by_u, by_v = 1 - a - b + both, a - by_u, b - by_v
        return both, by_u * du, by_v * dv, density * du * dv

    return terms


MARGINS = dict.fromkeys(["shape1", "scale1", "shape2", "scale2"], np.exp)
# Each parameter as a function of an unbounded variable, then the boundary if there is one.
MODELS = {
    "MarshallOlkin": (
        marshall_olkin,
        dict.fromkeys(["rate1", "rate2", "rate3", "shape"], np.exp),
        {"rate3": 0},
    ),
    "Downton": (downton, MARGINS | {"rho": special.expit}, {"rho": 0}),
    "LoadSharing": (load_sharing, dict.fromkeys(["shape", "scale", "load"], np.exp), {}),
    "Freund": (
        freund,
        dict.fromkeys(["rate1", "rate2", "rate1_after", "rate2_after", "shape"], np.exp),
        {},
    ),
    "Clayton": (clayton, MARGINS | {"theta": np.exp}, {"theta": 0}),
    "Gumbel": (gumbel, MARGINS | {"theta": lambda z: 1 + np.exp(z)}, {"theta": 1}),
    "Frank": (frank, MARGINS | {"theta": np.sinh}, {}),
    "Independent": (independent, MARGINS, {}),
    "Gaussian": (gaussian, MARGINS | {"rho": np.tanh}, {}),
    "Joe": (joe, MARGINS | {"theta": lambda z: 1 + np.exp(z)}, {"theta": 1}),
}
Form = dict[str, Any]
# Every family on Weibull margins, then the other models of tests/cases.py.
FORMS: list[tuple[str, Form]] = [
    *((model, {}) for model in MODELS),
    ("Gaussian", {"margins": "lognormal"}),
    ("Gaussian", {"margins": ["weibull", "loglogistic"]}),
    ("Joe", {"margins": ["lognormal", "loglogistic"], "joins": "cdf"}),
    ("Clayton", {"joins": "cdf"}),
    ("Gumbel", {"margins": "lognormal", "joins": "cdf"}),
    ("Downton", {"margins": ["loglogistic", "lognormal"]}),
    ("Frank", {"margins": "loglogistic"}),
]


def loglik(terms: Callable[..., Terms], data: Table, params: Floats) -> float:
    def sf(x: Floats, y: Floats) -> Floats:
        inside = terms(np.maximum(x, 1e-30), np.maximum(y, 1e-30), *params)[0]
        return np.where(np.isinf(x + y), 0, inside)

    if "x_lower" in data:
        ends = ("lower", 1), ("upper", -1)
        corners = product(ends, repeat=2)
        chances = sum(i * j * sf(data[f"x_{a}"], data[f"y_{b}"]) for (a, i), (b, j) in corners)
    else:
        pattern = (data["x_event"] + 2 * data["y_event"]).astype(int)
        chances = np.choose(pattern, terms(data["x"], data["y"], *params))
    if "x_entry" in data:
        chances = chances / sf(data["x_entry"], data["y_entry"])
    return float(np.log(chances).sum())


def curvature(function: Callable[[Floats], float], at: Floats) -> tuple[Floats, Floats]:
    """The gradient and Hessian, by central differences."""
    steps = 1e-4 * np.diag(np.abs(at))
    signs = list(product((1, -1), repeat=2))
    rises = [function(at + a / 10) - function(at - a / 10) for a in steps]
    bends = [
        [sum(p * q * function(at + p * a + q * b) for p, q in signs) for a in steps] for b in steps
    ]
    sizes = 2 * steps.diagonal()
    return 10 * np.array(rises) / sizes, np.array(bends) / np.outer(sizes, sizes)


def maximum(
    model: str, form: Form, data: Table, held: dict[str, float]
) -> tuple[Callable[..., float], Table]:
    """The log-likelihood of the parameters that are not held, and the best of six searches."""
    law, links, _ = MODELS[model]
    terms = on_margins(law, **form) if "shape1" in links else law
    free = [name for name in links if name not in held]

    def height(values: Floats) -> float:
        params = held | dict(zip(free, values, strict=True))
        return loglik(terms, data, np.array([params[name] for name in links]))

    def natural(variables: Floats) -> Floats:
        return np.array([links[name](z) for name, z in zip(free, variables, strict=True)])

    def loss(variables: Floats) -> float:
        value = height(natural(variables))
        return -value if np.isfinite(value) else 1e10

    starts = np.random.default_rng(0).normal(0, 0.5, (6, len(free)))
    limits = [(-12, 3)] * len(free)
    searches = (
        optimize.minimize(loss, z, method="SLSQP", bounds=limits, tol=1e-10) for z in starts
    )
    best = min(searches, key=lambda search: search.fun)
    return height, dict(zip(free, natural(best.x), strict=True))


def fit(model: str, form: Form, data: Table) -> dict[str, object]:
    height, found = maximum(model, form, data, {})
    held = {}
    if boundary := MODELS[model][2]:
        edge_height, on_edge = maximum(model, form, data, boundary)
        if edge_height(list(on_edge.values())) > height(list(found.values())) - 1e-7:
            height, found, held = edge_height, on_edge, boundary
    at = np.array(list(found.values()))
    for _ in range(3):
        gradient, hessian = curvature(height, at)
        at = at - np.linalg.solve(hessian, gradient)
    errors = np.sqrt(np.linalg.inv(-hessian).diagonal())
    entry = {
        "loglik": round(height(at), 7),
        "params": {name: float(f"{v:.7g}") for name, v in zip(found, at, strict=True)} | held,
        "se": {name: float(f"{v:.5g}") for name, v in zip(found, errors, strict=True)},
    }
    return entry | ({"boundary": list(held)} if held else {})


def synthetic() -> dict[str, Table]:
    """Weibull lives joined by a normal copula, so that no family is the true one."""
    rng = np.random.default_rng(1)

    def lives(count: int, correlation: float) -> Floats:
        normal = rng.multivariate_normal([0, 0], [[1, correlation], [correlation, 1]], count)
        return ([1, 1.3] * (-special.log_ndtr(normal)) ** [1 / 1.6, 1 / 1.3]).T

    def censored(times: Floats) -> Table:
        limits = rng.uniform(0.5, 3, times.shape)
        (x, y), (x_event, y_event) = np.minimum(times, limits).round(4), 1.0 * (times <= limits)
        return {"x": x, "y": y, "x_event": x_event, "y_event": y_event}

    visits = np.array([0, 0.4, 0.8, 1.2, 2, np.inf])
    x, y = np.searchsorted(visits, lives(60, 0.6))
    spans = visits[x - 1], visits[x], visits[y - 1], visits[y]
    times, entries = lives(70, 0.6), rng.uniform(0.05, 0.4, (2, 70)).round(2)
    kept = (times > entries).all(axis=0)
    return {
        "censored": censored(lives(50, 0.6)),
        "opposed": censored(lives(40, -0.5)),
        "intervals": dict(zip(["x_lower", "x_upper", "y_lower", "y_upper"], spans, strict=True)),
        "late_entry": censored(times[:, kept])
        | dict(zip(["x_entry", "y_entry"], entries[:, kept], strict=True)),
    }


def main() -> None:
    paths = [ROOT / "python" / "bivlife" / "datasets" / "stress_strength_type1.csv"]
    for name, table in synthetic().items():
        paths.append(REFERENCE / f"synthetic_{name}.csv")
        rows = np.column_stack(list(table.values()))
        np.savetxt(paths[-1], rows, "%g", ",", header=",".join(table), comments="")
    entries = []
    for path, (model, form) in product(paths, FORMS):
        rows = np.genfromtxt(path, delimiter=",", names=True)
        with np.errstate(all="ignore"):
            found = fit(model, form, {name: rows[name] for name in rows.dtype.names})
        entry = {"data": path.name, "model": model, "fixed": {}} | ({"form": form} if form else {})
        entries.append(json.dumps(entry | found))
    (REFERENCE / "family_fits.json").write_text("[\n" + ",\n".join(entries) + "\n]\n")


if __name__ == "__main__":
    main()
