from .codes cimport Life
from .sample cimport Columns
from .terms cimport Law

cdef enum:
    PIECES = 512
    TERMS = 8  # Of a piece's series.
    # With fewer rows than this, a table may cost more than it saves.
    FEWEST_ROWS = 16384

cdef enum Fit:
    UNTRIED, SMOOTH, ROUGH

# The log reliability, after one further time, of two working components of one age.
cdef struct AgeTable:
    Law* law
    Life life
    double log_t
    long long first  # The leading bits of the first piece's ages.
    Fit fits[PIECES]
    double series[PIECES][TERMS]


cdef void begin_table(AgeTable* table, Law* law, Life life, double log_t) noexcept nogil
cdef int look_up(
    AgeTable* table, Columns* columns, Py_ssize_t* rows, int count, double* out
) noexcept nogil
