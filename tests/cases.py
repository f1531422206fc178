"""The models that the generic tests run over. A new family or margin needs a line in FURTHER."""

import os
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose

import bivlife as bl
from bivlife._fitting.likelihood import Likelihood
from bivlife._kernels.fitting import unpack
from bivlife._model.distribution import points_of
from bivlife._model.model import model_of
from exact import exact_jet

# What becomes of a parameter when X and Y change places.
_MIRRORS = str.maketrans("12", "21")
REFERENCE = Path(__file__).with_name("reference")
PATTERNS = list(product((False, True), repeat=2))
few_failures = pytest.mark.filterwarnings("ignore:.*may miss more often:bivlife.IntervalWarning")


@dataclass(frozen=True)
class Case:
    truth: bl.Distribution
    # Further members of the family, at the ends of its range of dependence.
    extremes: tuple = ()

    @property
    def name(self):
        return type(self.truth).__name__

    @property
    def model(self):
        return points_of(self.truth).model

    @property
    def label(self):
        form = self.model.form.values()
        return "-".join([self.name, *(word for each in form for word in np.atleast_1d(each))])

    @property
    def family(self):
        return self._formed(type(self.truth))

    @property
    def estimator(self):
        return self._formed(getattr(bl, f"{self.name}Estimator"))

    def _formed(self, kind):
        return partial(kind, **self.model.form) if self.model.form else kind

    @property
    def mirror(self):
        """With X and Y exchanged."""
        form = self.model.mirrored().form
        return Case(type(self.truth)(**mirrored(self.truth.params), **form))

    @property
    def members(self):
        return [self.truth, *(self.changed(**change) for change in self.extremes)]

    @property
    def independent(self):
        params, held = self.truth.params, self.model.independence
        return self.changed(**{name: params.get(value, value) for name, value in held.items()})

    @property
    def type1(self):
        """Unequal limits, with about 35% and 20% censored."""
        return bl.TypeI(self.truth.marginal_x.ppf(0.65), self.truth.marginal_y.ppf(0.8))

    @property
    def random(self):
        margins = self.truth.marginal_x, self.truth.marginal_y
        return bl.RandomCensoring(0.4 / margins[0].mean(), 0.25 / margins[1].mean(), 1)

    def is_fitted_in(self, entry):
        """Whether this entry of tests/reference is of its model."""
        family = getattr(bl, entry["model"])
        return model_of(family, **entry.get("form", {})) is self.model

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
# Each generic test takes one of these besides, or all of them under `pytest --every-model`.
FURTHER = [
    Case(bl.Joe(1.5, 1, 0.8, 2, 2.5), ({"theta": 1}, {"theta": 20})),
    Case(bl.Gaussian(1.5, 1, 5, 1.3, -0.5, margins=("weibull", "loglogistic")), ({"rho": 0.9},)),
    Case(
        bl.Gaussian(2, 1, 1.6, 1.5, 0.6, margins="lognormal"),
        ({"rho": 0}, {"rho": -0.95}, {"rho": 0.995}),
    ),
    Case(
        bl.Joe(2, 1, 5, 1.3, 2.5, margins=("lognormal", "loglogistic"), joins="cdf"),
        ({"theta": 1}, {"theta": 12}),
    ),
    Case(bl.Clayton(1.5, 1, 0.8, 2, 2, joins="cdf"), ({"theta": 0}, {"theta": 20})),
    Case(
        bl.Gumbel(2, 1, 1.6, 1.5, 2, margins="lognormal", joins="cdf"),
        ({"theta": 1}, {"theta": 10}),
    ),
    Case(
        bl.Downton(5, 1, 1.6, 1.5, 0.6, margins=("loglogistic", "lognormal")),
        ({"rho": 0}, {"rho": 0.99}),
    ),
    Case(bl.Frank(5, 1, 6, 1.3, 5, margins="loglogistic"), ({"theta": -30}, {"theta": 0})),
]


def mirrored(params):
    return {name.translate(_MIRRORS): value for name, value in params.items()}


def values(mapping):
    return np.array(list(mapping.values()))


def working_of(law):
    """The coordinates in which the kernels differentiate."""
    return points_of(law).working


def kernel_jet(law, data, working=None):
    """The log-likelihood with its gradient and Hessian, at `law` or at other coordinates."""
    working = working_of(law) if working is None else working
    return unpack(Likelihood(points_of(law).model, data)(working, 0.0))


def assert_exact(law, term, times, tolerance, patterns=PATTERNS, entrywise=False):
    """The kernel's jets are those of `term(working, x, y, x_failed, y_failed)` in mpmath.

    The tolerance is relative to the largest derivative of each order, or to each `entrywise`.
    """
    for (x, y), (x_failed, y_failed) in product(times, patterns):
        data = bl.Pairs([x], [y], [x_failed], [y_failed])
        row = mp.mpf(x), mp.mpf(y), x_failed, y_failed
        exact = exact_jet(lambda w, row=row: term(w, *row), working_of(law))
        for ours, theirs in zip(kernel_jet(law, data), exact, strict=True):
            size = np.maximum(1, np.abs(theirs) if entrywise else np.abs(theirs).max())
            assert_allclose(ours / size, theirs / size, rtol=0, atol=tolerance, err_msg=str(row))
        assert law.loglik_terms(data)[0] == pytest.approx(exact[0], rel=tolerance, abs=tolerance)


def real_data_folder():
    folder = os.environ.get("BIVLIFE_TEST_DATA")
    if not folder:
        pytest.skip("BIVLIFE_TEST_DATA does not name the folder of real data sets")
    return Path(folder)


def load(name):
    """A bundled or synthetic sample, or a real data set that the project may not redistribute."""
    stem = name.removesuffix(".csv")
    if stem in bl.datasets.NAMES:
        return bl.datasets.load(stem)
    folder = REFERENCE if stem.startswith("synthetic") else real_data_folder()
    table = np.genfromtxt(folder / f"{stem}.csv", delimiter=",", names=True)
    if "x_lower" in table.dtype.names:
        return bl.Pairs.from_intervals(*(table[name] for name in table.dtype.names[:4]))
    wanted = ("x", "y", "x_event", "y_event", "x_entry", "y_entry")
    return bl.Pairs(**{name: table[name] for name in wanted if name in table.dtype.names})
