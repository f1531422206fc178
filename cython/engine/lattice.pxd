cdef enum:
    MOST_COLUMNS = 264

# Writes the log integrand at `count` values of the second variable, with room up to a whole vector.
ctypedef void (*AtRow)(
    const void* context, double first, const double* second, int count, double* logs
) noexcept nogil

# The length of each variable's range is a multiple of a half, and at most 16.
cdef struct Lattice:
    AtRow at_row
    const void* context
    double lower[2]
    double upper[2]
    double agreement  # Of two successive sums; the second is good to about the power 1.5 of this.
    int levels  # The steps to try: a half, a quarter and so on, down to a sixteenth at most.


cdef double integrate_on_lattice(Lattice* lattice) noexcept nogil
