# A regression's Structure (_model/regression.py) and its matrix, as the kernels' structs.

from .arrays cimport doubles, family_of, indices, unknowns_from
from .codes cimport DependenceLink
from .design cimport Covariates, Design
from .family cimport Family


cdef inline Design design_of(object structure) except *:
    cdef Family* family = family_of(structure.kernel)
    cdef int columns = len(structure.channels), count = len(structure.centred), column
    cdef Design design = Design(
        family, unknowns_from(family, structure.held, structure.leaders), family.size + count,
        columns, count, indices(structure.channels, columns),
        indices(structure.coefficients, columns),
        doubles(structure.held, family.size + count) + family.size,
        indices(structure.centred, count), indices(structure.acts, family.size),
        <DependenceLink><int>structure.link, 0,
    )
    for column in range(columns):
        design.used |= 1 << design.channel[column]
    return design


cdef inline Covariates covariates_of(Design* design, object matrix, object pairs) except *:
    return Covariates(doubles(matrix, design.columns * pairs.x.size), pairs.x.size)
