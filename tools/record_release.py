"""Record what the installed bivlife offers and answers, for tests/release to hold later code to.

Run it once a release, with that release's build: `python tools/record_release.py`. It writes
tests/release/<version>.json.
"""

import json
import math
import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np

import bivlife as bl

TESTS = Path(__file__).resolve().parents[1] / "tests"
sys.path.insert(0, str(TESTS))

from release.answers import PROGRAMS, Answer  # noqa: E402
from release.surface import ancestors, flags, surface  # noqa: E402


def shortened(number: float, tolerance: float) -> float | int:
    """Without the digits that lie below a twentieth of the tolerance."""
    if math.isfinite(number) and 0 < tolerance < math.inf:
        number = round(float(number), 1 - math.floor(math.log10(tolerance)))
    return int(number) if float(number).is_integer() and abs(number) < 1e15 else float(number)


def stored(answer: Answer) -> Any:
    if np.asarray(answer.value).dtype.kind == "U":
        return answer.value
    return np.vectorize(shortened, otypes=[object])(*answer).tolist()


def lines(table: dict[str, Any], depth: int) -> str:
    """JSON with one entry a line, down to `depth`."""
    if depth == 0:
        return json.dumps(table, separators=(",", ":"))
    entries = (f"{json.dumps(key)}:{lines(value, depth - 1)}" for key, value in table.items())
    return "{\n" + ",\n".join(entries) + "\n}"


def main() -> None:
    warnings.simplefilter("ignore", bl.BivlifeWarning)
    answers = {
        name: {label: stored(answer) for label, answer in program()}
        for name, program in PROGRAMS.items()
    }
    calls = surface()
    record = {"names": calls, "ancestors": ancestors(), "flags": flags(), "answers": answers}
    path = TESTS / "release" / f"{bl.__version__}.json"
    path.write_text(lines(record, 2) + "\n", encoding="utf-8")
    print(f"{path.name}: {len(calls)} names, {sum(map(len, answers.values()))} answers")


if __name__ == "__main__":
    main()
