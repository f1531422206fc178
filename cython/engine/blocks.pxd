from .design cimport Covariates, Design
from .quadrature cimport NODES
from .sample cimport Columns, Region, Tally

cdef enum:
    REGIONS = 4  # As a block's pattern.


# Up to NODES rows of one pattern; the rest are weightless copies of its first. NODES standardised
# values of each place follow it, and then the log ages at entry, if the sample has any.
cdef struct Block:
    int pattern
    int count
    Region* regions
    double unused[6]  # The arrays begin a cache line.
    double weight[NODES]
    # For regions, only rough.
    double log_times[2][NODES]

cdef struct Blocks:
    double* start
    Py_ssize_t length  # Of each.
    Py_ssize_t count
    bint entries


cdef inline Block* block_at(Blocks* blocks, Py_ssize_t index) noexcept nogil:
    return <Block*>(blocks.start + index * blocks.length)


cdef inline double* columns_in(Block* block) noexcept nogil:
    return <double*>(block + 1)


cdef inline double* entries_in(Design* design, Block* block) noexcept nogil:
    return columns_in(block) + design.places * NODES


cdef Py_ssize_t blocks_space(Design* design, Columns* columns, Py_ssize_t count) noexcept nogil
cdef Blocks lay_out(
    Design* design, Columns* columns, Covariates covariates, const double* frame,
    Py_ssize_t first, Py_ssize_t count, double* space,
) noexcept nogil
cdef Py_ssize_t lane_sums(Py_ssize_t count) noexcept nogil
cdef double* add_products(
    double* sums, const double* weight, const double* left, int rows, const double* right,
    int columns,
) noexcept nogil
cdef void collapse(double* sums, Py_ssize_t count) noexcept nogil
cdef void sum_moments(
    Design* design, Blocks* blocks, Py_ssize_t step, Tally* tally, double* rows, double* moments
) noexcept nogil
