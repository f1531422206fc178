from .codes cimport Life
from .point cimport Total
from .question cimport Cohort
from .sample cimport Columns
from .terms cimport Law


cdef void log_odds_of_claim(
    Law* law, Cohort* cohorts, Py_ssize_t count, Total* log_odds
) noexcept nogil
cdef void log_odds_of_failure(
    Law* law, Life life, Columns* rows, Py_ssize_t count, double t, Total* log_odds
) noexcept nogil
