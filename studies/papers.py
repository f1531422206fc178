"""Recompute the five papers' examples and simulation studies, as the tables of docs/papers.md.

    python studies/papers.py [--bone-mineral FILE] [--shapes 1 1] [--effort 1] [PART ...]

The parts are examples, load-sharing and downton; all three by default.
"""

import argparse
import itertools
import time
import warnings

import numpy as np

import bivlife as bl

RELIABILITIES = np.array([0.5, 0.6, 0.7, 0.8, 0.9])


def show(title, header, rows):
    print(f"\n{title}\n")
    for row in [header, ["---"] * len(header), *rows]:
        print("|", " | ".join(map(str, row)), "|")


def compare(title, rows, digits=4):
    """Each row is a name, the figures as printed, and ours."""
    cells = [
        (name, printed, ", ".join(f"{value:.{digits}f}" for value in np.ravel(ours)))
        for name, printed, ours in rows
    ]
    show(title, ["", "Printed", "bivlife"], cells)


def common_shock_rows(fit, ask, rates, value, interval):
    observed, expected = (ask(method="wald", information=i) for i in ("observed", "expected"))
    return [
        ("rate1, rate2, rate3", rates, list(fit.params.values())[:3]),
        ("Estimate", value, observed.value),
        ("Interval, observed information", interval, observed[2:]),
        ("Interval, expected information", "", expected[2:]),
    ]


def series_example():
    data = bl.datasets.load("series_random_censoring")
    fit = bl.MarshallOlkinEstimator(shape=2).fit(data, bl.RandomCensoring.fit(data, shape=2))
    with warnings.catch_warnings(action="ignore", category=bl.CensoringWarning):
        frequency = bl.nonparametric.series_reliability(data, 0.3, method="wald")
    curve = bl.nonparametric.kaplan_meier(data, "series").reliability(0.3)
    printed = "1.5788, 1.4003, 1.2721", "0.6820", "0.6062, 0.7579"
    rows = common_shock_rows(fit, lambda **how: fit.series_reliability(0.3, **how), *printed)
    rows += [
        ("Relative frequency and interval", "0.5667, 0.3893, 0.7439", np.delete(frequency, 1)),
        ("Kaplan-Meier and interval", "", np.delete(curve, 1)),
        ("True value", "0.6433", bl.MarshallOlkin(1.8, 1.8, 1.3, 2).series.sf(0.3)),
    ]
    compare("Cho: series reliability at 0.3", rows)


def stress_strength_example():
    data = bl.datasets.load("stress_strength_type1")
    fit = bl.MarshallOlkinEstimator(shape=2).fit(data, bl.TypeI(1.2247, 1.1832))
    frequency = bl.nonparametric.stress_strength(data, method="wald")
    printed = "1.5472, 1.4298, 0.2011", "0.4868", "0.3401, 0.6334"
    rows = common_shock_rows(fit, fit.stress_strength, *printed)
    rows += [
        ("Relative frequency and interval", "0.4333, 0.2560, 0.6106", np.delete(frequency, 1)),
        ("True value", "0.4838", bl.MarshallOlkin(1.5, 1.4, 0.2, 2).stress_strength()),
    ]
    compare("Cho and Cha: P(X < Y)", rows)


def parallel_example():
    data = bl.datasets.load("parallel_type1")
    fit = bl.MarshallOlkinEstimator(shape=1).fit(data, bl.TypeI(16.5, 9.5))
    printed = "0.0762, 0.2020, 0.0296", "0.90344", "0.90077, 0.90611"
    rows = common_shock_rows(fit, lambda **how: fit.parallel_reliability(0.5, **how), *printed)
    rows += [("True value", "0.90431", bl.MarshallOlkin(0.08, 0.2, 0.03).parallel.sf(0.5))]
    compare("Cho and Kim: parallel reliability at 0.5", rows, digits=5)


def warranty_example():
    """The data is not public, so this starts from the paper's own estimates."""
    table = [
        (0.5, (0.428, 3.909, 0.379, 2.679, 0.993), "0.250"),
        (1, (0.404, 2.537, 0.414, 1.579, 0.991), "0.469"),
        (2, (0.719, 1.778, 0.716, 0.952, 0.985), "0.763"),
    ]
    rows = []
    for limit, estimates, printed in table:
        law = bl.Downton.from_theta(*estimates)
        rows.append(
            [limit, printed, f"{law.cdf(limit, limit):.3f}", f"{1 - law.sf(limit, limit):.3f}"]
        )
    show("Davies, Mitra and Volterman: warranty", ["Both limits", "Printed F", "F", "1 - S"], rows)


def bone_mineral_example(path):
    table = np.genfromtxt(path, delimiter=",", names=True)
    data = bl.Pairs(table["x"], table["y"])
    fit = bl.DowntonEstimator().fit(data)
    found = dict(fit.confint(method="transformed"))
    found["theta1"] = fit.estimate(lambda d: d.theta1, method="transformed")
    found["theta2"] = fit.estimate(lambda d: d.theta2, method="transformed")
    printed = {
        "theta1": "0.407, 0.265, 0.623",
        "theta2": "0.372, 0.236, 0.586",
        "shape1": "7.026, 5.427, 9.096",
        "shape2": "8.100, 5.846, 11.222",
        "rho": "0.935, 0.860, 0.972",
    }
    rows = [(f"{k} and interval", v, np.delete(found[k], 1)) for k, v in printed.items()]
    rows += [
        ("AIC", "-103.297", fit.aic),
        ("AIC of Marshall-Olkin", "-55.457", bl.MarshallOlkinEstimator().fit(data).aic),
    ]
    compare("Davies, Mitra and Volterman: bone mineral density", rows, digits=3)


def examples(options):
    series_example()
    stress_strength_example()
    parallel_example()
    warranty_example()
    if options.bone_mineral:
        bone_mineral_example(options.bone_mineral)


def load_sharing(options):
    """As in the paper, a shape of 1 is known and any other is estimated."""
    for shape in (0.5, 1, 2):
        estimator = bl.LoadSharingEstimator(shape=1 if shape == 1 else None)
        replicates = round(options.effort * (200_000 if shape == 1 else 20_000))
        rows, errors_of_bias, errors_of_mse, lost = [], [], [], 0
        for load, n in itertools.product((0.3, 0.5, 1, 3), (20, 50)):
            truth = bl.LoadSharing(shape, 1, load)
            fits = estimator.fit_many(truth.sample((replicates, n), rng=1))
            times = truth.parallel.ppf(1 - RELIABILITIES)[:, None]
            errors = fits.distribution.parallel.sf(times) - RELIABILITIES[:, None]
            found = ~np.isnan(fits.loglik)
            errors, lost = errors[:, found], lost + np.count_nonzero(~found)
            bias, mse = errors.mean(axis=1), (errors**2).mean(axis=1)
            rows.append([load, n, *(f"{b:.4f}, {m:.5f}" for b, m in zip(bias, mse, strict=True))])
            errors_of_bias.append(errors.std(axis=1) / np.sqrt(found.sum()))
            errors_of_mse.append((errors**2).std(axis=1) / np.sqrt(found.sum()) / mse)
        title = (
            f"Load sharing at shape {shape}: bias, MSE. {replicates:,} samples a row; Monte Carlo "
            f"error at most {np.max(errors_of_bias):.4f} in bias and {np.max(errors_of_mse):.1%} "
            f"of MSE; {lost} samples without a maximum."
        )
        show(title, ["load", "n", *(f"R = {r}" for r in RELIABILITIES)], rows)


def downton(options):
    names, replicates = (
        ("shape1", "theta1", "shape2", "theta2", "rho"),
        round(options.effort * 20_000),
    )
    targets = {"theta1": lambda d: d.theta1, "theta2": lambda d: d.theta2}
    for censored, rhos in ((0, (0.25, 0.5, 0.75)), (0.2, (0.25, 0.75)), (0.4, (0.25, 0.75))):
        rows, lost = [], 0
        for rho, n in itertools.product(rhos, (20, 40, 100)):
            truth = bl.Downton(options.shapes[0], 1, options.shapes[1], 1, rho)
            limit = truth.marginal_x.ppf(1 - censored)
            scheme = bl.TypeI(limit, limit) if censored else None
            study = bl.simulate(
                truth, n, replicates, None, scheme, targets, rng=1, method="transformed"
            )
            results = (study[name] for name in names)
            cells = (f"{r.bias:.3f}, {r.mse:.3f}, {100 * r.coverage:.1f}" for r in results)
            rows.append([rho, n, *cells, f"{study.counts['boundary'] / replicates:.1%}"])
            lost += study.counts["no_maximum"] + study.counts["failed"]
        title = (
            f"Downton with {censored:.0%} of X censored: bias, MSE, coverage in percent. "
            f"{replicates:,} samples a row; {lost} without a maximum."
        )
        show(title, ["rho", "n", *names, "rho at 0"], rows)


PARTS = {"examples": examples, "load-sharing": load_sharing, "downton": downton}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--bone-mineral", metavar="FILE", help="a CSV file with columns x and y")
    parser.add_argument(
        "--shapes", nargs=2, type=float, default=(1, 1), help="of Downton's margins"
    )
    parser.add_argument("--effort", type=float, default=1, help="multiplies the replicates")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"no part named {', '.join(sorted(unknown))}; choose from {', '.join(PARTS)}")
    for name in options.parts or PARTS:
        PARTS[name](options)
    print(f"\n{time.process_time():.0f} s of processor time")


if __name__ == "__main__":
    main()
