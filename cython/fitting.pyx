"""What Python calls to fit: a prepared likelihood, a search over any likelihood, and a batch.

Results are written as rows of a table of doubles, laid out as Record; bivlife._fitting.problem
reads it.
"""

import numpy as np

from libc.math cimport NAN
from libc.string cimport memcpy

from .arrays cimport columns_of, constraints_of, doubles, family_of, indices, point_of, writable
from .likelihood cimport fit_sample, log_likelihood, rule_out, start_point
from .model cimport (
    BOUNDARY, JET_SIZE, Columns, Constraints, Family, Point, Sample, Total,
)
from .newton cimport Objective, Outcome, is_better, maximise
from .prepare cimport prepare, room_needed


# Then `size` working coordinates and their `size` by `size` covariance.
cdef struct Record:
    double verdict
    double culprit
    double passes
    double loglik
    double ties
    double both_failed
    double centre


cdef inline Py_ssize_t record_size(Family* family) noexcept nogil:
    return sizeof(Record) // sizeof(double) + family.size * (family.size + 1)


cdef void write_record(Family* family, Outcome* outcome, double* row) noexcept nogil:
    cdef Record* record = <Record*>row
    cdef double* values = <double*>(record + 1)
    cdef bint found = outcome.verdict <= BOUNDARY
    cdef double entry
    cdef int i, j
    record.verdict, record.culprit = <int>outcome.verdict, outcome.culprit
    record.passes = outcome.passes
    record.loglik = outcome.loglik if found else NAN
    record.centre = outcome.point.centre
    for i in range(family.size):
        values[i] = outcome.point.working[i] if found else NAN
        for j in range(family.size):
            entry = outcome.covariance[max(i, j)][min(i, j)]
            values[(i + 1) * family.size + j] = entry if found else NAN


cdef object working_of(Family* family, Point* point):
    return np.array([point.working[k] for k in range(family.size)])


def limits(capsule):
    """Each working coordinate's (lower, upper, closed, reach)."""
    cdef Family* family = family_of(capsule)
    return [tuple(dict(family.ranges[k]).values()) for k in range(family.size)]


def new_records(capsule, Py_ssize_t count):
    return np.zeros((count, record_size(family_of(capsule))))


def room_for(pairs, Py_ssize_t count):
    """The number of doubles that a Prepared of `count` rows works in."""
    cdef Columns columns = columns_of(pairs)
    return room_needed(&columns, count)


cdef class Prepared:
    """Rows `first` to `first + count` of the data, ready for passes of one family's likelihood."""

    cdef Family* family
    cdef Sample sample
    cdef object room

    def __init__(self, capsule, pairs, Py_ssize_t first, Py_ssize_t count, room):
        cdef Columns columns = columns_of(pairs)
        cdef double* space = writable(room, room_needed(&columns, count))
        if not 0 <= first <= first + count <= pairs.x.size:
            raise IndexError("The rows are not all in the data.")
        self.family, self.room = family_of(capsule), room
        with nogil:
            prepare(self.family, &columns, first, count, space, &self.sample)

    @property
    def tally(self):
        """D1 to D5 and the complete pairs among exact rows, then the failures among all."""
        cdef double failures = self.sample.tally.failures[0] + self.sample.tally.failures[1]
        return np.array(list(self.sample.exact.counts) + [self.sample.exact.both_failed, failures])

    def evaluate(self, working, double centre):
        """The log-likelihood, its gradient and its packed Hessian, as one array."""
        cdef Point point = point_of(self.family, doubles(working, self.family.size), centre)
        result = np.empty(JET_SIZE)
        cdef Total* total = <Total*>writable(result, JET_SIZE)
        with nogil:
            log_likelihood(self.family, &self.sample, &point, total)
        return result

    def rule_out(self, fixed, record):
        """Whether the counts show that there is no maximum; `record` then says why."""
        cdef Constraints held = constraints_of(self.family, doubles(fixed, self.family.size))
        cdef Outcome outcome
        if not rule_out(self.family, &self.sample, &held, &outcome):
            return False
        write_record(self.family, &outcome, writable(record, record_size(self.family)))
        return True

    def starts(self, fixed):
        """The family's start values, each as (working coordinates, centre)."""
        cdef Constraints held = constraints_of(self.family, doubles(fixed, self.family.size))
        cdef Point point
        found = []
        while start_point(self.family, &self.sample, &held, len(found), &point):
            found.append((working_of(self.family, &point), point.centre))
        return found


cdef class Callback:
    """A Python function like Prepared.evaluate, as an Objective's context."""

    cdef Family* family
    cdef object function
    cdef object error


cdef bint evaluate_in_python(void* context, Point* point, Total* total) noexcept with gil:
    cdef Callback callback = <Callback>context
    try:
        result = callback.function(working_of(callback.family, point), point.centre)
        memcpy(total, doubles(result, JET_SIZE), sizeof(Total))
    except BaseException as error:
        callback.error = error
    return callback.error is None


def search(capsule, function, starts, fixed, double failures, double tolerance, record):
    """Run Newton's method on `function` from each start, and record the best outcome."""
    cdef Family* family = family_of(capsule)
    cdef Callback callback = Callback()
    callback.family, callback.function = family, function
    cdef Constraints held = constraints_of(family, doubles(fixed, family.size))
    cdef Objective objective = Objective(evaluate_in_python, <void*>callback, failures, tolerance)
    cdef Outcome best, challenger
    for attempt, (working, centre) in enumerate(starts):
        challenger.point = point_of(family, doubles(working, family.size), centre)
        maximise(family, &held, &objective, &challenger)
        if callback.error is not None:
            raise callback.error
        if attempt == 0 or is_better(&challenger, &best):
            best = challenger
            write_record(family, &best, writable(record, record_size(family)))


def fit_batch(capsule, pairs, offsets, fixed, records):
    """Fit rows offsets[i] to offsets[i + 1] into records[i], without the GIL."""
    cdef Family* family = family_of(capsule)
    cdef Columns columns = columns_of(pairs)
    cdef Constraints held = constraints_of(family, doubles(fixed, family.size))
    cdef Py_ssize_t samples = len(offsets) - 1, size = record_size(family), longest = 0, i
    cdef Py_ssize_t* ends = indices(offsets, samples + 1)
    cdef double* table = writable(records, samples * size)
    cdef Record* record
    cdef Sample sample
    cdef Outcome outcome
    for i in range(samples):
        longest = max(longest, ends[i + 1] - ends[i])
    if ends[samples] > pairs.x.size:
        raise IndexError("The rows are not all in the data.")
    room = np.empty(room_needed(&columns, longest))
    cdef double* space = writable(room, 0)
    with nogil:
        for i in range(samples):
            prepare(family, &columns, ends[i], ends[i + 1] - ends[i], space, &sample)
            fit_sample(family, &sample, &held, &outcome)
            write_record(family, &outcome, table + i * size)
            record = <Record*>(table + i * size)
            record.ties, record.both_failed = sample.exact.counts[2], sample.exact.both_failed
