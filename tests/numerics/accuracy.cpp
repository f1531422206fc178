// Peak errors of the vector numerics against long double arithmetic. Exits with 1 past a limit.
#include <cmath>
#include <cstdio>
#include <random>

#include "marcum.hpp"
#include "normal.hpp"
#include "removable.hpp"

using namespace bivlife;
using Exact = long double;

static bool failed = false;
static std::mt19937_64 generator(1);

static double uniform(double low, double high) {
    return low + (high - low) * (generator() >> 11) * 0x1p-53;
}

static double first_lane(Vec a) { return a.v[0]; }

static void report(const char* name, double peak, double limit, const char* unit) {
    std::printf("%-28s %9.3g %s (limit %g)\n", name, peak, unit, limit);
    failed |= !(peak <= limit);
}

template <class Draw, class Ours, class Theirs>
static void check(const char* name, double limit, Draw draw, Ours ours, Theirs theirs) {
    double peak = 0, x[lanes], y[lanes];
    for (int trial = 0; trial < 40000; trial += lanes) {
        for (double& each : x) each = draw();
        store(y, ours(load(x)));
        for (int lane = 0; lane < lanes; ++lane) {
            const Exact exact = theirs(Exact(x[lane]));
            const double size = std::fabs(double(exact)), ulp = std::nextafter(size, infinity) - size;
            const double error = std::fabs(y[lane] - exact) / ulp;
            peak = error > peak || error != error ? error : peak;
        }
    }
    report(name, peak, limit, "ulp");
}

// Sums Poisson probabilities from 0, which long double's range allows for moderate means.
static Exact marcum_by_sum(Exact c, Exact d, bool complement) {
    const Exact outer = complement ? d : c, inner = complement ? c : d;
    Exact outer_mass = expl(-outer), inner_mass = expl(-inner), below = 0, total = 0;
    for (int j = 0; j < 700; ++j) {
        total += outer_mass * (complement ? below : below + inner_mass);
        below += inner_mass;
        outer_mass *= outer / (j + 1);
        inner_mass *= inner / (j + 1);
    }
    return total;
}

static void check_marcum() {
    double peak = 0;
    for (int trial = 0; trial < 2000; ++trial) {
        const double c = std::exp(uniform(-8, 5.5)), d = std::exp(uniform(-8, 5.5));
        const Exact exact = logl(marcum_by_sum(c, d, trial % 2));
        const double ours = first_lane(log_marcum(constant(c), constant(d), trial % 2).value);
        const double error = std::fabs(ours - exact) / std::fmax(1, std::fabs(exact));
        peak = error > peak || error != error ? error : peak;
    }
    report("log Marcum, both tails", peak, 3e-14, "of max(1, |value|)");
}

// Derivative `order` of (1 - exp(-x)) / x, from a series of positive terms.
static Exact mean_decay_by_sum(Exact x, int order) {
    Exact term = 1.0L / (order + 1), total = 0;
    for (int k = 0; k < 200; ++k) total += term, term *= x / (order + k + 2);
    return (order % 2 ? -total : total) * expl(-x);
}

// Derivative `order` of log(1 + x) / x, from its series in x / (1 + x) or in -x.
static Exact log1p_ratio_by_sum(Exact x, int order) {
    Exact term = 1, total = 0;
    for (int k = 0; k < 100; ++k) {
        total += x > 0 ? term : term / (order + k + 1);
        term *= (x > 0 ? x / (1 + x) / (order + k + 2) : -x / (k + 1)) * (order + k + 1);
    }
    if (x > 0) total /= (order + 1) * powl(1 + x, order + 1);
    return total * (order == 1 ? -1 : order == 2 ? 2 : 1);
}

template <class Draw, class Ours, class Theirs>
static void check_jet(const char* name, double limit, Draw draw, Ours ours, Theirs theirs) {
    for (int order = 0; order < 3; ++order) {
        const auto derivative = [&](Vec x) {
            const Jet jet = ours(variable(0, x));
            return order == 0 ? jet.value : jet[order == 1 ? 0 : second(0, 0)].v;
        };
        const char* names[] = {name, "  its slope", "  its curvature"};
        check(names[order], limit, draw, derivative, [&](Exact x) { return theirs(x, order); });
    }
}

static void check_special_values() {
    int wrong = 0;
    for (double x : {0.0, -1.0, -2.0, 1e-320, 710.0, -746.0, 1e308, infinity, -infinity, std::nan("")}) {
        const double ours[] = {first_lane(exp(Vec(x))), first_lane(expm1(Vec(x))),
                               first_lane(log(Vec(x))), first_lane(log1p(Vec(x)))};
        const double theirs[] = {std::exp(x), std::expm1(x), std::log(x), std::log1p(x)};
        for (int k = 0; k < 4; ++k)
            wrong += !(ours[k] == theirs[k] || (std::isnan(ours[k]) && std::isnan(theirs[k])) ||
                       std::fabs(ours[k] / theirs[k] - 1) < 5e-16);
    }
    report("special values", wrong, 0, "wrong");
}

#define OURS(function) [](Vec x) { return function(x); }
#define OF_JET(function) [](const Jet& x) { return function(x); }

int main() {
    const auto between = [](double a, double b) { return [=] { return uniform(a, b); }; };
    const auto powers = [](double a, double b) { return [=] { return std::exp2(uniform(a, b)); }; };
    const auto either_sign = [&] { return powers(-60, 0)() * (generator() & 1 ? 1 : -1); };
    check("exp on [-745, 709.7]", 1.5, between(-745, 709.7), OURS(exp), expl);
    check("expm1 on [-50, 709.7]", 2.5, between(-50, 709.7), OURS(expm1), expm1l);
    check("expm1 near 0", 2.5, either_sign, OURS(expm1), expm1l);
    check("log on all doubles", 1.5, powers(-1074, 1023), OURS(log), logl);
    check("log on [0.5, 2]", 1.5, between(0.5, 2), OURS(log), logl);
    check("log1p near 0", 2, either_sign, OURS(log1p), log1pl);
    check("quarter_sine on [0, 1]", 3, between(0, 1), OURS(quarter_sine),
          [](Exact t) { return sinl(t * acosl(0)); });
    check("erfcx on [0, 25]", 8, between(0, 25), OURS(erfcx),
          [](Exact x) { return expl(x * x) * erfcl(x); });
    check("normal_excess on [0, 8]", 8, between(0, 8), OURS(normal_excess), [](Exact x) {
        return expl(-x * x / 2) / erfcl(x / sqrtl(2)) / sqrtl(acosl(0)) - x;
    });
    check("normal_excess on [8, 1e12]", 8, powers(3, 40), OURS(normal_excess), [](Exact x) {
        Exact fraction = 0;  // Laplace's.
        for (int k = 60; k > 0; --k) fraction = k / (x + fraction);
        return fraction;
    });
    check_jet("mean_decay on (0, 32]", 24, powers(-12, 5), OF_JET(mean_decay), mean_decay_by_sum);
    check_jet("log1p_ratio on [-0.5, 1]", 12, between(-0.5, 1), OF_JET(log1p_ratio),
              log1p_ratio_by_sum);
    check("softplus on [-50, 50]", 5, between(-50, 50), OURS(softplus),
          [](Exact x) { return log1pl(expl(x)); });
    check_marcum();
    check_special_values();
    return failed;
}
