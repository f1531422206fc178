"""Simulated samples: three of 30 pairs as printed in the papers, and one with covariates.

`series_random_censoring`
    J. S. Cho (2004), J. Korean Data & Information Science Society 15(1), 219-226, Table 1.
`stress_strength_type1`
    J. S. Cho and Y. J. Cha (2004), Estimation of P(X < Y) in bivariate Weibull model with
    bivariate type I censored data, section 4.
`parallel_type1`
    J. S. Cho and H. J. Kim, The reliability estimation of parallel system in bivariate
    exponential model, Table 1.
`pump_life_test`
    Hours of 90 twin pumps at three values of `temp_c`, from two values of `supplier`, stopped at
    3,000. Drawn from Clayton's model with theta 1.5, shapes of 2 and scales of 4,000 at 80 degrees,
    an activation energy of 0.7 eV, and lives a quarter shorter for supplier B.
"""

from pathlib import Path

import numpy as np

from bivlife._data.pairs import Pairs

__all__ = ["NAMES", "load"]

NAMES = ("parallel_type1", "series_random_censoring", "stress_strength_type1", "pump_life_test")


def load(name: str) -> Pairs:
    """Load a bundled sample. All are simulated; `help(bivlife.datasets)` gives their sources.

    Parameters
    ----------
    name : str
        One of `NAMES`: "parallel_type1", "series_random_censoring", "stress_strength_type1" or
        "pump_life_test".

    Returns
    -------
    Pairs
        The sample, with its flags and any covariates.

    Examples
    --------
    >>> import bivlife as bl
    >>> bl.datasets.load("parallel_type1")
    <Pairs: 30 pairs; x 25 failed, 5 censored; y 28 failed, 2 censored>
    """
    stem = name.removesuffix(".csv")
    if stem not in NAMES:
        raise ValueError(f"There is no sample {name!r}. Choose from {', '.join(NAMES)}.")
    path = Path(__file__).with_name(f"{stem}.csv")
    table = np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")
    x, y, x_event, y_event, *covariates = table.dtype.names or ()
    lives = (table[column] for column in (x, y, x_event, y_event))
    return Pairs(*lives, covariates={column: table[column] for column in covariates})
