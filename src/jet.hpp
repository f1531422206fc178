// A jet: a vector of values that carries its gradient and Hessian in up to five variables.
//
// Most derivatives in a formula are zero by its structure. A jet marks the others in `live`; once
// the formula is inlined those marks are constants, and the compiler emits no code for the rest.
#pragma once

#include "elementary.hpp"

namespace bivlife {

inline constexpr int variables = 5;
inline constexpr int derivatives = variables + variables * (variables + 1) / 2;

// The gradient comes first, then the Hessian's lower triangle by rows.
constexpr int second(int i, int j) {
    return i >= j ? variables + i * (i + 1) / 2 + j : variables + j * (j + 1) / 2 + i;
}

// One derivative. Unless it is live it holds -0.0, the one number whose addition a compiler may
// drop, so only products test the marks.
//
// These few lines are copied thousands of times into a family before the marks are known, and set
// the time that it takes to compile. So they use bare vectors and bits, and choose between values
// only: `live ? a.v : b.v` would choose between addresses, and pin both in memory.
struct Slope {
    Doubles v;
    unsigned live;
};

#define BIVLIFE_SLOPE(live, value) Slope{(live) ? (value) : -Doubles{}, (live)}
BIVLIFE_INLINE Slope operator*(Slope a, Slope b) { return BIVLIFE_SLOPE(a.live & b.live, a.v * b.v); }
BIVLIFE_INLINE Slope operator*(Slope a, Vec b) { return BIVLIFE_SLOPE(a.live, a.v * b.v); }
BIVLIFE_INLINE Slope operator-(Slope a) { return BIVLIFE_SLOPE(a.live, -a.v); }
BIVLIFE_INLINE Slope operator+(Slope a, Slope b) { return {a.v + b.v, a.live | b.live}; }
BIVLIFE_INLINE Vec or_zero(Slope a) { return a.live ? +a.v : Doubles{}; }
BIVLIFE_INLINE Slope select(Mask where, Slope a, Slope b) {
    return BIVLIFE_SLOPE(a.live | b.live, +select(where, or_zero(a), or_zero(b)).v);
}
#undef BIVLIFE_SLOPE

// Every loop over derivatives is unrolled here, in the source, so that the marks fold early.
#define BIVLIFE_EACH_FIRST(DO) DO(0) DO(1) DO(2) DO(3) DO(4)
#define BIVLIFE_EACH_SECOND(DO)                                                          \
    DO(0, 0) DO(1, 0) DO(1, 1) DO(2, 0) DO(2, 1) DO(2, 2) DO(3, 0) DO(3, 1) DO(3, 2) \
    DO(3, 3) DO(4, 0) DO(4, 1) DO(4, 2) DO(4, 3) DO(4, 4)
#define BIVLIFE_EACH(DO)                                                                      \
    DO(0) DO(1) DO(2) DO(3) DO(4) DO(5) DO(6) DO(7) DO(8) DO(9) DO(10) DO(11) DO(12) DO(13) \
    DO(14) DO(15) DO(16) DO(17) DO(18) DO(19)

struct Jet {
    Vec value;
    Doubles slopes[derivatives];
    unsigned live;

    Jet() = default;
    // It leaves every slope to be set.
    BIVLIFE_INLINE explicit Jet(Vec constant) : value(constant), live(0) {}
    BIVLIFE_INLINE Jet(const Jet& other) { *this = other; }

    // Member by member: a copy of the whole would pin the jet in memory.
    BIVLIFE_INLINE Jet& operator=(const Jet& other) {
        value.v = other.value.v;
        live = other.live;
#define DO(k) slopes[k] = other.slopes[k];
        BIVLIFE_EACH(DO)
#undef DO
        return *this;
    }

    BIVLIFE_INLINE Slope operator[](int k) const { return {slopes[k], live >> k & 1}; }

    BIVLIFE_INLINE void set(int k, Slope slope) {
        slopes[k] = slope.v;
        live |= slope.live << k;
    }
};

// Variable number i.
BIVLIFE_INLINE Jet variable(int i, Vec value) {
    Jet result(value);
#define DO(k) result.set(k, {k == i ? Doubles{} + 1.0 : -Doubles{}, k == i});
    BIVLIFE_EACH(DO)
#undef DO
    return result;
}

// f(a), given f, f' and f'' at a's value.
BIVLIFE_INLINE Jet chain(const Jet& a, Vec f, Vec slope, Vec curvature) {
    Jet result(f);
#define DO(i) result.set(i, a[i] * slope);
    BIVLIFE_EACH_FIRST(DO)
#undef DO
#define DO(i, j) result.set(second(i, j), a[i] * curvature * a[j] + a[second(i, j)] * slope);
    BIVLIFE_EACH_SECOND(DO)
#undef DO
    return result;
}

// f(a, b, c), where `f` is a jet in variables 0, 1 and 2.
BIVLIFE_INLINE Jet compose(const Jet& f, const Jet& a, const Jet& b, const Jet& c) {
    Jet result(f.value), of_a(0.0), of_b(0.0), of_c(0.0);
#define THROUGH(k, p, q, r) (a[k] * f[p] + b[k] * f[q] + c[k] * f[r])
#define DO(i)                                                               \
    result.set(i, THROUGH(i, 0, 1, 2));                                     \
    of_a.set(i, THROUGH(i, second(0, 0), second(1, 0), second(2, 0))); \
    of_b.set(i, THROUGH(i, second(1, 0), second(1, 1), second(2, 1))); \
    of_c.set(i, THROUGH(i, second(2, 0), second(2, 1), second(2, 2)));
    BIVLIFE_EACH_FIRST(DO)
#undef DO
#define DO(i, j)                                                                 \
    result.set(second(i, j), of_a[j] * a[i] + of_b[j] * b[i] + of_c[j] * c[i] + \
                                 THROUGH(second(i, j), 0, 1, 2));
    BIVLIFE_EACH_SECOND(DO)
#undef DO
#undef THROUGH
    return result;
}

// A function of variables 0 and 1, from its value and partial derivatives.
BIVLIFE_INLINE Jet bivariate(Vec f, Vec f0, Vec f1, Vec f00, Vec f01, Vec f11) {
    Jet result = variable(-1, f);
    result.set(0, {f0.v, true});
    result.set(1, {f1.v, true});
    result.set(second(0, 0), {f00.v, true});
    result.set(second(0, 1), {f01.v, true});
    result.set(second(1, 1), {f11.v, true});
    return result;
}

// A function of variables 0, 1 and 2, from its value, gradient and packed Hessian.
BIVLIFE_INLINE Jet trivariate(Vec f, const Vec* gradient, const Vec* hessian) {
    Jet result = bivariate(f, gradient[0], gradient[1], hessian[0], hessian[1], hessian[2]);
    result.set(2, {gradient[2].v, true});
    result.set(second(2, 0), {hessian[3].v, true});
    result.set(second(2, 1), {hessian[4].v, true});
    result.set(second(2, 2), {hessian[5].v, true});
    return result;
}

BIVLIFE_INLINE Jet constant(Vec value) { return variable(-1, value); }

// The same derivatives around another value, such as one computed without cancellation.
BIVLIFE_INLINE Jet with_value(const Jet& a, Vec value) {
    Jet result = a;
    result.value = value;
    return result;
}

// One formula for every derivative k, and so one for all the marks.
#define BIVLIFE_TERMWISE(value, marks, slope)                                                    \
    Jet result(value);                                                                           \
    result.live = marks;                                                                         \
    const auto each = [&](int k) __attribute__((always_inline)) { result.slopes[k] = (slope).v; }; \
    BIVLIFE_EACH(BIVLIFE_CALL_EACH)                                                              \
    return result;
#define BIVLIFE_CALL_EACH(k) each(k);

BIVLIFE_INLINE Jet operator-(const Jet& a) { BIVLIFE_TERMWISE(-a.value, a.live, -a[k]) }
BIVLIFE_INLINE Jet operator*(const Jet& a, Vec b) { BIVLIFE_TERMWISE(a.value * b, a.live, a[k] * b) }
BIVLIFE_INLINE Jet operator+(const Jet& a, const Jet& b) {
    BIVLIFE_TERMWISE(a.value + b.value, a.live | b.live, a[k] + b[k])
}
BIVLIFE_INLINE Jet operator-(const Jet& a, const Jet& b) {
    BIVLIFE_TERMWISE(a.value - b.value, a.live | b.live, a[k] + -b[k])
}
BIVLIFE_INLINE Jet select(Mask where, const Jet& a, const Jet& b) {
    BIVLIFE_TERMWISE(select(where, a.value, b.value), a.live | b.live, select(where, a[k], b[k]))
}

BIVLIFE_INLINE Jet operator*(const Jet& a, const Jet& b) {
    Jet result(a.value * b.value);
#define DO(i) result.set(i, a[i] * b.value + b[i] * a.value);
    BIVLIFE_EACH_FIRST(DO)
#undef DO
#define DO(i, j)                                                                       \
    result.set(second(i, j), a[second(i, j)] * b.value + b[second(i, j)] * a.value + \
                                 a[i] * b[j] + a[j] * b[i]);
    BIVLIFE_EACH_SECOND(DO)
#undef DO
    return result;
}

BIVLIFE_INLINE Jet reciprocal(const Jet& a) {
    const Vec r = 1.0 / a.value;
    return chain(a, r, -r * r, 2.0 * r * r * r);
}

BIVLIFE_INLINE Jet operator+(const Jet& a, Vec b) { return with_value(a, a.value + b); }
BIVLIFE_INLINE Jet operator+(Vec a, const Jet& b) { return b + a; }
BIVLIFE_INLINE Jet operator-(const Jet& a, Vec b) { return with_value(a, a.value - b); }
BIVLIFE_INLINE Jet operator-(Vec a, const Jet& b) { return -b + a; }
BIVLIFE_INLINE Jet operator*(Vec a, const Jet& b) { return b * a; }
BIVLIFE_INLINE Jet operator/(const Jet& a, Vec b) { return a * (1.0 / b); }
BIVLIFE_INLINE Jet operator/(Vec a, const Jet& b) { return reciprocal(b) * a; }
BIVLIFE_INLINE Jet operator/(const Jet& a, const Jet& b) { return a * reciprocal(b); }

BIVLIFE_INLINE Jet exp(const Jet& a) {
    const Vec e = exp(a.value);
    return chain(a, e, e, e);
}

BIVLIFE_INLINE Jet expm1(const Jet& a) { return with_value(exp(a), expm1(a.value)); }

// Dividing first keeps the Hessian in range where the value is tiny or huge.
BIVLIFE_INLINE Jet log(const Jet& a) { return chain(a / a.value, log(a.value), 1.0, -1.0); }

BIVLIFE_INLINE Jet log1p(const Jet& a) {
    return chain(a / (1.0 + a.value), log1p(a.value), 1.0, -1.0);
}

// log(a / b), at the cost of one logarithm.
BIVLIFE_INLINE Jet log_quotient(const Jet& a, const Jet& b) {
    return with_value(log(a) - log(b), log(a.value * (1.0 / b.value)));
}

// Adds weight times the value and each derivative to sums[0], sums[1], ...
BIVLIFE_INLINE void accumulate(Vec* sums, Vec weight, const Jet& a) {
    sums[0] = sums[0] + weight * a.value;
#define DO(k) if (a[k].live) sums[k + 1] = sums[k + 1] + weight * a[k].v;
    BIVLIFE_EACH(DO)
#undef DO
}

// The first derivative in variable i, and the second in i and j.
BIVLIFE_INLINE Vec derivative(const Jet& a, int i) { return or_zero(a[i]); }
BIVLIFE_INLINE Vec derivative(const Jet& a, int i, int j) { return or_zero(a[second(i, j)]); }
BIVLIFE_INLINE bool has_derivatives(const Jet& a) { return a.live != 0; }

// `a`, or the constant `limit` where it is greater.
BIVLIFE_INLINE Jet capped(const Jet& a, Vec limit) {
    return select(a.value > limit, constant(limit), a);
}

// Reads what `store` wrote.
BIVLIFE_INLINE Jet load(const double* from, int stride) {
    Jet result(load(from));
#define DO(k) result.set(k, {load(from + (k + 1) * stride).v, true});
    BIVLIFE_EACH(DO)
#undef DO
    return result;
}

// Stores the value and each derivative `stride` doubles apart.
BIVLIFE_INLINE void store(double* to, int stride, const Jet& a) {
    store(to, a.value);
#define DO(k) store(to + (k + 1) * stride, or_zero(a[k]));
    BIVLIFE_EACH(DO)
#undef DO
}

}  // namespace bivlife
