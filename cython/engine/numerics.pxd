# The C++ numerics of src/, as Cython sees them.

from libc.stdint cimport uint64_t


cdef extern from "numerics.hpp" namespace "bivlife" nogil:
    """
    // A jet's structural zeros fold away only when a whole formula is inlined into its loop.
    #undef CYTHON_INLINE
    #define CYTHON_INLINE BIVLIFE_INLINE
    """
    enum:
        LANES "bivlife::lanes"

    cppclass Mask:
        Mask operator&(Mask)
        Mask operator|(Mask)
        Mask operator~()

    cppclass Vec:
        Vec()
        Vec(double)
        Vec operator-()
        Vec operator+(Vec)
        Vec operator-(Vec)
        Vec operator*(Vec)
        Vec operator/(Vec)
        Vec operator+(double)
        Vec operator-(double)
        Vec operator*(double)
        Vec operator/(double)
        Vec operator+(double, Vec)
        Vec operator-(double, Vec)
        Vec operator*(double, Vec)
        Vec operator/(double, Vec)
        Mask operator<(Vec)
        Mask operator<=(Vec)
        Mask operator>(Vec)
        Mask operator>=(Vec)
        Mask operator==(Vec)
        Mask operator<(double)
        Mask operator>(double)

    cppclass Jet:
        Vec value
        Jet operator-()
        Jet operator+(Jet)
        Jet operator-(Jet)
        Jet operator*(Jet)
        Jet operator/(Jet)
        Jet operator+(Vec)
        Jet operator-(Vec)
        Jet operator*(Vec)
        Jet operator/(Vec)
        Jet operator+(double)
        Jet operator-(double)
        Jet operator*(double)
        Jet operator+(Vec, Jet)
        Jet operator-(Vec, Jet)
        Jet operator*(Vec, Jet)
        Jet operator+(double, Jet)
        Jet operator-(double, Jet)
        Jet operator*(double, Jet)
        Jet operator/(double, Jet)

    cppclass Scaled:
        Jet mantissa
        Vec exponent

    cppclass Streams:
        Streams()
        Streams(uint64_t key, uint64_t first)
        Vec uniform()

    Vec exponential_of(Vec uniform)

    Vec load(const double*)
    Jet load(const double*, int stride)
    void store(double*, Vec)
    void store(double*, int stride, Jet)
    Vec select(Mask, Vec, Vec)
    Jet select(Mask, Jet, Jet)
    bint any_lane "bivlife::any"(Mask)
    Vec minimum(Vec, Vec)
    Vec maximum(Vec, Vec)
    Vec absolute(Vec)
    double lane_sum(Vec)
    double lane_max(Vec)

    Vec sqrt(Vec)
    Vec exp(Vec)
    Jet exp(Jet)
    Vec expm1(Vec)
    Jet expm1(Jet)
    Vec log(Vec)
    Jet log(Jet)
    Vec log1p(Vec)
    Jet log1p(Jet)
    Jet log_quotient(Jet, Jet)
    Vec quarter_sine(Vec)
    Jet mean_decay(Jet)
    Jet triangle_decay(Jet, Jet)
    Vec log_failed_by(Vec)
    Jet log_failed_by(Jet)
    Jet log_gamma(Jet)
    Jet log1p_ratio(Jet)
    Vec softplus(Vec)
    Jet softplus(Jet)

    Jet constant(Vec)
    Jet variable(int index, Vec value)
    Jet chain(Jet inner, Vec value, Vec slope, Vec curvature)
    Jet compose(Jet outer, Jet first, Jet second, Jet third)
    Jet trivariate(Vec value, const Vec* gradient, const Vec* hessian)
    Vec derivative(Jet, int i)
    Vec derivative(Jet, int i, int j)
    bint has_derivatives(Jet)
    Jet capped(Jet, Vec limit)
    Jet with_value(Jet, Vec)
    void accumulate(Vec* sums, Vec weight, Jet)
    void mix(
        double* jets, int stride, int step, const Vec* masses, int count, Vec total, int order,
        Vec* out,
    )

    const double LOG_ROOT_TWO_PI "bivlife::log_root_two_pi"

    cppclass Correlation:
        Correlation()
        Correlation(Vec exp_w, Vec expm1_w)
        Vec cosh
        Vec sinh
        Jet score(Jet given, Jet z, Jet w)

    Vec normal_excess(Vec)
    Vec normal_density(Vec)
    Jet log_normal_tail(Jet)
    Jet log_normal_orthant(Vec h, Vec k, Correlation)

    Jet log_noncentral_density(Jet c, Jet d)
    Scaled marcum(Jet c, Jet d, bint complement)
    Jet log_marcum(Jet c, Jet d, bint complement)
