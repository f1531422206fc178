from .family cimport Family
from .point cimport Total
from .sample cimport Region, Span
from .terms cimport Law


cdef inline bint has_like_halves(Family* family, Region* region) noexcept nogil:
    """Whether it is as likely on one side of the diagonal as on the other."""
    cdef Span* spans = region.span
    if not family.exchangeable:
        return False
    return spans[0].lower == spans[1].lower and spans[0].upper == spans[1].upper


cdef void integrate_region(Law* law, Region* region, Total* term) noexcept nogil
