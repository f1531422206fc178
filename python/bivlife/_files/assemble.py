"""Make Pairs of the columns, once all that the file says about censoring agrees."""

import numpy as np

from bivlife._data.frames import FLAG_LIKE_NAME
from bivlife._data.pairs import Pairs
from bivlife._errors import DataError
from bivlife._files.flags import decode_flags
from bivlife._files.header import fold
from bivlife._files.scan import FLAG_ROLES, Scan
from bivlife._types import Flags, Floats


def assemble(scan: Scan) -> Pairs:
    arrays = scan.arrays
    x_failed, y_failed = _failed(scan, "x"), _failed(scan, "y")
    optional = {role: arrays.get(role) for role in ("weights", "x_entry", "y_entry")}
    if "x" in arrays and "y" in arrays:
        return Pairs(arrays["x"], arrays["y"], x_failed, y_failed, **optional)
    x_lower, x_upper = _bounds(scan, "x", x_failed)
    y_lower, y_upper = _bounds(scan, "y", y_failed)
    return Pairs.from_intervals(x_lower, x_upper, y_lower, y_upper, **optional)


def _bounds(scan: Scan, side: str, failed: Flags) -> tuple[Floats, Floats]:
    if side in scan.arrays:
        return scan.arrays[side], np.where(failed, scan.arrays[side], np.inf)
    return scan.arrays[f"{side}_lower"], scan.arrays[f"{side}_upper"]


def _failed(scan: Scan, side: str) -> Flags:
    arrays, request = scan.arrays, scan.request
    all_flags = [arrays[role] for role in scan.flag_roles]
    # Each role that tells, with the rows that it calls failed.
    witnesses: dict[str, Flags] = {}
    if side not in arrays:
        witnesses[f"{side}_upper"] = np.isfinite(arrays[f"{side}_upper"])
    elif arrays[f"{side}_marked"].any():
        witnesses[side] = ~arrays[f"{side}_marked"]
    for role in FLAG_ROLES[side]:
        if role in arrays:
            name = scan.layout.names[scan.chosen[role]]
            with scan.locating(role):
                witnesses[role] = decode_flags(arrays[role], role, name, all_flags, request)
    if not witnesses:
        _require_no_overlooked_flags(scan, side)
        return np.ones(len(arrays[side]), bool)

    (first, failed), *others = witnesses.items()
    for role, flags in others:
        if (differs := flags != failed).any():
            row = int(differs.argmax())
            says, other_says = ("failed", "censored") if flags[row] else ("censored", "failed")
            raise DataError(
                f"{scan.place(row, role)}: the flag says {says}, but column "
                f"{scan.layout.names[scan.chosen[first]]!r} says {other_says}. Correct one, or "
                f"ignore the flags with {request.option(f'{side}_event', None)}."
            )
    return failed


def _require_no_overlooked_flags(scan: Scan, side: str) -> None:
    """Before taking every unit as failed, ask about any column that may say otherwise."""
    layout, request = scan.layout, scan.request
    if not request.open(*FLAG_ROLES[side]):
        return
    suspects = [
        column
        for column in scan.unused_columns()
        if scan.flag_like.get(column) or FLAG_LIKE_NAME.search(fold(layout.names[column]))
    ]
    # A column that was named for the other component may be the status of the whole unit.
    suspects += [
        scan.chosen[role]
        for role in scan.flag_roles
        if request.named(role) and not fold(layout.names[scan.chosen[role]]).startswith(role[0])
    ]
    if suspects:
        name = layout.names[suspects[0]]
        advice = (
            request.flag_options(side, name)
            if name
            else f"Give it a name, or ignore it with {request.option(f'{side}_event', None)}."
        )
        place = layout.place(layout.header_line, suspects[0])
        raise DataError(f"{place} may hold censoring flags for {side}. {advice}")
