"""Translate the Cython sources that have changed, for CMakeLists.txt.

One process does them all, as starting Cython takes three times as long as translating a module.
"""

import gc
import sys
from pathlib import Path

from Cython.Compiler import Main

DIRECTIVES = dict.fromkeys(
    ["boundscheck", "wraparound", "initializedcheck", "auto_pickle", "binding"], False
) | {"cdivision": True}


def is_current(source: Path) -> bool:
    output, listing = source.with_suffix(".cpp"), source.with_suffix(".cpp.dep")
    if not (output.exists() and listing.exists()):
        return False
    lines = listing.read_text(encoding="utf-8").splitlines()[1:]
    inputs = [Path(line.removesuffix("\\").strip().replace("\\ ", " ")) for line in lines]
    made = output.stat().st_mtime_ns
    return all(
        path.exists() and path.stat().st_mtime_ns < made for path in [Path(__file__), *inputs]
    )


def main(sources: list[str]) -> int:
    # Cython's trees all stay alive until a module is done, so collecting before then is in vain.
    gc.disable()
    for source in (each for each in sources if not is_current(Path(each))):
        settings = {"cplus": True, "language_level": 3, "depfile": True}
        if Main.compile(source, compiler_directives=dict(DIRECTIVES), **settings).num_errors:
            Path(source).with_suffix(".cpp").unlink(missing_ok=True)
            return 1
        gc.collect(0)
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
