"""One table gives the same pairs in every format and library, wide or long."""

from datetime import date, timedelta

import numpy as np
import pytest
from numpy.testing import assert_array_equal

SIDES = {"x": "left", "y": "right"}
AS_OF = date(2024, 6, 30)


def draw(rng, form):
    """The columns of each side by part, the options, and the ends that are meant."""
    n = int(rng.integers(3, 40))
    parts, meant, options = {}, {}, {}
    flag, words = [
        ("event", (0, 1)),
        ("event", (False, True)),
        ("censored", ("yes", "no")),
        ("status", ("S", "F")),
    ][rng.integers(4)]
    starts = [date(2020, 1, 1) + timedelta(int(days)) for days in rng.integers(0, 500, n)]
    late = form == "times" and rng.random() < 0.5
    for side in "xy":
        days, failed = rng.integers(2, 900, n), rng.random(n) < 0.6
        flags = {flag: [words[int(each)] for each in failed]}
        lower = days / 10 if form in ("times", "marks") else days
        upper = np.where(failed, lower, np.inf)
        if form == "times":
            parts[side] = {"": lower.tolist(), **flags}
        elif form == "marks":
            parts[side] = {"": [f"{t}{'+' * (not f)}" for t, f in zip(lower, failed, strict=True)]}
        elif form == "durations":
            parts[side] = {"": [timedelta(hours=int(each)) for each in days], **flags}
            options = {"unit": "hours"}
        elif form == "dates":
            ends = [start + timedelta(int(d)) for start, d in zip(starts, days, strict=True)]
            parts[side] = {"": [end if f else None for end, f in zip(ends, failed, strict=True)]}
            lower = np.where(failed, days, [(AS_OF - start).days for start in starts])
            options = {"unit": "days", "as_of": AS_OF}
        else:
            upper, lower = upper + 5, np.where(failed & (rng.random(n) < 0.3), 0, days)
            parts[side] = {
                "lower": [int(each) or None for each in lower],
                "upper": [None if each == np.inf else each for each in upper.tolist()],
            }
        meant |= {f"{side}_lower": lower, f"{side}_upper": upper}
        if late:
            meant[f"{side}_entry"] = parts[side]["entry"] = (days // 20).tolist()
    shared = {"start": starts} if form == "dates" else {}
    if rng.random() < 0.5:
        meant["weights"] = shared["weights"] = rng.integers(1, 50, n).tolist()
    shared["site"] = rng.choice(["Köln", "Lyon, east"], n).tolist()
    return parts, shared, options, meant


def wide(parts, shared, rng):
    columns = {f"{s}_{part}".strip("_"): v for s in parts for part, v in parts[s].items()} | shared
    return {str(name): columns[name] for name in rng.permutation(list(columns))}


def long(parts, shared, rng):
    n = len(shared["site"])
    rows = [
        {"id": f"u{n - unit}", "component": SIDES[side]}
        | {part or "time": values[unit] for part, values in (parts[side] | shared).items()}
        for unit in range(n)
        for side in rng.permutation(list(SIDES))
    ]
    # Each unit's second row goes anywhere after all the first ones.
    rows = rows[::2] + [rows[1::2][at] for at in rng.permutation(n)]
    return {name: [row[name] for row in rows] for name in rows[0]}


@pytest.mark.parametrize("form", ["times", "marks", "durations", "dates", "intervals"])
@pytest.mark.parametrize("seed", range(8))
def test_one_table_gives_the_same_pairs_every_way(ways, form, seed):
    rng = np.random.default_rng([seed, len(form)])
    parts, shared, options, meant = draw(rng, form)
    for shape, named in ((wide, {}), (long, {"id": "id", "component": "component"})):
        columns = shape(parts, shared, rng)
        for name, way in ways.items():
            pairs = way(columns, **options, **named)
            for column in ("x_lower", "x_upper", "y_lower", "y_upper", "weights", "x_entry"):
                assert_array_equal(getattr(pairs, column), meant.get(column), f"{name} {column}")
