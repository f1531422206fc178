"""One pass over a column of text, which reads the plain numbers and leaves the rest to Python."""

import numpy as np

from cpython.conversion cimport PyOS_string_to_double
from cpython.exc cimport PyErr_Clear
from libc.math cimport INFINITY, NAN
from libc.string cimport strcmp

from .arrays cimport address, writable


cdef extern from "Python.h":
    # Without an `except` clause: text that has kept undecoded bytes is simply not plain.
    const char* PyUnicode_AsUTF8AndSize(object text, Py_ssize_t* size)

cdef enum:
    LONGEST = 40


cdef double plain_number(const char* text, Py_ssize_t size, char decimal) except? -1:
    """NaN unless all is digits, signs, an exponent and the decimal mark, or else is inf."""
    cdef char copy[LONGEST + 1]
    cdef char* end
    cdef bint has_digit = False
    cdef Py_ssize_t k
    if size == 3 and (strcmp(text, "inf") == 0 or strcmp(text, "Inf") == 0):
        return INFINITY
    if size > LONGEST:
        return NAN
    for k in range(size):
        copy[k] = c"." if text[k] == decimal != 0 else text[k]
        if c"0" <= text[k] <= c"9":
            has_digit = True
        elif not (text[k] == decimal != 0 or text[k] in b"+-eE"):
            return NAN
    copy[size] = 0
    if not has_digit:
        return NAN
    try:
        value = PyOS_string_to_double(copy, &end, NULL)
    except ValueError:
        return NAN
    return value if end == copy + size else NAN


def plain_numbers(cells, str decimal, bint marks):
    """The values, NaN where a cell is no plain number; and, if `marks`, which end in + or *.

    `decimal` is the decimal mark, or empty if none is known yet.
    """
    cdef Py_ssize_t count = len(cells), row, size
    values, marked = np.full(count, NAN), np.zeros(count, bool)
    cdef double* out = writable(values, count)
    cdef unsigned char* censored = <unsigned char*>address(marked, count, 0)
    cdef char mark = ord(decimal) if decimal else 0
    cdef const char* text
    for row in range(count):
        cell = cells[row]
        if not isinstance(cell, str):
            continue
        text = PyUnicode_AsUTF8AndSize(cell, &size)
        if text == NULL:
            PyErr_Clear()
            continue
        while size and text[size - 1] == c" ":
            size -= 1
        while size and text[0] == c" ":
            text, size = text + 1, size - 1
        censored[row] = marks and size > 1 and text[size - 1] in b"+*"
        out[row] = plain_number(text, size - censored[row], mark)
    return values, marked
