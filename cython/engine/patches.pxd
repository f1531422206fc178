from .family cimport Family
from .point cimport Point, Total
from .sample cimport Span


cdef enum:
    MOST_PATCHES = 128

# Which Gauss rules the patches of one call get.
cdef enum Rules:
    OWN_RULES  # No result depends on its neighbours.
    SHARED_RULES  # For a sum. Neighbours take the longest of theirs, which is quicker to lay out.
    ROUGH_RULES  # Shared, and good to only about six digits.

# What is known of the other component, at each time of a patch's own.
cdef enum Across:
    AT  # It fails at the span's lower end.
    BEYOND  # It outlives that.
    WITHIN  # It fails within the span.

# The part of a region where the component `axis` fails within `along`. On a shared clock the order
# of the failures must be the same all over it.
cdef struct Patch:
    Point* point
    int axis
    Span along
    Span across
    Across other
    bint follows  # The lower end of `across` is the time along the patch: it is a triangle.
    # The answer: whether a fixed rule was good enough, and then the log probability.
    bint done
    Total term

# What a point's terms look like along each axis.
cdef struct Layout:
    Point* point
    double bulk[2]
    double speed[2]  # One over the spread.
    double sharpness


cdef inline void lay_out(Layout* layout, Family* family, Point* point) noexcept nogil:
    """Unless it is already that of this point."""
    cdef int axis
    if layout.point == point:
        return
    layout.point = point
    for axis in range(2):
        family.extent(point, axis, &layout.bulk[axis], &layout.speed[axis])
        layout.speed[axis] = 1 / layout.speed[axis]
    layout.sharpness = 1 if family.sharpness == NULL else family.sharpness(point)


cdef inline double tail_end(Layout* layout, int axis, double upper) noexcept nogil:
    """On a shared clock, one rule can take a patch from time 0 to here, well before `upper`."""
    return min(upper, layout.bulk[0], layout.bulk[1]) - 3 / layout.speed[axis]


cdef inline double rough_exp(double z) noexcept nogil:
    """For z of 0 or more."""
    return 1 + z * (1 + z * (0.5 + z * (1.0 / 6)))


cdef void integrate_patches(
    Family* family, Point* points, int order, Rules choice, Patch* patches, int count
) noexcept nogil
