from .question cimport Question
from .regressed cimport Regressed


cdef void log_odds_of_fleet(
    Regressed* regressed, Question* question, double first, double second,
    const double* conditions, const double* working, int order, double* jet,
) noexcept nogil
