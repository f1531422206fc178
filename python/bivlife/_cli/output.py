"""Where a command's results go, and in what form."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import PurePath

from bivlife._cli import console
from bivlife._cli.arguments import Group, Options, Parser
from bivlife._cli.destination import destinations
from bivlife._cli.formats import Record, to_csv, to_json
from bivlife._cli.notes import Notes


def add_output(parser: Parser, *, of_fit: bool = False) -> None:
    group = parser.add_argument_group("output")
    forms = group.add_mutually_exclusive_group()
    for form, purpose in (("json", "JSON, for programs"), ("csv", "CSV, for spreadsheets")):
        forms.add_argument(f"--{form}", action="store_const", dest="form", const=form, help=purpose)
    add_output_file(group, "; a name in .json or .csv sets the form")
    if of_fit:
        group.add_argument("--report", metavar="FILE", help="also write an HTML report with plots")
        group.add_argument("--save", metavar="FILE", help="also save the fit, for Fit.from_json")


def add_output_file(group: Group, remark: str = "") -> None:
    purpose = f"write to FILE, not to standard output{remark}"
    group.add_argument("-o", "--output", default="-", metavar="FILE", help=purpose)


class Output:
    """Made before the work, which is when it finds fault with a path."""

    def __init__(self, options: Options, *inputs: str | None) -> None:
        names = {option: getattr(options, option, None) for option in ("report", "save")}
        names["output"] = None if options.output == "-" else options.output
        given = {option: name for option, name in names.items() if name is not None}
        self._files = destinations(given, list(filter(None, inputs)))
        self._command = options.command
        self._form = getattr(options, "form", None) or PurePath(options.output).suffix[1:].lower()
        if self._form in ("xlsx", "xls", "parquet", "html", "pdf"):
            remedy = "Use --report" if self._form in ("html", "pdf") else "Name a .csv file"
            raise ValueError(f"--output does not write {self._form} files. {remedy}.")
        self.notes = Notes()

    def also(self, option: str, content: Callable[[], str]) -> None:
        """Write the file that `option` names, if it names one."""
        if option in self._files:
            with self.notes.collecting():
                self._files[option].write([content()])

    def result(
        self,
        text: Callable[[], str],
        document: Callable[[], Record],
        rows: Callable[[], Sequence[Record]],
    ) -> None:
        """Only the form that was asked for is made. Call it last: a pipe may close."""
        if self._form == "json":
            self.write([to_json(self._command, document(), list(self.notes))])
        elif self._form == "csv":
            self.write([to_csv(rows())])
        else:
            self.write([text(), "\n"], for_programs=False)

    def write(self, pieces: Iterable[str], *, for_programs: bool = True) -> None:
        if "output" in self._files:
            self._files["output"].write(pieces)
        else:
            console.show(pieces, for_programs=for_programs)
