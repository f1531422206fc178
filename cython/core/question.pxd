from .codes cimport Topic
from .sample cimport Columns


# Units without a claim inside the limits `reached`. A claim counts if it is within `limits` and
# outside `beyond`. Each is a pair of log times, for X and Y.
cdef struct Cohort:
    double units
    double limits[2]
    double reached[2]
    double beyond[2]

cdef struct Question:
    Topic topic
    int subject  # The Life, or the number of a PARAMETER.
    Cohort* cohorts
    Py_ssize_t cohort_count
    # Units in service, if there are any: the Life is then what remains of theirs.
    Columns rows
    Py_ssize_t row_count
    # In place of log odds: 1 for the log chance, and -1 for that of a SURVIVAL's opposite.
    int tail
    bint hessian  # Whether it is wanted, for a topic where it costs more than the gradient.
