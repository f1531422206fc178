"""The estimator of a family whose lives depend on covariates."""

from __future__ import annotations

from collections.abc import Mapping

from bivlife._data.pairs import Pairs
from bivlife._errors import DataError
from bivlife._model.model import Model
from bivlife._model.regression import RegressionModel, require_channels
from bivlife._results.estimator import Estimator, Fitter, model_to_fit
from bivlife._terms import Design, Terms
from bivlife._terms.terms import Written
from bivlife._types import FrozenMapping


class Regression(Fitter):
    """A family whose lives are stretched by covariates: an accelerated failure time model.

    The sum u of each term times its coefficient multiplies a time by exp(u), so a positive
    coefficient lengthens life. The family's own parameters are those where every term is 0.

    Parameters
    ----------
    estimator
        The family, with its margins, held and shared parameters, and optimizer.
    both
        Terms that act on both components alike, joined by `+`, with `:` and `*` for interactions;
        or a list of them. Text, categories and `C(column)` are factors, whose baseline is the first
        level. The functions are `log`, `sqrt`, `inverse` and `arrhenius`, which takes degrees
        Celsius and has its coefficient in eV. Where no covariate has a term's name, `load` means
        `load_x` for X and `load_y` for Y.
    x, y
        Terms that act on one component: on its scale, or on its own rates as a time.
    dependence
        Terms that add to log theta (Clayton), log(theta - 1) (Gumbel, Joe), theta (Frank), atanh
        rho (Gaussian), logit rho (Downton), log rate3 (Marshall-Olkin), the logs of the rates after
        a failure (Freund) or log load (load sharing).
    fixed
        Coefficients to hold at a known value, by name: `{"both:arrhenius(temp_c)": 0.7}`.

    Examples
    --------
    >>> import numpy as np
    >>> import bivlife as bl
    >>> load = np.repeat([1.0, 2.0, 4.0], 400)
    >>> pairs = bl.Clayton(2, 1000 / load, 2, 1000 / load, 1).sample(1200, rng=1)
    >>> data = bl.Pairs(pairs.x, pairs.y, covariates={"load": load})
    >>> fit = bl.Regression(bl.ClaytonEstimator(), both="log(load)").fit(data)
    >>> round(fit.params["both:log(load)"], 1)
    -1.0
    """

    estimator: Estimator
    _terms: Terms
    _fixed: Mapping[str, float]

    def __init__(
        self,
        estimator: Estimator,
        *,
        both: Written = None,
        x: Written = None,
        y: Written = None,
        dependence: Written = None,
        fixed: Mapping[str, float] | None = None,
    ) -> None:
        if not isinstance(estimator, Estimator):
            raise TypeError(
                f"estimator must be an instance like ClaytonEstimator(), not {estimator!r}."
            )
        terms = Terms.parse(both, x, y, dependence)
        require_channels(model_to_fit(estimator), terms)
        if not isinstance(fixed, Mapping | None) or (fixed and not terms):
            raise ValueError(
                f"fixed must map coefficients of the terms to their values, not {fixed!r}. The "
                "family's parameters are fixed in its estimator."
            )
        self._set(estimator=estimator, optimizer=estimator.optimizer, _terms=terms)
        self._set(_fixed=FrozenMapping(fixed or {}))

    @property
    def terms(self) -> Mapping[str, str]:
        """Those of each argument that has any, written out."""
        return FrozenMapping(self._terms.written)

    def _model_for(self, data: Pairs) -> Model:
        base = model_to_fit(self.estimator)
        if not self._terms:
            return base
        if not data.covariates:
            raise DataError(
                "The data has no covariates for the terms to read. Name them when making it, as "
                "in Pairs.from_frame(frame, covariates=[...]) or Pairs(x, y, covariates={...})."
            )
        design = Design.learn(self._terms, data.covariates, one_clock=base.margins is None)
        return RegressionModel.of(base, design, self._fixed)

    def __repr__(self) -> str:
        settings = [f"{argument}={terms!r}" for argument, terms in self.terms.items()]
        settings += [f"fixed={dict(self._fixed)!r}"] * bool(self._fixed)
        return f"Regression({', '.join([repr(self.estimator), *settings])})"


def refuse_regression(estimator: object, function: str) -> None:
    """For what draws its samples from one distribution."""
    if isinstance(estimator, Regression):
        raise TypeError(
            f"{function} draws pairs without covariates, so it cannot study a Regression. Sample "
            "an (m, n) batch from a distribution whose parameters differ by unit, put it in "
            "Pairs(..., covariates=...), and pass that to the regression's fit_many."
        )
