"""What Python calls to fit regressions, and to take their unknowns to a row's coordinates.

`arrays` holds each column of the design, as long as the data. A record is that of a plain fit,
followed by the sample's frame (core/design.pxd).
"""

import numpy as np

from libc.string cimport memcpy, memset

from .arrays cimport columns_of, doubles, indices, writable
from .cholesky cimport jet_length
from .design cimport Design, standardised
from .effects cimport Effects, move_coordinates, plan, write_gradients
from .fitting cimport Callback, as_array, blank_without_maximum, evaluate_in_python
from .likelihood cimport Checkpoints
from .newton cimport Objective, Outcome, record_length, working_of
from .point cimport Coordinate
from .quadrature cimport NODES
from .regressed cimport Regressed, attach, regressed_space, sum_blocks
from .regression_search cimport (
    Problem, begin_fit, finish_fit, first_start, objective_for, problem_space, regression_record,
    set_up,
)
from .sample cimport Columns, Sample
from .structure cimport design_of, point_to_columns

from .fitting import COORDINATE


cdef class Prepared:
    """One sample, whose fit goes into `record`: by `begin`, then `start`, then `finish`."""

    cdef Design design
    cdef Columns columns
    cdef Sample sample
    cdef Problem problem
    cdef Outcome* outcome
    cdef Outcome* lead
    cdef object kept_alive

    def __init__(self, structure, pairs, arrays, record):
        cdef Py_ssize_t count = pairs.x.size
        self.design, self.columns = design_of(structure), columns_of(pairs)
        cdef Py_ssize_t length = record_length(self.design.size)
        space = np.empty(length + problem_space(&self.design, &self.columns, count))
        self.outcome = <Outcome*>writable(record, regression_record(&self.design))
        self.lead = <Outcome*>writable(space, 0)
        self.kept_alive = structure, pairs, arrays, record, space
        set_up(
            &self.problem, &self.design, &self.columns, &self.sample, count,
            <double*>self.lead + length,
        )
        point_to_columns(&self.design, arrays, pairs, self.problem.covariates)
        self.problem.count = count

    def begin(self):
        """Whether there may be a maximum; if not, the record says why."""
        cdef bint hopeful
        with nogil:
            hopeful = begin_fit(&self.problem, 0, self.problem.count, self.outcome)
        blank_without_maximum(self.outcome, self.design.size)
        return hopeful

    def start(self):
        """The working coordinates and the centre at which the first search begins."""
        with nogil:
            first_start(&self.problem, self.lead)
        return as_array(working_of(self.lead), self.design.size), self.lead.centre

    @property
    def blocks(self):
        return self.problem.regressed.blocks.count

    @property
    def failures(self):
        return self.problem.failures

    @property
    def box(self):
        """The coordinates, and which of them the search moves at this stage."""
        cdef int size = self.design.size
        table = np.zeros(size, COORDINATE)
        memcpy(writable(table, 0), self.problem.coordinates, size * sizeof(Coordinate))
        return table, np.array([self.problem.free[k] for k in range(size)], bool)

    def evaluate(self, working, double centre, Py_ssize_t first, Py_ssize_t end):
        """The jet of the log-likelihood of these blocks. Threads may call it at once."""
        cdef Regressed regressed = self.problem.regressed
        cdef const double* at = doubles(working, self.design.size)
        jet, space = np.empty(jet_length(self.design.size)), np.empty(regressed_space(&self.design))
        cdef double* out = writable(jet, 0)
        attach(&regressed, &self.design, writable(space, 0))
        regressed.centre = centre
        with nogil:
            end = min(end, regressed.blocks.count)
            sum_blocks(&regressed, at, max(first, 0), end, 1, True, out)
        return jet

    def finish(self, working, function, double tolerance):
        """From `working` in place of the start, on the jets of `function`, as `search` takes it."""
        cdef Callback callback = Callback()
        cdef Objective objective = objective_for(&self.problem)
        cdef int size = self.design.size
        callback.size, callback.function = size, lambda at, _: function(at, self.centre())
        objective.evaluate, objective.context = evaluate_in_python, <void*>callback
        objective.tolerance = tolerance
        memcpy(working_of(self.lead), doubles(working, size), size * sizeof(double))
        finish_fit(&self.problem, &objective, self.lead, self.outcome)
        if callback.error is not None:
            raise callback.error
        blank_without_maximum(self.outcome, size)

    def centre(self):
        """That of the search under way."""
        return self.problem.regressed.centre


def fit_batch(structure, pairs, arrays, offsets, records, check, bint blank):
    """As for plain fits. Unless `blank`, a search without a maximum keeps where it ended."""
    cdef Design design = design_of(structure)
    cdef Columns columns = columns_of(pairs)
    cdef Py_ssize_t samples = len(offsets) - 1, longest = 0, length = regression_record(&design), i
    cdef Py_ssize_t* ends = indices(offsets, samples + 1)
    cdef double* table = writable(records, samples * length)
    cdef Outcome* outcome
    cdef Objective objective
    cdef Problem problem
    cdef Sample sample
    for i in range(samples):
        longest = max(longest, ends[i + 1] - ends[i])
    if ends[samples] > pairs.x.size:
        raise IndexError("The rows are not all in the data.")
    space = np.empty(length + problem_space(&design, &columns, longest))
    cdef Outcome* lead = <Outcome*>writable(space, 0)
    set_up(&problem, &design, &columns, &sample, longest, <double*>lead + length)
    point_to_columns(&design, arrays, pairs, problem.covariates)
    errors = []
    cdef Checkpoints checkpoints = Checkpoints(<void*>check, <void*>errors, 0, 0, 0, False)
    problem.checkpoints = &checkpoints
    with nogil:
        for i in range(samples):
            outcome = <Outcome*>(table + i * length)
            if begin_fit(&problem, ends[i], ends[i + 1] - ends[i], outcome):
                first_start(&problem, lead)
                objective = objective_for(&problem)
                finish_fit(&problem, &objective, lead, outcome)
            if checkpoints.stopped:
                break
            if blank:
                blank_without_maximum(outcome, design.size)
    if errors:
        raise errors.pop()


cdef class Rows:
    """`count` rows, each under the estimate `which` names and with its own values of the columns.

    An estimate has its unknowns in `working`, its centre and its frame. `conditions` has a
    row for each column.
    """

    cdef Design design
    cdef Effects* effects
    cdef const double* working
    cdef const double* centres
    cdef const double* frames
    cdef const double* conditions
    cdef Py_ssize_t* which
    cdef Py_ssize_t count
    cdef double* columns
    cdef object kept_alive

    def __init__(self, structure, working, centres, frames, which, conditions, Py_ssize_t count):
        self.design, self.count = design_of(structure), count
        self.working = doubles(working, centres.size * self.design.size)
        self.centres, self.which = doubles(centres, 1), indices(which, count)
        self.frames = doubles(frames, centres.size * 2 * self.design.coefficients)
        self.conditions = doubles(conditions, self.design.columns * count)
        space = np.zeros(sizeof(Effects) // 8 + NODES * (self.design.columns + self.design.size))
        self.effects = <Effects*>writable(space, 0)
        self.columns = <double*>(self.effects + 1)
        self.kept_alive = structure, working, centres, frames, which, conditions, space
        plan(self.effects, &self.design)

    cdef int move(self, Py_ssize_t first) noexcept nogil:
        """The block of rows from `first` on, and give their number."""
        cdef Design* design = &self.design
        cdef Effects* effects = self.effects
        cdef int count = min(self.count - first, <Py_ssize_t>NODES), size = design.family.size
        cdef const double* working
        cdef const double* frame
        cdef Py_ssize_t sample
        cdef double value
        cdef int node, column, k
        memset(effects.effect, 0, sizeof(effects.effect))
        for node in range(count):
            sample = 0 if self.which == NULL else self.which[first + node]
            working = self.working + sample * design.size
            frame = self.frames + sample * 2 * design.coefficients
            effects.centre[node] = self.centres[sample]
            for k in range(size):
                effects.base[k][node] = working[k]
            for column in range(design.columns):
                value = self.conditions[column * self.count + first + node]
                value = standardised(design, frame, column, value)
                self.columns[design.place[column] * NODES + node] = value
                value *= working[size + design.coefficient[column]]
                effects.effect[design.channel[column]][node] += value
        move_coordinates(effects)
        return count

    def points(self):
        """Each row's working coordinates, and its centre."""
        cdef int size = self.design.family.size, node, k
        working, centres = np.empty((self.count, size)), np.empty(self.count)
        cdef double* coordinates = writable(working, 0)
        cdef double* units = writable(centres, 0)
        cdef Py_ssize_t first = 0
        with nogil:
            while first < self.count:
                for node in range(self.move(first)):
                    units[first + node] = self.effects.moved_centre[node]
                    for k in range(size):
                        coordinates[(first + node) * size + k] = self.effects.moved[k][node]
                first += NODES
        return working, centres

    def gradients(self, jets):
        """From a value and its gradient in each row's coordinates, the same in the unknowns."""
        cdef int size = self.design.family.size, width = 1 + self.design.size, count, node, k
        cdef const double* given = doubles(jets, self.count * (1 + size))
        result = np.empty((self.count, width))
        cdef double* out = writable(result, 0)
        cdef double* found = self.columns + NODES * self.design.columns
        cdef Py_ssize_t first = 0
        with nogil:
            while first < self.count:
                count = self.move(first)
                for node in range(count):
                    for k in range(1 + size):
                        self.effects.jets[k * NODES + node] = given[(first + node) * (1 + size) + k]
                write_gradients(self.effects, self.columns, found)
                for node in range(count):
                    out[(first + node) * width] = self.effects.jets[node]
                    for k in range(1, width):
                        out[(first + node) * width + k] = found[(k - 1) * NODES + node]
                first += NODES
        return result
