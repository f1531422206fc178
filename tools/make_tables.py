"""Write src/tables.hpp, the constants of the numerics: python tools/make_tables.py"""

import textwrap
from pathlib import Path

import mpmath as mp

mp.mp.dps = 60


def near_minimax(function, low, high, terms):
    """Coefficients of the Chebyshev interpolant, lowest power first."""
    return mp.chebyfit(function, [low, high], terms)[::-1]


def roots(polynomial, degree):
    coefficients = mp.taylor(polynomial, 0, degree)[::-1]
    return sorted(mp.re(root) for root in mp.polyroots(coefficients, 500, extraprec=500))


def erfcx_remainder(t):
    if t == 1:
        return 1 / mp.sqrt(mp.pi)
    x = 4 * (1 + t) / (1 - t)
    return (x + 4) * mp.exp(x * x) * mp.erfc(x)


def normal_excess(t):
    if t == 1:
        return mp.mpf(1)
    x = 4 * (1 + t) / (1 - t)
    return (x + 4) * (mp.npdf(x) / mp.ncdf(-x) - x)


def hankel(order, k):
    """Coefficient of x^-k in exp(-x) sqrt(2 pi x) I_order(x)."""
    factors = ((2 * j - 1) ** 2 - 4 * order**2 for j in range(1, k + 1))
    return mp.fprod(factors) / (mp.factorial(k) * 8**k)


def tables():
    half_log2, fact = mp.log(2) / 2, mp.factorial
    yield (
        "exp_remainder",
        "(exp(r) - 1 - r) / r^2 for |r| <= log(2) / 2",
        near_minimax(lambda r: mp.hyp1f1(1, 3, r) / 2, -half_log2, half_log2, 11),
    )
    yield (
        "atanh_remainder",
        "2 (atanh(s) - s) / s^3 in s^2, for |s| <= 3 - 2 sqrt(2)",
        near_minimax(lambda q: 2 * mp.hyp2f1(1, 1.5, 2.5, q) / 3, 0, (3 - mp.sqrt(8)) ** 2, 7),
    )
    yield (
        "wide_atanh_remainder",
        "The same for |s| <= 1 / 3",
        near_minimax(lambda q: 2 * mp.hyp2f1(1, 1.5, 2.5, q) / 3, 0, mp.mpf(1) / 9, 11),
    )
    yield (
        "mean_decay_curvature",
        "The second derivative of (1 - exp(-x)) / x for x in [0, 1]",
        near_minimax(lambda x: mp.hyp1f1(3, 4, -x) / 3, 0, 1, 12),
    )
    yield (
        "quarter_sine",
        "sin(pi t / 2) / t - 1 in t^2, for t <= 1",
        near_minimax(lambda q: mp.pi / 2 * mp.sinc(mp.pi / 2 * mp.sqrt(q)) - 1, 0, 1, 9),
    )
    yield (
        "erfcx_remainder",
        "(x + 4) erfcx(x) in (x - 4) / (x + 4)",
        near_minimax(erfcx_remainder, -1, 1, 24),
    )
    yield (
        "normal_excess",
        "(x + 4) (h(x) - x) in (x - 4) / (x + 4), where h is the normal hazard",
        near_minimax(normal_excess, -1, 1, 28),
    )
    yield "reciprocal", "1 / (1 + x) for x in [0, 1]", near_minimax(lambda x: 1 / (1 + x), 0, 1, 22)
    for order in (1, 2):
        series = [1 / (fact(k) * fact(k + order)) for k in range(44)]
        yield f"bessel{order}_series", f"1 / (k! (k + {order})!)", series
    yield "hankel0", "sqrt(2 pi x) exp(-x) I0(x) in 1 / x", [hankel(0, k) for k in range(17)]
    yield (
        "hankel_gap",
        "x sqrt(2 pi x) exp(-x) (I0(x) - I1(x)) in 1 / x",
        [hankel(0, k) - hankel(1, k) for k in range(1, 18)],
    )

    hermite = roots(lambda x: mp.hermite(12, x), 12)[6:]
    weights = [2**11 * fact(12) * mp.sqrt(mp.pi) / (12 * mp.hermite(11, x)) ** 2 for x in hermite]
    yield "hermite_squares", "Gauss-Hermite, 12 points: squared nodes", [x * x for x in hermite]
    yield "hermite_weights", "and their weights", weights

    laguerre = roots(lambda x: mp.laguerre(24, 0, x), 24)
    yield "laguerre_nodes", "Gauss-Laguerre, 24 points", laguerre
    weights = [x / (25 * mp.laguerre(25, 0, x)) ** 2 for x in laguerre]
    yield "laguerre_weights", "and their weights", weights

    lobatto = roots(lambda x: mp.legendre(16, x) - mp.legendre(14, x), 16)
    weights = [1 / (240 * mp.legendre(15, x) ** 2) for x in lobatto]
    nodes = [mp.chop((1 + x) / 2) for x in lobatto]
    yield "lobatto_nodes", "Gauss-Lobatto, 16 points on [0, 1]", nodes
    yield "lobatto_weights", "and their weights", weights
    for degree, norm in ((14, 29), (15, 15)):
        rule = [norm * w * mp.legendre(degree, x) for x, w in zip(lobatto, weights, strict=True)]
        yield f"legendre{degree}_rule", f"Legendre coefficient {degree} from those nodes", rule


def main():
    lines = ["// Written by tools/make_tables.py; change that, not this.", "#pragma once", ""]
    lines += ["namespace bivlife::tables {", ""]
    for name, meaning, values in tables():
        numbers = ", ".join(repr(float(value)) for value in values)
        lines += [f"// {meaning}", f"inline constexpr double {name}[] = {{"]
        lines += [*textwrap.wrap(numbers, 100, initial_indent="    ", subsequent_indent="    ")]
        lines += ["};", ""]
    lines += ["}  // namespace bivlife::tables", ""]
    (Path(__file__).parents[1] / "src" / "tables.hpp").write_text("\n".join(lines))


if __name__ == "__main__":
    main()
