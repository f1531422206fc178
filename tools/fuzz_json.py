"""Feed Fit.from_json altered files for a while: python tools/fuzz_json.py [SECONDS] [SEED]

It must raise DataError, or give a fit that can be printed, questioned and saved again. Most
alterations get a valid checksum, so that they reach the checks behind it.
"""

import json
import random
import sys
import time
import warnings
from contextlib import suppress
from pathlib import Path

import bivlife as bl
from bivlife._model.regression import RegressionModel
from bivlife._results.results import fitted_of
from bivlife._results.saving import _checksum

SAVED = [path.read_text() for path in Path(__file__).parents[1].glob("tests/saving/*/*.json")]
ODD = [None, True, 0, -1, 2, 0.5, 1e308, -1e308, 5e-324, 10**400, "", "1", "Downton", [], [[]], {}]
# What makes version 2 name another model than its numbers belong to.
ODD += ["Joe", "Freund", "lognormal", "cdf", "scale", ["shape"], ["weibull", "loglogistic"]]
# And what makes a regression's design disagree with itself.
ODD += ["both:load", "log(load)", "C(site)", "site * load", "`", ["A", "A"], [2, 1], {"both": "x"}]


def regressions():
    """Each kind of term, with two margins and with one clock, saved with and without data."""
    pumps = bl.datasets.load("pump_life_test")[::3]
    temp_c, site = pumps.covariates.values()
    table = {"temp_c": temp_c, "site": site, "load_x": 1 + pumps.x % 3, "load_y": 1 + pumps.y % 3}
    data = bl.Pairs(pumps.x, pumps.y, pumps.x_event, pumps.y_event, covariates=table)
    twins, held = bl.FrankEstimator(shared="shape"), {"x:sqrt(load)": 0.1}
    for model in (
        bl.Regression(twins, both="arrhenius(temp_c) * site + log(load)", dependence="site"),
        bl.Regression(bl.FreundEstimator(), both="C(temp_c)", x="sqrt(load)", fixed=held),
    ):
        fit = model.fit(data)
        yield from (fit.to_json(data=with_data) for with_data in (True, False))


def question(fit):
    """Under the least value or the first level of each covariate that the file names."""
    if not isinstance(model := fitted_of(fit).model, RegressionModel):
        return fit.parallel_reliability(1)
    design = model.design
    at = {name: ends[0] for name, ends in design._ranges.items()}
    at |= {atom.variable: levels[0] for (_, atom), levels in design._levels.items()}
    with suppress(bl.DataError):  # An altered range may lie where a term has no value.
        return fit.at(**at).parallel_reliability(1)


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
    SAVED.extend([*regressions()] * 4)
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
        str(fit), question(fit)
        assert bl.Fit.from_json(fit.to_json()).shared == fit.shared, text
    print(f"{tried:,} files, of which {opened:,} opened and the rest raised DataError")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
