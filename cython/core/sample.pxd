# The data: as the user's columns, and prepared for passes of a likelihood.

# A sample has one group of rows for each pattern at each of these offsets, and one of entry times.
cdef enum:
    UNSEEN = 4  # The censored component may have failed first, unwatched.
    STAND_INS = 8  # Rough exact rows in place of regions, for start values alone.
    ENTRIES = 12
    GROUPS = 13


# The user's arrays. All after y_event may be NULL.
cdef struct Columns:
    const double* x
    const double* y
    const unsigned char* x_event
    const unsigned char* y_event
    const double* weight
    const double* x_entry
    const double* y_entry
    const double* x_upper
    const double* y_upper
    const unsigned char* unclaimed

cdef struct Rows:
    double* log_x
    double* log_y
    double* weight
    Py_ssize_t count

# A log time known to lie in (lower, upper], or exactly where the two are equal.
cdef struct Span:
    double lower
    double upper
    # The log of the true width over upper - lower, which rounding spoils when they are close.
    double stretch

cdef struct Region:
    Span span[2]
    double weight
    # The pair lies outside (0, upper] x (0, upper], as a unit without a claim does.
    bint outside

# Weighted counts and sums over the rows of a sample. Arrays of two are for X and for Y.
cdef struct Tally:
    double failures[2]
    # Sums over the failures of log time less `origin`, and of its square.
    double origin[2]
    double log_sum[2]
    double log_squares[2]
    double earliest_failure[2]
    double latest[2]
    # D1 to D5: X first, Y first, both at once, X second, Y second.
    double counts[5]
    double both_failed
    double later[2]  # Rows where this component's recorded time is the greater.
    double first_log_sum  # Over the failures that count in D1, D2 and D3.
    double tie_log_sum

# Sums of t^shape times 1, log t and (log t)^2, for t = x, y, max(x, y) and min(x, y).
cdef struct PowerSums:
    double shape[2]
    double centre[2]
    double sums[4][3]

cdef struct Sample:
    Rows groups[GROUPS]
    Region* regions
    Py_ssize_t region_count
    Tally exact  # Without the stand-ins.
    Tally tally
    # Turns densities in log time into densities in time.
    double log_jacobian
    PowerSums remembered
    bint rough  # Its integrals get rough rules, while a search looks for its start.


cdef inline bint has_entries(Columns* columns) noexcept nogil:
    return columns.x_entry != NULL or columns.y_entry != NULL


cdef inline bint is_exact(Span* span) noexcept nogil:
    return span.lower == span.upper


cdef inline int pattern_of(Region* region) noexcept nogil:
    return is_exact(&region.span[0]) + 2 * is_exact(&region.span[1])


cdef inline double failures_of(Sample* sample) noexcept nogil:
    return sample.tally.failures[0] + sample.tally.failures[1]
