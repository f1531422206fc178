from .design cimport CHANNELS, Design
from .point cimport JET_SIZE, MAX_PARAMETERS, Point
from .quadrature cimport NODES

cdef enum:
    # Those of a row: the family's coordinates before any effect, and each channel's effect.
    VARIABLES = MAX_PARAMETERS + CHANNELS
    DERIVATIVES = 54  # First and second, in those.
    # A coordinate moves with itself, the clock's shape and at most three channels.
    MOST_SLOPES = 20
    MOST_STEPS = 512


# One step of the chain rule, on rows of NODES numbers: out = before + a * b * c.
cdef struct Step:
    double* out
    const double* before
    const double* a
    const double* b
    const double* c

# The workspace for a block of rows. `plan` makes it point into itself, so it must not move.
# Its arrays come first, so that they are aligned if it is.
cdef struct Effects:
    # The caller writes these: the coordinates and the unit of time before any effect,
    double base[MAX_PARAMETERS][NODES]
    double centre[NODES]
    # and jets in the coordinates after them.
    double jets[JET_SIZE * NODES]
    double effect[CHANNELS][NODES]
    # Each coordinate after the effects, with its derivatives; then each row's unit of time.
    double moved[MAX_PARAMETERS][JET_SIZE * NODES]
    double moved_centre[NODES]
    double zeros[NODES]
    double ones[NODES]
    double sums[DERIVATIVES][NODES]
    Design* design
    # The derivatives of `jets` in the variables, once `pull_back` has run.
    const double* first[VARIABLES]
    const double* second[VARIABLES][VARIABLES]
    # Whether the effects do no more than stretch X's time and Y's.
    bint only_stretch
    Point points[NODES]
    Py_ssize_t which[NODES]
    Step steps[MOST_STEPS]
    int first_steps
    int all_steps


cdef inline int variable_of(Design* design, int index) noexcept nogil:
    """For the family's coordinates, followed by the columns."""
    cdef int size = design.family.size
    return index if index < size else size + design.channel[index - size]


cdef void plan(Effects* effects, Design* design) noexcept nogil
cdef void set_base(Effects* effects, const double* working, double centre) noexcept nogil
cdef void sum_effects(
    Effects* effects, const double* coefficients, const double* columns
) noexcept nogil
cdef void move_coordinates(Effects* effects) noexcept nogil
cdef void place_points(Effects* effects) noexcept nogil
cdef void pull_back(Effects* effects, bint hessian) noexcept nogil
cdef void write_gradients(Effects* effects, const double* columns, double* out) noexcept nogil
