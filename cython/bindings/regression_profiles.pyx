"""Profiles of regressions' likelihoods. A search's conditions are the values of the columns."""

import numpy as np

from .arrays cimport writable
from .codes cimport NEW_CLAIM
from .design cimport Design
from .newton cimport Objective, covariance_of
from .products cimport Products, products_in
from .profiles cimport Profiles
from .question cimport Question
from .regressed cimport Regressed, answer_under, sum_score_products
from .regressed_fleet cimport log_odds_of_fleet
from .regression_search cimport (
    Problem, frame_of, load_sample, objective_for, problem_space, regression_record, set_up,
)
from .structure cimport design_of, point_to_columns


cdef class RegressionProfiles(Profiles):
    cdef Design design
    cdef Problem problem
    cdef object held_on_to

    def __init__(self, structure, pairs, arrays, offsets, records, correction):
        self.design = design_of(structure)
        Profiles.__init__(self, self.design.size, pairs, offsets, records, correction)
        if self.stride != regression_record(&self.design):
            raise ValueError("The records are not those of this regression.")
        self.conditions, self.power_tails = self.design.columns, self.design.family.power_tails
        space = np.empty(problem_space(&self.design, &self.columns, self.longest))
        set_up(
            &self.problem, &self.design, &self.columns, &self.sample, self.longest,
            writable(space, 0),
        )
        point_to_columns(&self.design, arrays, pairs, self.problem.covariates)
        self.held_on_to = structure, arrays, space

    cdef Objective load(self, Py_ssize_t first, Py_ssize_t rows) noexcept nogil:
        cdef int size = self.design.size, k
        load_sample(&self.problem, first, rows, frame_of(&self.design, self.fit))
        self.problem.regressed.centre = self.fit.centre
        # At independence the terms of the dependence are not identified, and stay at 0.
        for k in range(self.design.family.size, size):
            self.problem.free[k] &= covariance_of(self.fit, size)[k * size + k] > 0
        return objective_for(&self.problem)

    cdef void answer(
        self, Question* question, double first, double second, const double* conditions,
        const double* working, double* jet,
    ) noexcept nogil:
        cdef Regressed* regressed = &self.problem.regressed
        cdef int order = self.design.family.size
        if question.topic == NEW_CLAIM:
            log_odds_of_fleet(regressed, question, first, second, conditions, working, order, jet)
        else:
            answer_under(regressed, question, first, second, conditions, working, jet)

    cdef void write_products(
        self, const double* first, const double* second, double* products
    ) noexcept nogil:
        cdef Products sums = products_in(products, self.design.size)
        sum_score_products(&self.problem.regressed, first, second, &sums)
