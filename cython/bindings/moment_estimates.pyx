"""Moment estimates for Downton's model: Davies, Mitra and Volterman, section 3.2.

A Weibull life of shape 1 / p has E[T^2] / E[T]^2 = Gamma(1 + 2 p) / Gamma(1 + p)^2, which rises
with p. The two cumulative hazards have E[U V] = 1 + rho.
"""

import numpy as np

from libc.math cimport NAN, exp, lgamma, log1p, pow

from .arrays cimport doubles, writable


cdef struct Weibull:
    double shape
    double scale


cdef double log_moment_ratio(double log_power) noexcept:
    return lgamma(1 + 2 * exp(log_power)) - 2 * lgamma(1 + exp(log_power))


cdef Weibull match_margin(const double* t, const double* shares, Py_ssize_t count) noexcept:
    """With the sample's mean and variance; NaN if it does not vary."""
    # Beyond a shape of about 1e6, the difference of the gamma functions is rounding error.
    cdef double lower = -14, upper = 7, middle, mean = 0, variance = 0
    cdef Py_ssize_t row
    for row in range(count):
        mean += shares[row] * t[row]
    for row in range(count):
        variance += shares[row] * (t[row] / mean - 1) * (t[row] / mean - 1) if shares[row] else 0
    if not log_moment_ratio(lower) < log1p(variance) < log_moment_ratio(upper):
        return Weibull(NAN, NAN)
    while upper - lower > 4e-15:
        middle = (lower + upper) / 2
        if log_moment_ratio(middle) < log1p(variance):
            lower = middle
        else:
            upper = middle
    return Weibull(exp(-lower), mean * exp(-lgamma(1 + exp(lower))))


def downton(x, y, shares):
    """The five parameters of each sample, on a last axis, with rho not yet cut off.

    The rows' `shares` add up to 1 in each sample. One without an estimate has NaN throughout.
    """
    cdef Py_ssize_t count = x.shape[x.ndim - 1], samples = x.size // count, _sample, row
    cdef const double* xs = doubles(x, x.size)
    cdef const double* ys = doubles(y, x.size)
    cdef const double* weights = doubles(shares, x.size)
    cdef Weibull first, second
    cdef double rho
    result = np.full((*x.shape[: x.ndim - 1], 5), NAN)
    cdef double* out = writable(result, 5 * samples)
    for _sample in range(samples):
        first, second, rho = match_margin(xs, weights, count), match_margin(ys, weights, count), -1
        for row in range(count):
            if weights[row]:
                rho += weights[row] * (
                    pow(xs[row] / first.scale, first.shape)
                    * pow(ys[row] / second.scale, second.shape)
                )
        if rho == rho:
            out[0], out[1], out[2], out[3] = first.shape, first.scale, second.shape, second.scale
            out[4] = rho
        xs, ys, weights, out = xs + count, ys + count, weights + count, out + 5
    return result
