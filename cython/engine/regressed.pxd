from .blocks cimport Blocks
from .cholesky cimport jet_length
from .design cimport Design
from .effects cimport Effects
from .products cimport Products
from .question cimport Question


# A regression on one sample, with a workspace of its own.
cdef struct Regressed:
    Design* design
    Blocks blocks
    const double* frame
    double centre
    double log_jacobian  # As in Sample.
    Effects* effects[2]
    double* columns
    double* sums


cdef inline Py_ssize_t sum_count(Design* design) noexcept nogil:
    return jet_length(design.family.size + design.columns)


cdef Py_ssize_t regressed_space(Design* design) noexcept nogil
cdef void attach(Regressed* regressed, Design* design, double* space) noexcept nogil
cdef void multiply_out(
    Effects* effects, const double* weight, const double* columns, bint hessian, double* sums
) noexcept nogil
cdef void collect(Design* design, double* sums, double* jet) noexcept nogil
cdef void sum_blocks(
    Regressed* regressed, const double* working, Py_ssize_t first, Py_ssize_t end, Py_ssize_t step,
    bint hessian, double* jet,
) noexcept nogil
cdef void sum_score_products(
    Regressed* regressed, const double* first, const double* second, Products* products
) noexcept nogil
cdef void place_rows(
    Regressed* regressed, const double* conditions, const Py_ssize_t* rows, int count,
    const double* working,
) noexcept nogil
cdef void answer_under(
    Regressed* regressed, Question* question, double first, double second,
    const double* conditions, const double* working, double* jet,
) noexcept nogil
