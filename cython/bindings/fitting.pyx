"""What Python calls to fit: a prepared likelihood, a search over any likelihood, and a batch.

A jet is one array of a value, its gradient and its packed Hessian; `unpack` takes it apart.
"""

import numpy as np

from libc.math cimport NAN, sqrt
from libc.string cimport memcpy

from .arrays cimport columns_of, doubles, family_of, indices, unknowns_from, writable
from .box cimport Box
from .cholesky cimport jet_length
from .codes cimport BOUNDARY
from .family cimport Family, point_of
from .likelihood cimport (
    Checkpoints, Likelihood, fit_from, fit_sample, fit_space, pass_over, rule_out, start_point,
)
from .newton cimport Objective, Outcome, keep_better, maximise, record_length, working_of
from .point cimport Coordinate, Point, packed
from .prepare cimport prepare, sample_space
from .sample cimport Columns, Sample, failures_of
from .sharing cimport Unknowns

# The fields of Coordinate in cython/core/point.pxd.
COORDINATE = np.dtype(
    [
        ("kind", np.intc), ("lower", float), ("upper", float), ("closed", np.intc),
        ("reach", float), ("counterpart", np.intc),
    ],
    align=True,
)
assert COORDINATE.itemsize == sizeof(Coordinate)


def record_type(int size, int coefficients=0):
    """The fields of Outcome in cython/solve/newton.pxd, and the arrays that follow it."""
    found = np.dtype([
        ("verdict", np.intc), ("culprit", np.intc), ("passes", np.intp), ("loglik", float),
        ("centre", float), ("ties", float), ("both_failed", float),
        ("working", float, (size,)), ("covariance", float, (size, size)),
        *[("standard", float, (2, coefficients))] * (coefficients > 0),
    ])
    assert found.itemsize == (record_length(size) + 2 * coefficients) * sizeof(double)
    return found


def describe(capsule):
    """A family's working coordinates, and whether both components can fail at once."""
    cdef Family* family = family_of(capsule)
    table = np.zeros(family.size, COORDINATE)
    memcpy(writable(table, 0), family.coordinates, family.size * sizeof(Coordinate))
    return table, family.joint_failures


def unpack(jet):
    """The value, the gradient and the Hessian."""
    cdef int size = <int>sqrt(2 * len(jet)) - 1, i, j
    cdef const double* entries = doubles(jet, jet_length(size)) + 1 + size
    hessian = np.empty((size, size))
    cdef double* out = writable(hessian, 0)
    for i in range(size):
        for j in range(size):
            out[i * size + j] = entries[packed(i, j)]
    return jet[0], jet[1 : 1 + size], hessian


def space_for(pairs, Py_ssize_t count):
    """The number of doubles that a Prepared of `count` rows works in."""
    cdef Columns columns = columns_of(pairs)
    return sample_space(&columns, count)


cdef inline Outcome* outcomes_of(records, int size, Py_ssize_t count) except NULL:
    return <Outcome*>writable(records, count * record_length(size))


cdef void blank_without_maximum(Outcome* outcome, int size) noexcept nogil:
    cdef int k
    if outcome.verdict > BOUNDARY:
        outcome.loglik = NAN
        for k in range(size * (size + 1)):
            working_of(outcome)[k] = NAN


cdef object as_array(const double* values, int count):
    array = np.empty(count)
    memcpy(writable(array, count), values, count * sizeof(double))
    return array


cdef class Prepared:
    """Rows `first` to `first + count` of the data, ready for passes of one model's likelihood.

    Without `fixed` and `leaders`, which are as for `fit_batch`, it only gives the counts.
    """

    cdef Family* family
    cdef Sample sample
    cdef Unknowns unknowns
    cdef Py_ssize_t count
    cdef object space

    def __init__(
        self, capsule, pairs, Py_ssize_t first, Py_ssize_t count, space, fixed=None, leaders=None
    ):
        cdef Columns columns = columns_of(pairs)
        cdef double* address = writable(space, sample_space(&columns, count))
        if not 0 <= first <= first + count <= pairs.x.size:
            raise IndexError("The rows are not all in the data.")
        self.family, self.count, self.space = family_of(capsule), count, space
        if fixed is not None:
            self.unknowns = unknowns_from(self.family, fixed, leaders)
        with nogil:
            prepare(self.family, &columns, first, count, address, &self.sample)

    @property
    def counts(self):
        """D1 to D5 among the exact rows."""
        return as_array(self.sample.exact.counts, 5)

    @property
    def totals(self):
        """The joint failures and the complete pairs among the exact rows, then all failures."""
        return self.sample.exact.counts[2], self.sample.exact.both_failed, failures_of(&self.sample)

    def evaluate(self, working, double centre):
        """The jet of the log-likelihood."""
        cdef Likelihood likelihood = Likelihood(self.family, &self.sample, &self.unknowns, centre)
        cdef const double* at = doubles(working, self.family.size)
        jet = np.empty(jet_length(self.family.size))
        cdef double* out = writable(jet, 0)
        with nogil:
            pass_over(&likelihood, at, out)
        return jet

    def rule_out(self, record):
        """Whether the counts show that there is no maximum; `record` then says why."""
        cdef Outcome* outcome = outcomes_of(record, self.family.size, 1)
        cdef bint hopeless = rule_out(self.family, &self.sample, &self.unknowns, outcome)
        blank_without_maximum(outcome, self.family.size)
        return hopeless

    def start(self):
        """The family's first start, as (working coordinates, centre)."""
        cdef Point point
        start_point(self.family, &self.sample, &self.unknowns, 0, &point)
        return as_array(point.working, self.family.size), point.centre

    def fit_from(self, working, double centre, record, check):
        """The searches of `fit_batch`, led by one from this point."""
        cdef int size = self.family.size
        cdef Likelihood likelihood = Likelihood(self.family, &self.sample, &self.unknowns, centre)
        cdef Point lead = point_of(self.family, doubles(working, size), centre)
        cdef Outcome* outcome = outcomes_of(record, size, 1)
        workspace, errors = np.empty(fit_space(size)), []
        cdef double* space = writable(workspace, 0)
        cdef Checkpoints checkpoints = Checkpoints(
            <void*>check, <void*>errors, self.count, 0, 0, False
        )
        with nogil:
            fit_from(likelihood, &lead, space, outcome, &checkpoints)
        if errors:
            raise errors.pop()
        blank_without_maximum(outcome, size)


cdef class Callback:
    """A Python function like Prepared.evaluate, as an Objective's context."""


cdef bint evaluate_in_python(void* context, const double* working, double* jet) noexcept with gil:
    cdef Callback callback = <Callback>context
    cdef Py_ssize_t length = jet_length(callback.size)
    try:
        result = callback.function(as_array(working, callback.size), callback.centre)
        memcpy(jet, doubles(result, length), length * sizeof(double))
    except BaseException as error:
        callback.error = error
    return callback.error is None


def search(coordinates, free, function, starts, double failures, double tolerance, record):
    """Run Newton's method on the jets of `function` from each start, and record the best outcome.

    There may be any number of `coordinates`; those that are not `free` stay as they start.
    """
    cdef int size = len(coordinates)
    cdef Callback callback = Callback()
    callback.size, callback.function = size, function
    flags, workspace = np.array(free, np.intc).reshape(size), np.zeros(fit_space(size))
    cdef Coordinate* limits = <Coordinate*>doubles(coordinates, size * sizeof(Coordinate) // 8)
    cdef Box box = Box(size, limits, <bint*>writable(flags, 0))
    cdef Objective objective = Objective(
        evaluate_in_python, <void*>callback, box, failures, tolerance
    )
    cdef Outcome* best = outcomes_of(record, size, 1)
    cdef Outcome* challenger = outcomes_of(workspace, size, 1)
    for attempt, (working, centre) in enumerate(starts):
        challenger.centre = callback.centre = centre
        memcpy(working_of(challenger), doubles(working, size), size * sizeof(double))
        maximise(&objective, <double*>challenger + record_length(size), challenger)
        if callback.error is not None:
            raise callback.error
        keep_better(challenger, best, size, attempt == 0)
    blank_without_maximum(best, size)


def fit_batch(capsule, pairs, offsets, fixed, leaders, records, check):
    """Fit rows offsets[i] to offsets[i + 1] into records[i], without the GIL.

    In `fixed`, free is NaN. Coordinate k equals coordinate leaders[k].
    It calls `check` about twenty times a second, and stops with any exception from that.
    """
    cdef Family* family = family_of(capsule)
    cdef Columns columns = columns_of(pairs)
    cdef Unknowns unknowns = unknowns_from(family, fixed, leaders)
    cdef Py_ssize_t samples = len(offsets) - 1, longest = 0, i
    cdef Py_ssize_t* ends = indices(offsets, samples + 1)
    cdef double* table = <double*>outcomes_of(records, family.size, samples)
    cdef Outcome* outcome
    cdef Sample sample
    for i in range(samples):
        longest = max(longest, ends[i + 1] - ends[i])
    if ends[samples] > pairs.x.size:
        raise IndexError("The rows are not all in the data.")
    workspace = np.empty(sample_space(&columns, longest) + fit_space(family.size))
    cdef double* of_sample = writable(workspace, 0)
    cdef double* of_search = of_sample + sample_space(&columns, longest)
    errors = []
    cdef Checkpoints checkpoints = Checkpoints(<void*>check, <void*>errors, 0, 0, 0, False)
    with nogil:
        for i in range(samples):
            checkpoints.rows = ends[i + 1] - ends[i]
            outcome = <Outcome*>(table + i * record_length(family.size))
            prepare(family, &columns, ends[i], ends[i + 1] - ends[i], of_sample, &sample)
            fit_sample(family, &sample, &unknowns, of_search, outcome, &checkpoints)
            if checkpoints.stopped:
                break
            blank_without_maximum(outcome, family.size)
            outcome.ties, outcome.both_failed = sample.exact.counts[2], sample.exact.both_failed
    if errors:
        raise errors.pop()
