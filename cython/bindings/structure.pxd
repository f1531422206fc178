# A regression's Structure (_model/regression.py) and its columns, as the kernels' structs.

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
        indices(structure.coefficients, columns), indices(structure.places, columns), 0,
        indices(structure.run_ends, columns),
        doubles(structure.held, family.size + count) + family.size,
        indices(structure.centred, count), indices(structure.acts, family.size),
        <DependenceLink><int>structure.link, 0,
    )
    for column in range(columns):
        design.used |= 1 << design.channel[column]
        design.places = max(design.places, design.place[column] + 1)
    return design


cdef inline int point_to_columns(Design* design, arrays, pairs, Covariates covariates) except -1:
    cdef int column
    for column in range(design.columns):
        covariates[column] = doubles(arrays[column], pairs.x.size)
    return 0
