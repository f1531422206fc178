from .point cimport Total
from .question cimport Cohort
from .terms cimport Law


cdef void log_odds_of_claim(
    Law* law, Cohort* cohorts, Py_ssize_t count, Total* log_odds
) noexcept nogil
