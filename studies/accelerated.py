"""How often bounds at use conditions hold, after an accelerated test: docs/regression.md.

python studies/accelerated.py
"""

import argparse
import warnings
from collections import defaultdict

import numpy as np

import bivlife as bl
from printing import print_heading, print_row
from truths import DEPENDENCE, STRENGTHS, VARIED, draw_form, draw_truth

PAIRS_A_LEVEL = 30
METHODS = ("auto", "transformed")


def draw_test(number, seed):
    """The families take turns. All else is at random: the coolest level may be 90% censored."""
    rng, family = np.random.default_rng([seed, number]), list(DEPENDENCE)[number % len(DEPENDENCE)]
    form = draw_form(family, rng) if family in VARIED and rng.random() < 0.4 else {}
    strength = str(rng.choice(list(STRENGTHS))) if DEPENDENCE[family] else "none"
    censored = float(rng.choice([0, 0.3, 0.6, 0.8, 0.9]))
    truth = draw_truth(family, rng.uniform(*STRENGTHS[strength]), censored, rng, **form)
    levels = rng.uniform(60, 120) + rng.uniform(10, 30) * np.arange(3)
    use, energy = levels[0] - rng.uniform(15, 50), rng.uniform(0.3, 1)
    words = (word for each in form.values() for word in dict.fromkeys(np.atleast_1d(each)))
    label = f"{' '.join([family, *words])}, {strength}, {censored:.0%} censored when coolest"
    return label, truth, form, censored, levels, use, energy


def shares_held(test, samples, rng):
    """In percent: the samples with a maximum; by question and method, lower and upper bounds."""
    _, truth, form, censored, levels, use, energy = test

    def stretch(temp_c):
        return np.exp(energy * 11604.518 * (1 / (temp_c + 273.15) - 1 / (levels[0] + 273.15)))

    temp_c = np.repeat(levels, PAIRS_A_LEVEL)
    lives = truth.sample((samples, len(temp_c)), rng=rng)
    data = bl.Pairs(
        lives.x * stretch(temp_c), lives.y * stretch(temp_c), covariates={"temp_c": temp_c}
    )
    if censored:
        data = data.censor(bl.TypeI(*[np.quantile([lives.x, lives.y], 1 - censored)] * 2))
    estimator = getattr(bl, f"{type(truth).__name__}Estimator")(**form)
    fits = bl.Regression(estimator, both="arrhenius(temp_c)").fit_many(data)
    at_use, held = fits.at(temp_c=use), {}
    fitted = ~np.isnan(fits.loglik)
    mission = truth.series.ppf(0.01) * stretch(use)
    for method in METHODS:
        options = {"level": 0.9, "method": method}
        b10 = truth.parallel.ppf(0.1) * stretch(use)
        factor = fits.acceleration_factor({"temp_c": use}, {"temp_c": levels[0]}, **options)
        for question, (found, wanted) in {
            "parallel B10": (at_use.b_life("parallel", **options), b10),
            "series reliability of 0.99": (at_use.series_reliability(mission, **options), 0.99),
            "acceleration factor": (factor, stretch(use)),
        }.items():
            # A sample without a maximum gives no bound. Any other that is missing counts as a miss.
            sides = np.array([found.lower <= wanted, found.upper >= wanted])
            held[question, method] = 100 * sides[:, fitted].mean(axis=1)
    return 100 * fitted.mean(), held


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--tests", type=int, default=40)
    parser.add_argument("--samples", type=int, default=4000)
    arguments, results = parser.parse_args(), defaultdict(list)
    warnings.simplefilter("ignore", bl.BivlifeWarning)
    print_heading("Test", "With a maximum", "Parallel B10, lower bound", "Upper bound")
    for number in range(arguments.tests):
        test = draw_test(number, arguments.seed)
        fitted, held = shares_held(test, arguments.samples, [arguments.seed, number])
        print_row(test[0], *(f"{each:.1f}" for each in (fitted, *held["parallel B10", "auto"])))
        for key, shares in held.items():
            results[key].append(shares)
    print_heading("Question", "Method", "Lower bound: mean", "worst", "Upper bound: mean", "worst")
    for key, shares in sorted(results.items()):
        figures = (f(side) for side in np.transpose(shares) for f in (np.mean, np.min))
        print_row(*key, *(f"{figure:.1f}" for figure in figures))


if __name__ == "__main__":
    main()
