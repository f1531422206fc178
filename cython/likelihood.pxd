from .model cimport Constraints, Family, Point, Sample, Total
from .newton cimport Outcome


cdef void log_likelihood(
    Family* family, Sample* sample, Point* point, Total* total
) noexcept nogil
cdef bint rule_out(
    Family* family, Sample* sample, Constraints* held, Outcome* outcome
) noexcept nogil
cdef bint start_point(
    Family* family, Sample* sample, Constraints* held, int attempt, Point* point
) noexcept nogil
cdef void fit_sample(
    Family* family, Sample* sample, Constraints* held, Outcome* outcome
) noexcept nogil
