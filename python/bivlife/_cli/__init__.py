"""The `bivlife` command."""

import os
import signal
import sys
from collections.abc import Sequence

from bivlife import __version__
from bivlife._cli import console
from bivlife._cli.arguments import Parser
from bivlife._cli.console import Exit
from bivlife._cli.fit import add_compare, add_fit
from bivlife._cli.forecast import add_forecast
from bivlife._cli.simulate import add_sample, add_simulate
from bivlife._cli.warranty import add_warranty
from bivlife._errors import DataError, FitError
from bivlife._spelling import as_flags

_EXAMPLES = """\
bivlife fit log.csv --series 1000
bivlife sample --dataset parallel_type1 | bivlife fit - --parallel 2
bivlife fit --help
"""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and give its exit code. Without `arguments`, it is the whole process."""
    try:
        with as_flags():
            return int(_run(sys.argv[1:] if arguments is None else arguments))
    except KeyboardInterrupt:
        code = _stop(Exit.INTERRUPTED, "Interrupted.")
        if arguments is None and os.name == "posix":
            # A shell stops its script only if the child died of the signal.
            signal.signal(signal.SIGINT, signal.SIG_DFL)
            signal.raise_signal(signal.SIGINT)
        return code
    except BrokenPipeError:
        return int(Exit.PIPE_CLOSED)
    except DataError as error:
        return _stop(Exit.DATA, error)
    except FitError as error:
        return _stop(Exit.NO_FIT, error)
    except (OSError, ImportError) as error:
        return _stop(Exit.SYSTEM, error)
    except MemoryError:
        return _stop(Exit.SYSTEM, "There is not enough memory for so many pairs.")
    except ValueError as error:  # How the library refuses an argument.
        return _stop(Exit.USAGE, error)


def _run(arguments: Sequence[str]) -> int:
    parser = Parser(
        prog="bivlife",
        description="Lifetimes of two dependent components.",
        examples=_EXAMPLES,
        exit_codes=True,
    )
    parser.add_argument("--version", action="version", version=f"bivlife {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", dest="command")
    for add_command in (add_fit, add_compare, add_forecast, add_warranty, add_sample, add_simulate):
        add_command(commands)
    try:
        options, unknown = parser.parse_known_args(arguments)
        if unknown:
            commands.choices.get(options.command, parser).refuse(unknown)
    except SystemExit as stop:
        console.show([])  # The help is still in a buffer, and its pipe may be closed.
        return int(stop.code or 0)
    if options.command is None:
        parser.print_help(sys.stderr)
        return Exit.USAGE
    code: Exit = options.run(options)
    return code


def _stop(code: Exit, reason: object) -> int:
    console.tell("error", str(reason))
    return int(code)
