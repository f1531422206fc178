"""The exit codes. Scripts depend on them, so none may change its meaning."""

from enum import IntEnum


class Exit(IntEnum):
    # 1 is Python's own, for a fault in the program.
    DONE = 0
    USAGE = 2
    DATA = 3
    NO_FIT = 4
    SOME_GROUPS = 5
    SYSTEM = 6
    # What a shell reports for SIGINT and SIGPIPE.
    INTERRUPTED = 130
    PIPE_CLOSED = 141


MEANINGS = {
    Exit.DONE: "done, perhaps with warnings",
    Exit.USAGE: "a mistake in the options",
    Exit.DATA: "the data is wrong or ambiguous",
    Exit.NO_FIT: "no model could be fitted",
    Exit.SOME_GROUPS: "some groups of --by have no fit; the results are written",
    Exit.SYSTEM: "a file cannot be read or written, or a package or memory is lacking",
    Exit.INTERRUPTED: "interrupted",
    Exit.PIPE_CLOSED: "the reader of the output closed the pipe",
}
