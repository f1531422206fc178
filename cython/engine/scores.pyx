"""Sums of products of the rows' scores at two points: what the modified root needs of the data."""

from libc.string cimport memset

from .codes cimport BOTH_FAILED
from .numerics cimport LANES, Vec, lane_sum, load
from .point cimport HESSIAN_SIZE, JET_SIZE, MAX_PARAMETERS, Total, packed
from .prepare cimport complete_point
from .quadrature cimport NODES, write_node
from .regions cimport region_terms
from .rows cimport row_terms
from .sample cimport ENTRIES, UNSEEN, Rows
from .terms cimport Law, law_at, terms_at


# As in Products, by lane.
cdef struct Sums:
    Vec with_gain[MAX_PARAMETERS]
    Vec with_first[HESSIAN_SIZE]
    Vec with_second[MAX_PARAMETERS][MAX_PARAMETERS]

# The terms and scores of up to NODES rows, at either point.
cdef struct Block:
    double jets[2][JET_SIZE * NODES]
    double weight[NODES]


cdef void add_block(Sums* sums, Block* block, const double* weights, int count) noexcept nogil:
    cdef Vec gain, weight, weighted
    cdef Vec scores[2][MAX_PARAMETERS]
    cdef int row = 0, i, j
    while row < count:
        gain = load(block.jets[0] + row) - load(block.jets[1] + row)
        weight = load(weights + row)
        for i in range(MAX_PARAMETERS):
            for j in range(2):
                scores[j][i] = load(block.jets[j] + (1 + i) * NODES + row)
        for i in range(MAX_PARAMETERS):
            weighted = weight * scores[0][i]
            sums.with_gain[i] = sums.with_gain[i] + weighted * gain
            for j in range(i + 1):
                sums.with_first[packed(i, j)] = (
                    sums.with_first[packed(i, j)] + weighted * scores[0][j]
                )
            for j in range(MAX_PARAMETERS):
                sums.with_second[i][j] = sums.with_second[i][j] + weighted * scores[1][j]
        row += LANES


cdef void add_group(Sums* sums, Law* laws, int pattern, Rows* rows) noexcept nogil:
    cdef Block block
    cdef Py_ssize_t first = 0
    cdef int count, j
    cdef double* jets
    while first < rows.count:
        count = min(rows.count - first, <Py_ssize_t>NODES)
        for j in range(2):
            jets = block.jets[j]
            terms_at(&laws[j], pattern, rows.log_x + first, rows.log_y + first, count, jets)
        add_block(sums, &block, rows.weight + first, count)
        first += NODES


cdef void add_regions(Sums* sums, Law* laws, Sample* sample) noexcept nogil:
    cdef Block block
    cdef Total terms[NODES]
    cdef Py_ssize_t first = 0
    cdef int count, node, j
    while first < sample.region_count:
        count = min(sample.region_count - first, <Py_ssize_t>NODES)
        memset(&block, 0, sizeof(Block))
        for node in range(count):
            block.weight[node] = sample.regions[first + node].weight
        for j in range(2):
            region_terms(&laws[j], sample.regions + first, count, terms)
            for node in range(count):
                write_node(block.jets[j], node, laws[j].order, &terms[node])
        add_block(sums, &block, block.weight, count)
        first += NODES


cdef void add_rows_as_given(Sums* sums, Law* laws, Observed* observed) noexcept nogil:
    cdef Block block
    cdef double terms[NODES * (1 + MAX_PARAMETERS)]
    cdef const double* weights = observed.columns.weight
    cdef Py_ssize_t first = observed.first, end = first + observed.count
    cdef int width = 1 + laws[0].order, count, node, j, k
    while first < end:
        count = min(end - first, <Py_ssize_t>NODES)
        memset(&block, 0, sizeof(Block))
        for j in range(2):
            row_terms(&laws[j], observed.columns, first, count, terms)
            for node in range(count):
                block.weight[node] = 1 if weights == NULL else weights[first + node]
                # A row without weight may be impossible.
                for k in range(width if block.weight[node] > 0 else 0):
                    block.jets[j][k * NODES + node] = terms[node * width + k]
        add_block(sums, &block, block.weight, count)
        first += NODES


cdef void sum_products(
    Observed* observed, Point* first, Point* second, Products* products
) noexcept nogil:
    cdef Family* family = observed.family
    cdef Sample* sample = observed.sample
    cdef Law laws[2]
    cdef Sums sums
    cdef int size = family.size, group, i, j
    complete_point(first)
    complete_point(second)
    laws[0], laws[1] = law_at(family, first, family.size), law_at(family, second, family.size)
    memset(<void*>&sums, 0, sizeof(Sums))
    if sample.groups[ENTRIES].count:
        add_rows_as_given(&sums, laws, observed)
    else:
        for group in range(UNSEEN + BOTH_FAILED):
            add_group(&sums, laws, group & BOTH_FAILED, &sample.groups[group])
        add_regions(&sums, laws, sample)
    for i in range(size):
        products.with_gain[i] = lane_sum(sums.with_gain[i])
        for j in range(size):
            products.with_second[i * size + j] = lane_sum(sums.with_second[i][j])
        for j in range(i + 1):
            products.with_first[i * size + j] = lane_sum(sums.with_first[packed(i, j)])
            products.with_first[j * size + i] = products.with_first[i * size + j]
