# Python objects as the kernels' structs. The Python layer hands over only C-contiguous arrays of
# the right type and keeps them alive; the sizes are checked here.

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer
from cpython.pycapsule cimport PyCapsule_GetPointer

from .codes cimport Topic
from .family cimport Family
from .point cimport POINT_SIZE, Point
from .question cimport Cohort, Question
from .sample cimport Columns
from .sharing cimport Unknowns, unknowns_of


cdef inline Family* family_of(object capsule) except NULL:
    return <Family*>PyCapsule_GetPointer(capsule, "bivlife.Family")


cdef inline void* address(object array, Py_ssize_t size, int access) except? NULL:
    """Where at least `size` bytes begin, or NULL for None."""
    cdef Py_buffer view
    if array is None:
        return NULL
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS | access)
    cdef void* found = view.buf
    cdef bint short = view.len < size
    PyBuffer_Release(&view)
    if short:
        raise ValueError("An array passed to a kernel is too short.")
    return found


cdef inline const double* doubles(object array, Py_ssize_t count) except? NULL:
    return <const double*>address(array, count * sizeof(double), 0)


cdef inline double* writable(object array, Py_ssize_t count) except? NULL:
    return <double*>address(array, count * sizeof(double), PyBUF_WRITABLE)


cdef inline Py_ssize_t* indices(object array, Py_ssize_t count) except? NULL:
    return <Py_ssize_t*>address(array, count * sizeof(Py_ssize_t), 0)


cdef inline Point* points_of(object points) except NULL:
    return <Point*>doubles(points, POINT_SIZE * len(points))


cdef inline Columns columns_of(object pairs) except *:
    cdef Py_ssize_t count = pairs.x.size
    return Columns(
        doubles(pairs.x, count),
        doubles(pairs.y, count),
        <const unsigned char*>address(pairs.x_event, count, 0),
        <const unsigned char*>address(pairs.y_event, count, 0),
        doubles(pairs.weights, count),
        doubles(pairs.x_entry, count),
        doubles(pairs.y_entry, count),
        doubles(pairs._x_upper, count),
        doubles(pairs._y_upper, count),
        <const unsigned char*>address(pairs._unclaimed, count, 0),
    )


cdef inline Question question_of(object question) except *:
    """From a topic, a Life or a coordinate's number, None or cohorts, and None or Pairs."""
    topic, subject, cohorts, pairs = question
    cdef Py_ssize_t count = 0 if cohorts is None else len(cohorts), row_count = 0
    cdef const double* table = doubles(cohorts, count * (sizeof(Cohort) // sizeof(double)))
    cdef Columns rows = Columns(NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL)
    if pairs is not None:
        rows, row_count = columns_of(pairs), pairs.x.size
    return Question(<Topic><int>topic, subject, <Cohort*>table, count, rows, row_count, 0, False)


cdef inline Unknowns unknowns_from(Family* family, object fixed, object leaders) except *:
    return unknowns_of(family, doubles(fixed, family.size), indices(leaders, family.size))
