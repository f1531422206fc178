"""The estimator of a family whose lives depend on covariates."""

from __future__ import annotations

from collections.abc import Mapping

from bivlife._data.pairs import Pairs
from bivlife._docs import documented
from bivlife._errors import DataError
from bivlife._model.model import Model
from bivlife._model.regression import RegressionModel, require_channels
from bivlife._results.estimator import Estimator, Fitter, model_to_fit
from bivlife._terms import Design, Terms
from bivlife._terms.terms import Written
from bivlife._types import FrozenMapping


@documented
class Regression(Fitter):
    """A family whose lives are stretched by covariates: an accelerated failure time model.

    The sum u of each term times its coefficient multiplies a time by exp(u), so a positive
    coefficient lengthens life. The family's own parameters are those where every term is 0.

    Parameters
    ----------
    estimator : Estimator
        The family, with its margins, held and shared parameters, and optimizer.
    both : str or sequence of str, optional
        Terms that act on both components alike, joined by `+`, with `:` and `*` for interactions;
        or a list of them. Text, categories and `C(column)` are factors, whose baseline is the first
        level. The functions are `log`, `sqrt`, `inverse` and `arrhenius`, which takes degrees
        Celsius and has its coefficient in eV. Where no covariate has a term's name, `load` means
        `load_x` for X and `load_y` for Y.
    x, y : str or sequence of str, optional
        Terms that act on one component: on its scale, or on its own rates as a time.
    dependence : str or sequence of str, optional
        Terms that add to log theta (Clayton), log(theta - 1) (Gumbel, Joe), theta (Frank), atanh
        rho (Gaussian), logit rho (Downton), log rate3 (Marshall-Olkin), the logs of the rates after
        a failure (Freund) or log load (load sharing).
    fixed : mapping of str to float, optional
        Coefficients to hold at a known value, by name: `{"both:arrhenius(temp_c)": 0.7}`.

    Attributes
    ----------
    optimizer : str
        That of `estimator`.

    Examples
    --------
    {a_regression}
    >>> round(fit.params["both:arrhenius(temp_c)"], 2)
    0.66
    >>> round(fit.at(temp_c=90, supplier="A").b_life("parallel").value, -1)
    1060.0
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
        """The terms of each of `both`, `x`, `y` and `dependence` that has any, written out."""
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
