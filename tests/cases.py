"""The families that the generic tests run over. A new family needs one line in CASES."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

import bivlife as bl

# What becomes of a parameter when X and Y change places.
_MIRRORS = str.maketrans("12", "21")


@dataclass(frozen=True)
class Case:
    truth: bl.Distribution
    # Further members of the family, at the ends of its range of dependence.
    extremes: tuple

    @property
    def name(self):
        return type(self.truth).__name__

    @property
    def family(self):
        return type(self.truth)

    @property
    def estimator(self):
        return getattr(bl, f"{self.name}Estimator")

    @property
    def members(self):
        return [self.truth, *(self.changed(**change) for change in self.extremes)]

    @property
    def independent(self):
        params, held = self.truth.params, self.family._independence
        return self.changed(**{name: params.get(value, value) for name, value in held.items()})

    @property
    def type1(self):
        """Unequal limits, with about 35% and 20% censored."""
        return bl.TypeI(self.truth.marginal_x.ppf(0.65), self.truth.marginal_y.ppf(0.8))

    @property
    def random(self):
        margins = self.truth.marginal_x, self.truth.marginal_y
        return bl.RandomCensoring(0.4 / margins[0].mean(), 0.25 / margins[1].mean(), 1)

    def changed(self, **changes):
        return self.family(**{**self.truth.params, **changes})

    def sample(self, size, rng=1):
        return self.truth.sample(size, self.random, rng)


CASES = [
    Case(bl.MarshallOlkin(1, 0.7, 0.5, 1.7), ({"rate3": 0}, {"rate3": 40})),
    Case(bl.Downton(1.5, 1, 0.8, 2, 0.6), ({"rho": 0}, {"rho": 0.995})),
    Case(bl.LoadSharing(1.8, 1, 2.5), ({"load": 0.05, "shape": 0.6}, {"load": 30})),
    Case(
        bl.Freund(1, 0.6, 2.2, 3, 1.5),
        ({"rate1_after": 1.6, "rate2_after": 0.05}, {"rate1_after": 50, "rate2_after": 30}),
    ),
    Case(bl.Clayton(1.5, 1, 0.8, 2, 2), ({"theta": 0}, {"theta": 30})),
    Case(bl.Gumbel(1.5, 1, 0.8, 2, 2), ({"theta": 1}, {"theta": 15})),
    Case(bl.Frank(1.5, 1, 0.8, 2, 5), ({"theta": -40}, {"theta": 0}, {"theta": 60})),
    Case(bl.Independent(1.5, 1, 0.8, 2), ({"shape2": 3},)),
]


def mirrored(params):
    return {name.translate(_MIRRORS): value for name, value in params.items()}


def values(mapping):
    return np.array(list(mapping.values()))


def real_data_folder():
    folder = os.environ.get("BIVLIFE_TEST_DATA")
    if not folder:
        pytest.skip("BIVLIFE_TEST_DATA does not name the folder of real data sets")
    return Path(folder)


def load(name):
    """A bundled sample, or a real data set that the project may not redistribute."""
    stem = name.removesuffix(".csv")
    if stem in bl.datasets.NAMES:
        return bl.datasets.load(stem)
    table = np.genfromtxt(real_data_folder() / f"{stem}.csv", delimiter=",", names=True)
    if "x_lower" in table.dtype.names:
        return bl.Pairs.from_intervals(*(table[name] for name in table.dtype.names[:4]))
    wanted = ("x", "y", "x_event", "y_event", "x_entry", "y_entry")
    return bl.Pairs(**{name: table[name] for name in wanted if name in table.dtype.names})
