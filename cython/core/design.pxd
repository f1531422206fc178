# A regression: which column of covariates acts on which coordinates, through which coefficient.
#
# Its unknowns are the family's coordinates where every covariate is at its origin, and then the
# coefficients of the standardised columns, (value - origin) / unit. A sample's frame holds each
# coefficient's origin, and then each one's unit.

from .codes cimport ON_DEPENDENCE, DependenceLink
from .family cimport Family
from .sharing cimport Unknowns

cdef enum:
    CHANNELS = 4


cdef struct Design:
    Family* family
    Unknowns unknowns  # Of the family's coordinates.
    int size  # Of all unknowns.
    int columns
    int coefficients
    # For each column. Two may have one coefficient.
    const Py_ssize_t* channel
    const Py_ssize_t* coefficient
    # Columns of equal values have one place in a block. Places are numbered as they first occur.
    const Py_ssize_t* place
    int places
    # The end of the run of columns that a column is in: of one channel, and in successive places.
    const Py_ssize_t* run_end
    # For each coefficient: NaN or its value in the user's units, and whether a change of its origin
    # leaves the model the same.
    const double* held
    const Py_ssize_t* centred
    # For each coordinate, a bit for each channel that acts on it.
    const Py_ssize_t* acts
    DependenceLink link
    int used  # The same bits, of the channels that have a column.

# The values of each column, for every row of the data.
ctypedef const double** Covariates


cdef inline double* aligned(double* space) noexcept nogil:
    """The next cache line, at most PADDING doubles on. A vector across two loads at half speed."""
    return <double*>((<size_t>space + 63) // 64 * 64)


cdef inline bint acts_on(Design* design, int channel, int coordinate) noexcept nogil:
    return design.acts[coordinate] >> channel & 1


cdef inline bint is_of_dependence(Design* design, int coefficient) noexcept nogil:
    cdef int column
    for column in range(design.columns):
        if design.coefficient[column] == coefficient:
            return design.channel[column] == ON_DEPENDENCE
    return False


cdef inline int unknown_of(Design* design, int index) noexcept nogil:
    """For the family's coordinates, followed by the columns."""
    if index < design.family.size:
        return design.unknowns.leaders[index]
    return design.family.size + design.coefficient[index - design.family.size]


cdef inline double standardised(
    Design* design, const double* frame, int column, double value
) noexcept nogil:
    cdef Py_ssize_t own = design.coefficient[column]
    return (value - frame[own]) / frame[design.coefficients + own]
