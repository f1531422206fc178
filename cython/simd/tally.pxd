from .model cimport Family, Sample


cdef void tally_sample(Family* family, Sample* sample) noexcept nogil
