"""Profiles of likelihoods without covariates, whose unknowns are the family's coordinates."""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport NAN, fmax
from libc.string cimport memcpy

from .answers cimport answer_at
from .arrays cimport doubles, family_of, indices, unknowns_from, writable
from .codes cimport FAILED
from .family cimport Family, point_of
from .likelihood cimport Likelihood, flatten, objective_of, start_point
from .newton cimport Objective, Outcome, maximise, record_length, working_of
from .point cimport Point, Total
from .prepare cimport complete_point, prepare, sample_space
from .products cimport Products, products_in
from .profiles cimport Profiles
from .question cimport Question
from .scores cimport Observed, sum_products
from .sharing cimport Unknowns, constrain, fold, fold_products, shared_point, unknowns_of
from .terms cimport Law, law_at


cdef double highest_from(Likelihood* likelihood, Point* start, double* space) noexcept nogil:
    """Where a parameter runs off this is the supremum, and NaN if the search fails."""
    cdef int size = likelihood.family.size
    cdef Objective objective = objective_of(likelihood)
    cdef Outcome* outcome = <Outcome*>space
    likelihood.centre = start.centre
    memcpy(working_of(outcome), start.working, size * sizeof(double))
    maximise(&objective, space + record_length(size), outcome)
    return NAN if outcome.verdict == FAILED else outcome.loglik


cdef double highest_of(Likelihood* likelihood, Outcome* estimate, double* space) noexcept nogil:
    """The best from the family's starts, and from the estimate if it is in their unit of time."""
    cdef Family* family = likelihood.family
    cdef Point start
    cdef double best = NAN
    cdef int attempt = 0
    while start_point(family, likelihood.sample, likelihood.unknowns, attempt, &start):
        best = fmax(best, highest_from(likelihood, &start, space))
        if attempt == 0 and start.centre == estimate.centre:
            start = point_of(family, working_of(estimate), estimate.centre)
            constrain(family, likelihood.unknowns, &likelihood.sample.tally, 0, &start)
            best = fmax(best, highest_from(likelihood, &start, space))
        attempt += 1
    return best


cdef class PlainProfiles(Profiles):
    """In `fixed`, free is NaN. Coordinate k equals coordinate leaders[k]."""

    cdef Family* family
    cdef Unknowns unknowns
    cdef Likelihood likelihood
    cdef Observed observed
    cdef object space
    cdef double* of_sample

    def __init__(self, capsule, pairs, offsets, fixed, leaders, records, correction):
        self.family = family_of(capsule)
        Profiles.__init__(self, self.family.size, pairs, offsets, records, correction)
        self.unknowns = unknowns_from(self.family, fixed, leaders)
        self.power_tails = self.family.power_tails
        self.space = np.empty(sample_space(&self.columns, self.longest))
        self.of_sample = writable(self.space, 0)

    cdef Objective load(self, Py_ssize_t first, Py_ssize_t rows) noexcept nogil:
        prepare(self.family, &self.columns, first, rows, self.of_sample, &self.sample)
        self.observed = Observed(self.family, &self.sample, &self.columns, first, rows)
        self.likelihood = Likelihood(self.family, &self.sample, &self.unknowns, self.fit.centre)
        return objective_of(&self.likelihood)

    cdef void answer(
        self, Question* question, double first, double second, const double* conditions,
        const double* working, double* jet,
    ) noexcept nogil:
        cdef Point point = shared_point(self.family, &self.unknowns, working, self.fit.centre)
        cdef Law law = law_at(self.family, &point, self.family.size)
        cdef Total total
        complete_point(&point)
        answer_at(&law, question, first, second, &total)
        fold(&self.unknowns, self.family.size, &total)
        flatten(&total, self.family.size, jet)

    cdef void write_products(
        self, const double* first, const double* second, double* products
    ) noexcept nogil:
        cdef Point one = shared_point(self.family, &self.unknowns, first, self.fit.centre)
        cdef Point other = shared_point(self.family, &self.unknowns, second, self.fit.centre)
        cdef Products sums = products_in(products, self.family.size)
        sum_products(&self.observed, &one, &other, &sums)
        fold_products(&self.unknowns, self.family.size, &sums)

    def highest(self, which, fixed, leaders):
        """Each greatest log-likelihood, with its own row of `fixed`; NaN if none is found.

        Coordinate k equals coordinate leaders[k] throughout.
        """
        cdef Py_ssize_t count = len(which), size = self.family.size, i = 0, end
        cdef Py_ssize_t* samples = self.checked(which)
        cdef const double* rows = doubles(fixed, count * size)
        cdef const Py_ssize_t* ties = indices(leaders, size)
        result = np.empty(count)
        cdef double* logliks = writable(result, 0)
        cdef Unknowns unknowns
        cdef Likelihood likelihood = Likelihood(self.family, &self.sample, &unknowns, 0)
        while i < count:
            PyErr_CheckSignals()
            end = min(i + self.chunk, count)
            with nogil:
                while i < end:
                    unknowns = unknowns_of(self.family, rows + i * size, ties)
                    self.select(samples[i])
                    logliks[i] = highest_of(&likelihood, self.fit, self.of_search)
                    i += 1
        return result
