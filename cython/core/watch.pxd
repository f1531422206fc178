# A censoring scheme, as the kernels for expectations see it. bivlife._data.censoring writes these.

from .arrays cimport doubles, indices
from .point cimport Point


# How one kind of unit is watched: each component up to a limit or for a Weibull time, never both.
cdef struct Watch:
    double log_limit[2]
    # The log of the censoring time's scale; infinite where there is none.
    double log_scale[2]
    double shape
    double common  # 1 if both components have the same random time.
    double share  # Of the units.

# Point i is averaged over the watches from spans[2 i] to before spans[2 i + 1].
cdef struct Design:
    Point* points
    Watch* watches
    Py_ssize_t* spans
    Py_ssize_t count


cdef inline Design design_of(object points, object watches, object spans) except *:
    cdef Py_ssize_t count = len(points)
    return Design(
        <Point*>doubles(points, count * (sizeof(Point) // sizeof(double))),
        <Watch*>doubles(watches, spans.max(initial=0) * (sizeof(Watch) // sizeof(double))),
        indices(spans, 2 * count),
        count,
    )
