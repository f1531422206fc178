"""Feed damaged files to the reader: python tools/fuzz_read.py [--seconds 60] [--seed 0].

A finding is any exception but DataError, a warning but DataWarning, a slow read, or a text file
whose pairs depend on which of the two parsers read it. Each is saved in a temporary folder.
"""

import argparse
import faulthandler
import io
import random
import tempfile
import time
import warnings
import zipfile
from collections import Counter
from pathlib import Path
from unittest.mock import patch

import openpyxl
import pyarrow
import pyarrow.parquet

from bivlife import DataError, DataWarning
from bivlife._files import read_table, text

TEXTS = [
    "x,y,x_event,y_event,site\n1.5,20,1,0,a\n2.25,30,0,1,b\n3,4.5,1,1,c\n4,1e3,0,0,d\n",
    'Rig 4\n\nSite;X;Y\n"a;b";1,5+;1.200,5\n"c\nd";2,25;30*\ne;7;8\n"f";9,5;10\n',
    "x\ty\tx status\ty censored\tsite\r\n1.5\t2\tF\tno\ta\r\n3\t4\tS\tyes\tb\r\n5\t6\tF\tno\tc\r\n",
    "x_lower,x_upper,y,weights,y_entry,site\n0,2,3,1,0,a\n2,inf,5+,4,1,b\n1,1,2,2,1,c\n",
    "id,component,time,event,site\n1,a,1.5,1,s\n1,b,2,0,s\n2,b,3,1,t\n2,a,4.5,1,t\n",
    "start,x,y,site\n2024-01-01,13/02/2024,5 Mar 2024,a\n2024-01-02 10:30,2024-02-02,3/3/24,b\n",
    "x,y,site\n36:30,1 days 02:00:00+,a\n0:45:10,P1DT2H,b\n",
    "x,y,load_x,load_y,site\n1.5,2,-1e3,7,007\n3,4,0.25,8,12\n5,6,2,9,A7\n",
    "x;y;load;site\n1,5;2;1.200,5;TRUE\n3;4;-7;FALSE\n",
    "id,component,time,load,site\n1,a,1.5,1,s\n1,b,2,2.5,s\n2,b,3,1,t\n2,a,4.5,1,t\n",
]
SCRAPS = [
    *(bytes([byte]) for byte in b'"\n\r\t ,;|.+*-_e019xFS#<>\0\x1a\x1c\x85\xff'),
    *(
        word.encode()
        for word in ("inf", "nan", "1e999", "9" * 400, "0x1", "\u00a0", "\ufeff", '""')
    ),
]
COVARIATES = [None, ["site"], ["y", "site"]] * 3 + [["site", "load"], ["grade"]]
SLOW_SECONDS = 5
HUNG_SECONDS = 60


def mutate(content: bytes, rng: random.Random) -> bytes:
    changed = bytearray(content)
    for _ in range(rng.choice((1, 1, 2, 4))):
        start, source = rng.randrange(len(changed) + 1), rng.randrange(len(changed) + 1)
        scrap = rng.choice((b"", rng.randbytes(1), changed[source : source + 12], *SCRAPS))
        changed[start : start + rng.choice((0, 1, len(scrap), 6))] = scrap
    return bytes(changed)


def mutate_inside(workbook: bytes, rng: random.Random) -> bytes:
    """Damage the XML, which a change to the archive's bytes hardly ever reaches."""
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook)) as old, zipfile.ZipFile(result, "w") as new:
        target = rng.choice(old.namelist() + ["xl/worksheets/sheet1.xml"] * 10)
        for name in old.namelist():
            new.writestr(name, mutate(old.read(name), rng) if name == target else old.read(name))
    return result.getvalue()


def binary_samples() -> tuple[bytes, bytes]:
    columns = {"x": [1.5, 2], "y": ["3+", "4"], "x_event": [True, False], "site": ["a", "b"]}
    columns["load"] = [-1, 2.5]
    workbook, parquet = io.BytesIO(), io.BytesIO()
    book = openpyxl.Workbook()
    for row in (list(columns), *zip(*columns.values(), strict=True)):
        book.active.append(row)
    book.save(workbook)
    columns["grade"] = pyarrow.array(["low", "high"]).dictionary_encode()
    pyarrow.parquet.write_table(pyarrow.table(columns), parquet)
    return workbook.getvalue(), parquet.getvalue()


def outcome(content: bytes, options: dict[str, object]) -> list[object] | None:
    try:
        table = read_table(io.BytesIO(content), **options, unit="days")
    except DataError as error:
        str(error).encode()
        return None
    arrays = (table.pairs.x, table.pairs.y, table.pairs.x_upper, table.pairs.y_upper, table.labels)
    covariates = {name: column.tolist() for name, column in table.pairs.covariates.items()}
    if any(len(column) != len(table.pairs) for column in covariates.values()):
        raise AssertionError("a covariate has lost or gained a row")
    return [array.tolist() for array in arrays if array is not None] + [covariates]


def check(content: bytes, is_text: bool, rng: random.Random) -> str:
    started = time.monotonic()
    options = {
        "by": rng.choice((None, "site")),
        "decimal": rng.choice((None, None, ".", ",")),
        "covariates": rng.choice(COVARIATES),
    }
    whole = outcome(content, options)
    if is_text:
        with patch.object(text, "_BLOCK_SIZE", 1):
            by_line = outcome(content, options)
        # Tiny blocks give less evidence of the decimal mark, so they alone may be refused.
        if by_line is not None and by_line != whole:
            raise AssertionError(f"the parsers differ: {whole} and {by_line}")
    if time.monotonic() - started > SLOW_SECONDS:
        raise TimeoutError("a slow read")
    return "refused" if whole is None else "read"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    rng = random.Random(arguments.seed)
    workbook, parquet = binary_samples()
    makers = [
        ("csv", lambda: mutate(rng.choice(TEXTS).encode(), rng)),
        ("csv", lambda: mutate(rng.choice(TEXTS).encode("utf-16"), rng)),
        ("xlsx", lambda: mutate(workbook, rng)),
        ("xlsx", lambda: mutate_inside(workbook, rng)),
        ("parquet", lambda: mutate(parquet, rng)),
    ]
    warnings.simplefilter("error")
    warnings.simplefilter("ignore", DataWarning)
    counts, folder = Counter(), None
    deadline = time.monotonic() + arguments.seconds
    while time.monotonic() < deadline:
        faulthandler.dump_traceback_later(HUNG_SECONDS, exit=True)
        [(suffix, make)] = rng.choices(makers, weights=(12, 1, 1, 2, 4))
        content = make()
        try:
            counts[check(content, suffix == "csv", rng)] += 1
        except Exception as error:
            counts["findings"] += 1
            folder = folder or Path(tempfile.mkdtemp(prefix="fuzz_read_"))
            path = folder / f"{counts['findings']}.{suffix}"
            path.write_bytes(content)
            print(f"{path}: {error!r:.200}")
    print(dict(counts))
    return int(counts["findings"] > 0)


if __name__ == "__main__":
    raise SystemExit(main())
