"""Feed Fit.from_json altered files for a while: python tools/fuzz_json.py [SECONDS] [SEED]

It must raise DataError, or give a fit that can be printed, questioned and saved again. Most
alterations get a valid checksum, so that they reach the checks behind it.
"""

import json
import random
import sys
import time
import warnings
from pathlib import Path

import bivlife as bl
from bivlife._results.saving import _checksum

SAVED = [path.read_text() for path in Path(__file__).parents[1].glob("tests/saving/*/*.json")]
ODD = [None, True, 0, -1, 2, 0.5, 1e308, -1e308, 5e-324, 10**400, "", "1", "Downton", [], [[]], {}]
# What makes version 2 name another model than its numbers belong to.
ODD += ["Joe", "Freund", "lognormal", "cdf", "scale", ["shape"], ["weibull", "loglogistic"]]


def alter(node, rng):
    """Replace, remove or repeat one entry somewhere below `node`."""
    key = rng.choice(list(node) if isinstance(node, dict) else range(len(node)))
    if isinstance(node[key], dict | list) and node[key] and rng.random() < 0.8:
        alter(node[key], rng)
    elif rng.random() < 0.2:
        del node[key]
    else:
        node[key] = rng.choice([*ODD, [node[key]] * 2])


def altered_text(rng):
    text = rng.choice(SAVED)
    if rng.random() < 0.2:
        cut = rng.randrange(len(text))
        return text[:cut] + rng.choice('"{}[],:-e0\0\ud800') + text[cut + rng.randrange(3) :]
    document = json.loads(text)
    alter(document, rng)
    return json.dumps(document | {"checksum": _checksum(document)})


def main(seconds=60, seed=0):
    rng, deadline, tried, opened = random.Random(seed), time.monotonic() + seconds, 0, 0
    warnings.simplefilter("ignore")
    while time.monotonic() < deadline:
        text, tried = altered_text(rng), tried + 1
        try:
            fit = bl.Fit.from_json(text)
        except bl.DataError:
            continue
        except Exception as error:
            error.add_note(text)
            raise
        opened += 1
        str(fit), fit.parallel_reliability(1)
        assert bl.Fit.from_json(fit.to_json()).shared == fit.shared, text
    print(f"{tried:,} files, of which {opened:,} opened and the rest raised DataError")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
