# The loops that every margin shares. The including file defines
#
#     Curve log_hazard(Vec z)
#     Vec score(Vec w), its inverse
#     Jet log_moment(Jet order)
#
# and ends by setting what else of Margin (margin.pxd) is true of it.

from cpython.pycapsule cimport PyCapsule_New
from libc.math cimport INFINITY

from .margin cimport Curve, Margin
from .numerics cimport Jet, Vec


cdef void log_hazards(Curve* curves, int count) noexcept nogil:
    cdef int k
    for k in range(count):
        curves[k] = log_hazard(curves[k].value)


cdef void scores(Curve* curves, int count) noexcept nogil:
    cdef int k
    for k in range(count):
        curves[k].value = score(curves[k].value)


cdef Margin margin = Margin(log_hazards, scores, log_moment, INFINITY, False, False)
capsule = PyCapsule_New(&margin, "bivlife.Margin", NULL)
