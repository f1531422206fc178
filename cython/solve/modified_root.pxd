from .box cimport Box
from .constrained cimport Search
from .newton cimport Objective


# What the modified root needs of a sample.
cdef struct Evidence:
    Objective objective
    double both_failed  # The weight of the pairs with two failures.
    # Writes the Products (products.pxd) of the rows' scores in the unknowns, at two points.
    void (*sum_products)(
        void* context, const double* first, const double* second, double* products
    ) noexcept nogil
    void* context


cdef Py_ssize_t root_space(int size) noexcept nogil
cdef double modified_root(
    Search* search, Box* box, Evidence* evidence, const double* at_estimate, double* space
) noexcept nogil
