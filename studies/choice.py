"""How often compare finds the true family, and the size and power of goodness_of_fit.

    python studies/choice.py {ranking,margins,size,power} [--samples N] [--n 200] [MODEL ...]

Each family is the truth in turn, a dependent one with Kendall's tau near 0.4. The censored samples
lose about a quarter of each component's failures, and no fit is told the scheme.
"""

import argparse
import warnings

import numpy as np

import bivlife as bl
from bivlife._families import ESTIMATORS
from bivlife._model.model import MARGINS as MARGIN_KINDS

MARGINS = 1.5, 1, 2, 1.3
TRUTHS = {
    "marshall-olkin": bl.MarshallOlkin(0.7, 0.5, 0.8, 1.5),
    "downton": bl.Downton(*MARGINS, 0.65),
    "load-sharing": bl.LoadSharing(1.5, 1, 2.5),
    "freund": bl.Freund(0.8, 0.5, 2.1, 1.7, 1.5),
    "clayton": bl.Clayton(*MARGINS, 4 / 3),
    "gumbel": bl.Gumbel(*MARGINS, 5 / 3),
    "frank": bl.Frank(*MARGINS, 4.16),
    "independent": bl.Independent(*MARGINS),
}
# With these numbers of replicates a p-value can be exactly 0.05.
SIZE_REPLICATES, POWER_REPLICATES = 39, 99


def schemes(truth):
    x, y = truth.marginal_x, truth.marginal_y
    x_rate, y_rate = 0.3 / x.mean(), 0.3 / y.mean()
    return {
        "common": bl.RandomCensoring.common((x_rate + y_rate) / 2),
        "separate": bl.RandomCensoring(x_rate, y_rate),
        "type I": bl.TypeI(x.ppf(0.7), y.ppf(0.8)),
    }


def draw(truth, censoring, options):
    batch = truth.sample((options.samples, options.n), censoring, options.rng)
    return [batch[index] for index in range(options.samples)]


def coarsely(data, step):
    """Failures as a log would hold them; about one pair in ten then ties by chance."""
    x = np.where(data.x_event, (data.x // step + 0.5) * step, data.x)
    y = np.where(data.y_event, (data.y // step + 0.5) * step, data.y)
    return bl.Pairs(x, y, data.x_event, data.y_event)


def percent(flags, decimals=1):
    return f"{100 * np.mean(flags):.{decimals}f}"


def rejected(model, samples, replicates, rng):
    """At the 5% level. A model that has no maximum on a sample counts as rejected."""

    def on(data):
        try:
            fit = ESTIMATORS[model]("newton").fit(data)
        except bl.FitError:
            return True
        return fit.goodness_of_fit(replicates, rng).pvalue <= 0.05

    return [on(data) for data in samples]


def ranking(model, options):
    truth = TRUTHS[model]
    row = {"tau": f"{truth.kendall_tau():.2f}"}
    for label, censoring in (("complete", None), ("censored", schemes(truth)["separate"])):
        results = [bl.compare(data) for data in draw(truth, censoring, options)]
        row[f"{label}: first"] = percent([next(iter(each)) == model for each in results])
        row[f"{label}: within 2"] = percent([each[model].delta_aic <= 2 for each in results])
    return row


def margins(model, options):
    """How often the note on margins appears, and how often the full search finds the true ones."""
    weibull = TRUTHS[model]
    row = {f"{kind}: {what}": "" for what in ("note", "found") for kind in MARGIN_KINDS}
    for kind in MARGIN_KINDS if weibull.margins else ["weibull"]:
        truth = type(weibull)(**weibull.params, margins=kind) if weibull.margins else weibull
        samples = draw(truth, schemes(truth)["type I"], options)
        best = [bl.compare(data, "all").best.distribution.margins for data in samples]
        row[f"{kind}: note"] = percent([bool(bl.compare(data)._advice) for data in samples], 0)
        if truth.margins:
            row[f"{kind}: found"] = percent([each == truth.margins for each in best], 0)
    return row


def size(model, options):
    truth = TRUTHS[model]
    kinds = {label: draw(truth, scheme, options) for label, scheme in schemes(truth).items()}
    step = truth.series.mean() / 6
    kinds["rounded"] = [coarsely(data, step) for data in draw(truth, None, options)]
    return {
        label: percent(rejected(model, samples, SIZE_REPLICATES, options.rng))
        for label, samples in kinds.items()
    }


def power(model, options):
    samples = draw(TRUTHS[model], schemes(TRUTHS[model])["common"], options)
    row = dict.fromkeys(TRUTHS, "")
    for fitted in TRUTHS:
        if fitted != model:
            row[fitted] = percent(rejected(fitted, samples, POWER_REPLICATES, options.rng), 0)
    return row


STUDIES = {
    "ranking": (ranking, 500),
    "margins": (margins, 200),
    "size": (size, 250),
    "power": (power, 100),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("study", choices=STUDIES)
    parser.add_argument("models", nargs="*", default=list(TRUTHS))
    parser.add_argument("--samples", type=int)
    parser.add_argument("--n", type=int, default=200)
    options = parser.parse_intermixed_args()
    study, usual = STUDIES[options.study]
    options.samples = options.samples or usual
    warnings.simplefilter("ignore", bl.TiesWarning)
    for index, model in enumerate(options.models):
        options.rng = np.random.default_rng(list(TRUTHS).index(model))
        row = {"truth": model} | study(model, options)
        if not index:
            print("|", " | ".join(row), "|\n" + "|---" * len(row) + "|")
        print("|", " | ".join(row.values()), "|", flush=True)


if __name__ == "__main__":
    main()
