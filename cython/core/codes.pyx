"""Gives Python the enumerations of codes.pxd."""

# The term of a pair is that of PATTERNS[x failed][y failed].
PATTERNS = (NONE_FAILED, Y_FAILED), (X_FAILED, BOTH_FAILED)
