from .family cimport Family
from .sample cimport Sample


cdef void tally_sample(Family* family, Sample* sample) noexcept nogil
