from .point cimport Total
from .question cimport Question
from .terms cimport Law


cdef void answer(
    Law* law, Question* question, const double* first, const double* second, int count, double* jets
) noexcept nogil
cdef void answer_at(
    Law* law, Question* question, double first, double second, Total* found
) noexcept nogil
