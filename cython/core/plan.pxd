# A censoring plan for one kind of unit: each component is watched up to a limit or for a Weibull
# time, never both.
cdef struct Plan:
    double log_limit[2]
    # The log of the censoring time's scale; infinite where there is none.
    double log_scale[2]
    double shape
    bint common  # Both components have the same random time.
    double share  # Of the units.
