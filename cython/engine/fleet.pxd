from .codes cimport Life
from .point cimport Total
from .quadrature cimport NODES
from .question cimport Cohort, Question
from .remaining cimport SORTED_ROWS
from .terms cimport Law


cdef extern from *:
    # The least mean chance that may be taken as 1 less its opposite.
    const double LEAST_CHANCE "1e-5"

# Through those rows of a question whose system works, a block at a time.
cdef struct Walk:
    Question* question
    Life life
    double log_t[NODES]
    # The block's rows, their number, and their weights with zeros after them.
    const Py_ssize_t* block
    int size
    double weights[NODES]
    Py_ssize_t unsorted  # The first such row.
    int left  # Of the sorted rows, from the block on.
    Py_ssize_t rows[SORTED_ROWS + 1]


cdef Py_ssize_t cohorts_between(
    Question* question, double first, double end, Py_ssize_t* begin
) noexcept nogil
cdef void chances_of_cohort(Law* law, Cohort* cohort, Total* chances) noexcept nogil
cdef void log_odds_of_claim(
    Law* law, Question* question, double first, double end, Total* log_odds
) noexcept nogil
cdef void begin_walk(Walk* walk, Question* question, double t) noexcept nogil
cdef bint next_units(Walk* walk) noexcept nogil
cdef void log_odds_of_failure(
    Law* law, Question* question, double t, Total* log_odds
) noexcept nogil
