"""The log probabilities of rectangles, for any family, from its four terms.

Either side may be an exact time, which makes it a density in that time. There are three ways, and a
region gets the cheapest that keeps its digits: differences of the survival terms at its corners;
where those cancel, as in a narrow rectangle, fixed rules over the positive density; and where the
density is too rough for those, the adaptive integrator.
"""

from libc cimport math
from libc.math cimport INFINITY
from libc.string cimport memset

from .codes cimport PLAIN_RATE
from .corners cimport MOST_REGIONS, difference_corners
from .family cimport Family
from .patches cimport (
    AT, BEYOND, MOST_PATCHES, WITHIN, Layout, Patch, integrate_patches, lay_out, rough_exp,
    tail_end,
)
from .point cimport LEAST_SHARE, LOG_ZERO, Point, add_total
from .quadrature cimport LogSum, add_logs, add_term, clear, take_log
from .sample cimport Span, is_exact, pattern_of
from .slices cimport has_like_halves, integrate_region
from .terms cimport law_at, law_of_node, point_of_node

cdef enum:
    MOST_PARTS = 12  # The patches of one region.


cdef inline double share_within(Layout* layout, int axis, Span* span) noexcept nogil:
    """Roughly, the chance that a component which has lived to a span fails within it."""
    cdef double z = (span.upper - layout.bulk[axis]) * layout.speed[axis]
    cdef double width = (span.upper - span.lower) * layout.speed[axis]
    return 1 if width == 0 or z == INFINITY else min(width, 1.0) / rough_exp(max(-z, 0.0))


cdef inline bint splits_exact_side(Region* region) noexcept nogil:
    """Whether one time is exact, and the other may be earlier or not."""
    cdef Span* exact = &region.span[is_exact(&region.span[1])]
    cdef Span* other = &region.span[not is_exact(&region.span[1])]
    return is_exact(exact) and other.lower < exact.lower <= other.upper


cdef inline bint suits_corners(Family* family, Layout* layout, Region* region) noexcept nogil:
    cdef Span* spans = region.span
    if region.outside:
        return True
    if not family.ordered_terms:
        return share_within(layout, 0, &spans[0]) * share_within(layout, 1, &spans[1]) > LEAST_SHARE
    # With ordered terms, each corner would be a longer integral than the whole rectangle is.
    if splits_exact_side(region):
        return True
    return not (spans[0].lower < spans[0].upper < INFINITY or
                spans[1].lower < spans[1].upper < INFINITY)


cdef inline int add_patch(
    Patch* patch, Region* region, int axis, double lower, double upper, bint follows
) noexcept nogil:
    """Write the region's part between two times along `axis`. Returns 1, or 0 if it is empty."""
    cdef Span* across = &region.span[1 - axis]
    if not lower < upper:
        return 0
    patch.axis, patch.follows, patch.across = axis, follows, across[0]
    patch.along = Span(lower, upper, region.span[axis].stretch)
    patch.other = AT if is_exact(across) else BEYOND if across.upper == INFINITY else WITHIN
    return 1


cdef inline int add_patches(
    Patch* patches, Layout* layout, Region* region, int axis, double lower, double upper,
    bint follows,
) noexcept nogil:
    """As add_patch, on a shared clock. A lower tail and a long stretch each get their own."""
    cdef double spread = 1 / layout.speed[axis], bulk = min(layout.bulk[0], layout.bulk[1]), cut
    cdef int count = 0
    if not lower < upper:
        return 0
    if lower <= LOG_ZERO:
        cut = tail_end(layout, axis, upper)
        count, lower = add_patch(patches, region, axis, lower, cut, follows), cut
    if upper - lower > 2.5 * spread and upper > bulk + 0.3 * spread:
        cut = upper - spread
        count, lower = count + add_patch(patches + count, region, axis, lower, cut, follows), cut
    return count + add_patch(patches + count, region, axis, lower, upper, follows)


cdef int cut_into_patches(
    Family* family, Layout* layout, Region* region, Patch* patches
) noexcept nogil:
    """Returns their number, which is 0 if the region is not to be done so."""
    cdef Span* spans = region.span
    cdef double lower = max(spans[0].lower, spans[1].lower)
    cdef double upper = min(spans[0].upper, spans[1].upper)
    cdef double widths[2]
    cdef int count = 0, axis, part, _part
    for axis in range(2):
        widths[axis] = (spans[axis].upper - spans[axis].lower) * layout.speed[axis]
    if pattern_of(region) or not family.shared_clock:
        axis = widths[0] == 0 or 0 < widths[1] < widths[0]
        lower, upper = spans[axis].lower, spans[axis].upper
        if not family.shared_clock:
            return add_patch(patches, region, axis, lower, upper, False)
        if splits_exact_side(region):
            return 0
        return add_patches(patches, layout, region, axis, lower, upper, False)
    # On either side of the diagonal the order of the failures is known and the terms smooth.
    cdef bint mirrored = has_like_halves(family, region)
    for axis in range(2 - mirrored):
        count += add_patches(
            patches + count, layout, region, axis, spans[axis].lower,
            min(spans[axis].upper, spans[1 - axis].lower), False,
        )
        count += add_patches(patches + count, layout, region, axis, lower, upper, True)
    for part in range(count if mirrored else 0):
        patches[part].along.stretch += math.M_LN2
    if family.joint_failures:
        axis = widths[1] < widths[0]
        for _part in range(add_patches(patches + count, layout, region, axis, lower, upper, True)):
            patches[count].other = AT
            count += 1
    return count


cdef void integrate_regions(
    Law* law, Region* regions, const int* rows, int count, Total* terms
) noexcept nogil:
    cdef Patch patches[MOST_PATCHES]
    cdef int ends[MOST_REGIONS + 1]
    cdef Layout layout
    cdef Law own
    cdef int first = 0, last = 0, at, k, row
    cdef bint done
    layout.point = NULL
    while first < count:
        ends[first] = 0
        while last < count and ends[last] <= MOST_PATCHES - MOST_PARTS:
            row, at = rows[last], ends[last]
            lay_out(&layout, law.family, point_of_node(law, row))
            last += 1
            ends[last] = at
            if not law.given:
                ends[last] += cut_into_patches(law.family, &layout, &regions[row], patches + at)
            for k in range(at, ends[last]):
                patches[k].point = layout.point
        integrate_patches(
            law.family, <Point*>NULL if law.which == NULL else law.point, law.order, law.rules,
            patches, ends[last],
        )
        for at in range(first, last):
            row, done = rows[at], ends[at] < ends[at + 1]
            for k in range(ends[at], ends[at + 1]):
                done &= patches[k].done
            if done:
                terms[row] = patches[ends[at]].term
                for k in range(ends[at] + 1, ends[at + 1]):
                    add_logs(&terms[row], &patches[k].term, law.order)
            else:
                own = law_of_node(law, row)
                integrate_region(&own, &regions[row], &terms[row])
        first = last


cdef void refine_outside(Law* law, Region* region, Total* term) noexcept nogil:
    """log(1 - F). The corners leave it an error of 1e-16, which a large cohort multiplies."""
    cdef Region inside = region[0]
    cdef LogSum total
    cdef Total claim
    if min(region.span[0].upper, region.span[1].upper) == LOG_ZERO:
        memset(term, 0, sizeof(Total))
        return
    if not term.value > -LEAST_SHARE or law.order and region.weight < 1e4:
        return
    inside.outside, inside.span[0].lower, inside.span[1].lower = False, LOG_ZERO, LOG_ZERO
    rectangle_terms(law, &inside, 1, &claim)
    clear(&total)
    total.scale, total.sums.value = 0, 1
    add_term(&total, -1, &claim, law.order)
    take_log(&total, law.order, term)
    term.value = math.log1p(-math.exp(claim.value))


cdef void rectangle_terms(Law* law, Region* regions, int count, Total* terms) noexcept nogil:
    cdef int wide[MOST_REGIONS]
    cdef int narrow[MOST_REGIONS]
    cdef int wide_count = 0, narrow_count = 0, row
    cdef Layout layout
    cdef Law own
    layout.point = NULL
    for row in range(count):
        lay_out(&layout, law.family, point_of_node(law, row))
        if suits_corners(law.family, &layout, &regions[row]):
            wide[wide_count], wide_count = row, wide_count + 1
        else:
            narrow[narrow_count], narrow_count = row, narrow_count + 1
    narrow_count += difference_corners(law, regions, wide, wide_count, terms, narrow + narrow_count)
    integrate_regions(law, regions, narrow, narrow_count, terms)
    for row in range(count):
        if regions[row].outside:
            own = law_of_node(law, row)
            refine_outside(&own, &regions[row], &terms[row])


cdef bint step_inside(Family* family, Point* point) noexcept nogil:
    """Raise each rate of 0 a little, and say whether there was one."""
    cdef double rates = 0
    cdef bint found = False
    cdef int k
    for k in range(family.size):
        rates += point.working[k] if family.coordinates[k].kind == PLAIN_RATE else 0
    for k in range(family.size):
        if family.coordinates[k].kind == PLAIN_RATE and point.working[k] == 0:
            point.working[k], found = 1e-10 * rates, True
    return found


cdef void terms_at_any_rate(Law* law, Region* regions, int count, Total* terms) noexcept nogil:
    """A term that vanishes with a rate has no logarithm at rate 0, though it has a slope there.

    The derivatives are then taken as their limit from just inside.
    """
    cdef Point inside[MOST_REGIONS]
    cdef Py_ssize_t which[MOST_REGIONS]
    cdef Total exact[MOST_REGIONS]
    cdef Law near = law_at(law.family, inside, law.order), values = law[0]
    cdef bint on_boundary = False
    cdef int row
    for row in range(1 if law.which == NULL else count):
        inside[row], which[row] = point_of_node(law, row)[0], row
        on_boundary |= step_inside(law.family, &inside[row])
    if not on_boundary:
        rectangle_terms(law, regions, count, terms)
        return
    near.which, values.order = <Py_ssize_t*>NULL if law.which == NULL else &which[0], 0
    rectangle_terms(&near, regions, count, terms)
    rectangle_terms(&values, regions, count, exact)
    for row in range(count):
        terms[row].value = exact[row].value


cdef void region_terms(Law* law, Region* regions, Py_ssize_t count, Total* terms) noexcept nogil:
    """The jet of each of any number of regions. `law.which`, if any, has a point for each."""
    cdef Law part = law[0]
    cdef Py_ssize_t first
    cdef int size
    first = 0
    while first < count:
        size = min(count - first, <Py_ssize_t>MOST_REGIONS)
        part.which = <Py_ssize_t*>NULL if law.which == NULL else law.which + first
        if law.order and law.family.joint_failures:
            terms_at_any_rate(&part, regions + first, size, terms + first)
        else:
            rectangle_terms(&part, regions + first, size, terms + first)
        first += MOST_REGIONS


cdef void region_term(Law* law, Region* region, Total* term) noexcept nogil:
    """One alone leaves most lanes idle: prefer region_terms."""
    region_terms(law, region, 1, term)


cdef void add_regions(Law* law, Region* regions, Py_ssize_t count, Total* total) noexcept nogil:
    """Their weighted sum, at one point."""
    cdef Total terms[MOST_REGIONS]
    cdef Total found = total[0]
    cdef Py_ssize_t first
    cdef int size, row
    first = 0
    while first < count:
        size = min(count - first, <Py_ssize_t>MOST_REGIONS)
        region_terms(law, regions + first, size, terms)
        for row in range(size):
            add_total(&found, regions[first + row].weight, &terms[row])
        first += MOST_REGIONS
    total[0] = found
