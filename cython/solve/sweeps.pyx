"""From the fit of one part of a large sample to a start that usually needs no further step.

The parts interleave, so each is a small copy of the sample. A first sweep adds them one at a time,
and after each takes the Newton step that its gradient calls for. So most parts are seen from close
to the maximum, the late ones so close that their quadratics hold. A second sweep sees the others
again. Curvature is the costly half of a pass, so only the first few parts and the late ones give
it. Only the start rests on this; the search that follows is exact.
"""

from libc.string cimport memcpy, memset

from .box cimport longest_share, move
from .cholesky cimport (
    Factors, choose_moving, factorise, factors_in, factors_space, is_finite, jet_length, solve,
)
from .point cimport packed
from .regressed cimport sum_blocks


cdef struct Sweep:
    Regressed* regressed
    Box* box
    Py_ssize_t parts
    double* at
    double* step
    double* jet
    double* total  # The gradient since the last step, and the Hessian of the `curved` parts.
    int curved
    double* late  # The jet at `at` of the late parts' quadratics.
    Factors factors


cdef Py_ssize_t sweep_space(int size) noexcept nogil:
    return 2 * size + 3 * jet_length(size) + factors_space(size)


cdef void add_part(Sweep* sweep, Py_ssize_t part, bint curved) noexcept nogil:
    cdef Regressed* regressed = sweep.regressed
    cdef Py_ssize_t k
    sum_blocks(regressed, sweep.at, part, regressed.blocks.count, sweep.parts, curved, sweep.jet)
    for k in range(jet_length(sweep.box.size) if curved else 1 + sweep.box.size):
        sweep.total[k] += sweep.jet[k]
    sweep.curved += curved


cdef bint take_step(Sweep* sweep, Py_ssize_t seen) noexcept nogil:
    """For the sum of so many parts. False if that is no quadratic with a peak nearby."""
    cdef int size = sweep.box.size, k, j
    cdef double decrement = 0, share
    if not (is_finite(sweep.total, size) and factorise(&sweep.factors, sweep.total, 0)):
        return False
    solve(&sweep.factors, sweep.total + 1, sweep.step)
    for k in range(size):
        sweep.step[k] *= sweep.curved / <double>seen
        decrement += sweep.step[k] * sweep.total[1 + k]
        sweep.total[1 + k] = 0
    share = longest_share(sweep.box, sweep.at, sweep.step)
    move(sweep.box, sweep.at, sweep.step, share, sweep.at)
    for k in range(size):
        for j in range(size):
            sweep.late[1 + k] += sweep.late[1 + size + packed(k, j)] * share * sweep.step[j]
    return decrement < 20 * size


cdef bint run_sweeps(Sweep* sweep) noexcept nogil:
    cdef Py_ssize_t early = 7 * sweep.parts // 10, length = jet_length(sweep.box.size), part, k
    for part in range(sweep.parts):
        add_part(sweep, part, 8 * part < sweep.parts or part >= early)
        for k in range(length if part >= early else 0):
            sweep.late[k] += sweep.jet[k]
        if not take_step(sweep, part + 1):
            return False
    memcpy(sweep.total, sweep.late, length * sizeof(double))
    sweep.curved = sweep.parts - early
    for part in range(early):
        add_part(sweep, part, False)
    return take_step(sweep, sweep.parts)


cdef void refine_pilot(
    Regressed* regressed, Box* box, Py_ssize_t parts, double* at, double* space
) noexcept nogil:
    """`at` is the maximum of part 0, and stays so if the sweeps go astray."""
    cdef int size = box.size, k
    cdef double* jet = space + 2 * size
    cdef Sweep sweep = Sweep(
        regressed, box, parts, space, space + size, jet, jet + jet_length(size), 0,
        jet + 2 * jet_length(size), factors_in(jet + 3 * jet_length(size), size),
    )
    cdef bint* stopped = <bint*>sweep.step
    for k in range(size):
        stopped[k] = not box.free[k] or at[k] <= box.coordinates[k].lower
    choose_moving(&sweep.factors, stopped)
    memcpy(sweep.at, at, size * sizeof(double))
    memset(sweep.total, 0, 2 * jet_length(size) * sizeof(double))
    if run_sweeps(&sweep):
        memcpy(at, sweep.at, size * sizeof(double))
