"""How often the tests reject a true hypothesis at the 5% level: docs/intervals.md.

python studies/size.py
"""

import argparse
from itertools import product

import numpy as np

import bivlife as bl
from printing import print_heading, print_row

SIZES = (20, 50)
CENSORED = (0.0, 0.3)
NULLS = {
    "independence": [
        bl.MarshallOlkin(1, 0.7, 0, 1.7),
        bl.Downton(1.5, 1, 0.8, 2, 0),
        bl.LoadSharing(1.8, 1, 1),
        bl.Freund(1, 0.6, 1, 0.6, 1.5),
        bl.Clayton(1.5, 1, 0.8, 2, 0),
        bl.Gumbel(1.5, 1, 0.8, 2, 1),
        bl.Frank(1.5, 1, 0.8, 2, 0),
    ],
    "symmetry": [
        bl.MarshallOlkin(1, 1, 0.5, 1.7),
        bl.Downton(1.5, 1, 1.5, 1, 0.6),
        bl.Freund(1, 1, 2.5, 2.5, 1.5),
        bl.Clayton(1.5, 1, 1.5, 1, 2),
        bl.Gumbel(1.5, 1, 1.5, 1, 2),
        bl.Frank(1.5, 1, 1.5, 1, 5),
        bl.Independent(1.5, 1, 1.5, 1),
    ],
}


def name_of(truth):
    return type(truth).__name__


def fitted(truth, n, censored, samples, seed):
    """Type I limits leave the share `censored` of each component unfailed."""
    limits = (margin.ppf(1 - censored) for margin in (truth.marginal_x, truth.marginal_y))
    scheme = bl.TypeI(*limits) if censored else None
    estimator = getattr(bl, f"{name_of(truth)}Estimator")()
    data = truth.sample((samples, n), scheme, rng=[seed, n])
    return estimator.fit_many(data, censoring=scheme)


def rejected(hypothesis, fits):
    pvalues = getattr(fits, f"test_{hypothesis}")().pvalue[~np.isnan(fits.loglik)]
    return 100 * np.mean(~(pvalues > 0.05))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, default=2)
    parser.add_argument("--samples", type=int, default=20_000)
    arguments, cells = parser.parse_args(), list(product(SIZES, CENSORED))
    print_heading("Test", "Model", *(f"n = {n}, {censored:.0%} censored" for n, censored in cells))
    for hypothesis, truths in NULLS.items():
        for truth in truths:
            fits = (fitted(truth, *cell, arguments.samples, arguments.seed) for cell in cells)
            print_row(hypothesis, name_of(truth), *(f"{rejected(hypothesis, f):.1f}" for f in fits))


if __name__ == "__main__":
    main()
