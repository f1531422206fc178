"""Warranty data: a file of claims, and the cohorts of units without one."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from bivlife._cli import source
from bivlife._cli.arguments import Group, Options, add, whole
from bivlife._cli.console import Notes
from bivlife._data.pairs import Pairs
from bivlife._durations import DAY, length_of
from bivlife._errors import DataError
from bivlife._tables.lives import past_cutoff
from bivlife._tables.request import SALES_ROLES
from bivlife._tables.table import Table
from bivlife._types import Floats, Indices

_COHORT_COLUMNS = ("unclaimed", "x_limit", "y_limit")
_SALES_DATES = ("sales_date", "date", "date sold", "sale date", "sold on", "start", "month")
_SALES_QUANTITIES = ("sales_quantity", "quantity", "qty", "units sold", "units", "count")


def add_fleet(group: Group) -> None:
    fleet = group.add_mutually_exclusive_group()
    purpose = "how many units were sold, if all have reached the end of the warranty"
    add(fleet, "--sold N", purpose, whole(1))
    add(fleet, "--unclaimed N", "the same, less those with a claim", whole(0))
    add(
        fleet,
        "--cohorts FILE",
        "for units of different ages: a row for each cohort, with the columns unclaimed, x_limit "
        "and y_limit (the limits that it has reached)",
    )
    add(
        fleet,
        "--sales FILE",
        "all sales, as dates and quantities or a row a unit; the claims then have dates, and need "
        "--start, --unit and --as-of",
    )
    add(group, "--cohorts-sheet NAME", "the sheet of the cohorts")
    add(group, "--sales-sheet NAME", "the sheet of the sales")
    add(group, "--sales-date COLUMN", "their dates, unless the column is called date or as --start")
    add(group, "--sales-quantity COLUMN", "their quantities, unless it is called quantity")


def read_claims(options: Options, notes: Notes) -> tuple[Pairs, tuple[str, str]]:
    """The data, and the names of its two scales."""
    if options.file == "-" and "-" in (options.cohorts, options.sales):
        raise ValueError("Standard input can give the claims or the fleet, but not both.")
    if options.sales is not None and None in (options.as_of, options.unit):
        raise ValueError("--sales needs the cut-off date as --as-of, and the --unit of age.")
    table = source.read_pairs(options, notes, holds="claims")
    units = table.pairs
    with source.naming(options.file):
        _require_plain_claims(table, options)
    if options.cohorts is not None:
        fleet = source.read_file(
            options.cohorts, options, notes, numbers=_COHORT_COLUMNS, sheet=options.cohorts_sheet
        )
        _note_wider_cohorts(fleet.numbers, options.warranty, notes)
        with _about(options.cohorts, fleet, _COHORT_COLUMNS):
            data = _joined(table, options.file, fleet.numbers)
    else:
        if options.sales is not None:
            ages, counts = _from_sales(table, options, notes)
        elif options.sold is None and options.unclaimed is None:
            ages, counts = _from_rows(table, notes)
        else:
            ages, counts = np.array([np.inf]), np.array([_unclaimed(options, units)])
        # A unit with a claim is in no count, but shows that its age has been reached.
        if (oldest := units.x_upper[units.x_event].max()) > ages.max():
            ages, counts = np.append(ages, oldest), np.append(counts, 0)
        x_limit, y_limit = options.warranty
        limits, cohort = np.unique(np.minimum(ages, x_limit), return_inverse=True)
        cohorts = {"unclaimed": np.bincount(cohort, counts), "x_limit": limits, "y_limit": y_limit}
        data = _joined(table, options.file, cohorts)
    return data, (table.names[0] if table.start is None else options.unit, table.names[1])


def _joined(table: Table[Pairs], file: str, cohorts: dict[str, Any]) -> Pairs:
    rows = np.flatnonzero(table.pairs.x_event)
    claims = table.pairs[rows]
    with _about(file, table, ("x", "y"), rows):
        data = Pairs.from_claims(
            claims.x, claims.y, x_upper=claims.x_upper, y_upper=claims.y_upper, **cohorts
        )
    weights = np.concatenate([claims._units, data._units[len(claims) :]])
    return data._with(weights=weights)


@contextmanager
def _about(
    file: str, table: Table[Pairs], columns: tuple[str, ...], rows: Indices | None = None
) -> Iterator[None]:
    """An error in one of `columns` gets the name of `file` and the line."""
    try:
        yield
    except DataError as error:
        if error.column not in (*columns, None) or error.__cause__:
            raise
        with source.naming(file), table.naming_lines(rows):
            raise


def _require_plain_claims(table: Table[Pairs], options: Options) -> None:
    units = table.pairs
    if units._truncated:
        raise DataError("Claims have no late entry. For such data, use bivlife fit --warranty.")
    advice = "A claim needs its usage, and a unit without one has x censored."
    table.reject(units.x_event & ~units.y_event, "y", f"y is censored, but x is not. {advice}")
    if not units.x_event.any():
        raise DataError("There is no claim, so there is nothing to fit. Check the flags and dates.")
    given = [name for name in ("sold", "unclaimed", "cohorts") if vars(options)[name] is not None]
    if options.sales is not None:
        if table.start is None or np.ndim(table.as_of):
            raise DataError("With --sales, name the date sold with --start, and give one --as-of.")
        problem = "the claim has no date. Fill it in; --sales counts the units without a claim."
        table.reject(np.isnan(table.numbers.get("x", 0)) & _has_usage(table), "x", problem)
    elif given:
        late = False if table.as_of is None else past_cutoff(table.numbers.get("x", 0), table.as_of)
        table.reject(
            ~units.x_event & ~np.asarray(late),
            "x",
            f"x is censored. If the file lists every unit, leave out --{given[0]}; if not, list "
            "only the claims.",
        )
    elif units.x_event.all():
        raise ValueError(
            "The file has only claims. Count the other units with one of --sold --unclaimed "
            "--cohorts --sales, or list them with a flag of 0 in x_event."
        )


def _has_usage(table: Table[Pairs]) -> Any:
    return ~np.isnan(table.numbers.get("y", np.nan))


def _unclaimed(options: Options, units: Pairs) -> float:
    if options.sold is None:
        return float(options.unclaimed + units._count(~units.x_event))
    if options.sold < (claims := units._count(units.x_event)):
        raise DataError(
            f"There are {claims:,.12g} claims, but only {options.sold:,} units were "
            "--sold. List each unit's first claim only."
        )
    return float(options.sold - claims)


def _from_rows(table: Table[Pairs], notes: Notes) -> tuple[Floats, Floats]:
    """The ages and counts of the units that the file lists without a claim."""
    units = table.pairs
    if table.as_of is None and np.any(_has_usage(table) & ~units.x_event):
        notes.add(
            "The usage of units without a claim is not used: each counts as having had no claim "
            "within its age and the warranty's limit on usage."
        )
    return units.x[~units.x_event], units._units[~units.x_event]


def _from_sales(claims: Table[Pairs], options: Options, notes: Notes) -> tuple[Floats, Floats]:
    """The age of each date's sales at the cut-off, and how many of them have had no claim."""
    sales = source.read_file(
        options.sales,
        options,
        notes,
        holds="sales",
        sheet=options.sales_sheet,
        aliases={
            "sales_date": [*filter(None, [options.start, options.x_start]), *_SALES_DATES],
            "sales_quantity": _SALES_QUANTITIES,
        },
        **source.columns_of(options, SALES_ROLES),
    )
    dates, as_of = sales.numbers["sales_date"], claims.as_of
    assert isinstance(as_of, float)
    quantities = sales.numbers.get("sales_quantity", np.ones(len(dates)))
    with source.naming(options.sales):
        problem = (
            "the quantity is negative or infinite. Subtract returns from the sales of their date."
        )
        sales.reject((quantities < 0) | np.isinf(quantities), "sales_quantity", problem)
    claimed, sold_on = claims.pairs.x_event, claims.start
    # Sales that all fall on a month's first day are whole months, unless the claims' do so too.
    by_month = (_month(dates) == dates).all() and (_month(sold_on) != sold_on)[claimed].any()
    periods, period = np.unique(dates // DAY * DAY, return_inverse=True)
    keys = _month(sold_on) if by_month else sold_on // DAY * DAY
    which = np.minimum(np.searchsorted(periods, keys), len(periods) - 1)
    left = np.bincount(period, quantities).astype(float)
    left -= np.bincount(which, claims.pairs._units * claimed, len(periods))
    with source.naming(options.file):
        problem = "the sales have nothing on this date. Give both files the same dates sold."
        claims.reject(claimed & (periods[which] != keys), "start", problem)
        problem = (
            "there are more claims than sales of this date. List each unit's first claim only."
        )
        claims.reject(claimed & (left[which] < 0), "start", problem)
    if (later := past_cutoff(periods, as_of)).any():
        notes.add(f"{left[later].sum():,.12g} units were sold after --as-of, and are left out.")
    starts, counts = periods[~later], left[~later]
    if by_month:
        notes.add("The sales are taken as whole months, each sold at its middle.")
        starts = (starts + np.minimum(_month(starts + 31 * DAY) - DAY, as_of)) / 2
    return np.maximum(as_of - starts, 0) / length_of(options.unit), counts


def _month(dates: Floats) -> Floats:
    """The start of each date's month."""
    return dates.astype(np.int64).astype("M8[us]").astype("M8[M]").astype("M8[us]").astype(float)


def _note_wider_cohorts(cohorts: dict[str, Floats], warranty: list[float], notes: Notes) -> None:
    for name, limit in zip(("x_limit", "y_limit"), warranty, strict=True):
        if (most := cohorts[name].max()) > limit:
            notes.add(
                f"A cohort has {name} {most:g}, beyond the warranty's {limit:g}. That is right "
                "only if its claims were recorded so far; if not, give it the warranty's limit."
            )
