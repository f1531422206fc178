"""The values of the covariates at which a regression is asked."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from bivlife._data.covariates import Covariates, checked, named_columns
from bivlife._data.pairs import Pairs
from bivlife._errors import DataError
from bivlife._tables.factors import Covariate
from bivlife._text import suggestion


def conditions_of(
    variables: Sequence[str], table: Any, values: Mapping[str, Any]
) -> tuple[Covariates, tuple[int, ...]]:
    """Flat rows of `variables`, and their shape. `values` come before the table's columns."""
    table = table.covariates if isinstance(table, Pairs) else table
    if hasattr(table, "iloc") and table.ndim == 1:  # One row of a frame.
        table = table.to_dict()
    columns = named_columns({} if table is None else table)
    spellings = {name: [name] for name in variables}
    for name in variables:
        if name.endswith(("_x", "_y")) and name[:-2] not in variables:
            spellings[name].append(name[:-2])
    known = [each for names in spellings.values() for each in names]
    needed = ", ".join(variables) or "none"
    for name in values:
        if name not in known:
            raise DataError(
                f"{name!r} is not a covariate of this fit, which has {needed}."
                + suggestion(name, known)
            )
    found, absent = {}, []
    for name, names in spellings.items():
        given = [(each, part[each]) for part in (values, columns) for each in names if each in part]
        if given:
            found[name] = checked(*given[0])
        else:
            absent.append(name)
    if absent:
        raise DataError(
            f"There is no value for {', '.join(absent)}. Give one for each of {needed}."
        )

    shapes = {name: each.values.shape for name, each in found.items()}
    if isinstance(table, Covariates):
        shapes["the table"] = (table.rows,)
    elif columns and not isinstance(table, Mapping):
        shapes["the table"] = (len(table),)
    try:
        shape = np.broadcast_shapes(*shapes.values())
    except ValueError:
        sizes = ", ".join(f"{name} {each}" for name, each in shapes.items() if each)
        raise DataError(f"Unequal lengths: {sizes}. Give each one value, or one a row.") from None
    if 0 in shape:
        raise DataError("The conditions have no rows. Give at least one.")
    flat = {
        name: Covariate(np.broadcast_to(each.values, shape).ravel(), each.levels)
        for name, each in found.items()
    }
    return Covariates(flat, int(np.prod(shape))), shape
