"""Run a scipy.optimize method on the exact gradient and Hessian.

SciPy sees an unconstrained problem of unit curvature. A parameter with a closed boundary is the
square of its variable, so a maximum on that boundary is an ordinary one to the optimizer.
"""

from __future__ import annotations

from typing import Any, Protocol

import numpy as np

from bivlife._fitting.likelihood import Likelihood
from bivlife._kernels.fitting import unpack
from bivlife._types import Flags, Floats, Records

# How many derivatives each method takes.
METHODS = {
    **dict.fromkeys(["trust-exact", "trust-ncg", "trust-krylov", "trust-constr", "newton-cg"], 2),
    **dict.fromkeys(["bfgs", "l-bfgs-b", "cg", "tnc", "slsqp"], 1),
    **dict.fromkeys(["nelder-mead", "powell"], 0),
}


class Box(Protocol):
    """The unknowns, as a Model describes them."""

    @property
    def coordinates(self) -> Records: ...
    @property
    def free(self) -> Flags: ...
    @property
    def closed(self) -> Flags: ...


class _Objective:
    """The loss per failure, as a function of whitened variables that are 0 at the start."""

    def __init__(self, model: Box, likelihood: Likelihood, start: Floats, centre: float) -> None:
        self._likelihood, self._start, self._centre = likelihood, start, centre
        self._free, self._limits = np.flatnonzero(model.free), model.coordinates
        self._squared = model.closed[self._free]
        self._origin = np.sqrt(start[self._free], where=self._squared, out=start[self._free])
        self._basis = np.eye(len(self._free))
        self._top = likelihood(start, centre)[0]
        self._known: dict[bytes, tuple[float, Floats, Floats]] = {}

        # The floor keeps a unit step within reach along directions without curvature.
        hessian = self(np.zeros(len(self._free)))[2]
        sizes = np.maximum(
            np.abs(hessian.diagonal()), 0.1 / model.coordinates["reach"][self._free] ** 2
        )
        scales = 1 / np.sqrt(np.where(sizes > 0, sizes, 1))
        curvatures, directions = np.linalg.eigh(hessian * scales * scales[:, None])
        self._basis = scales[:, None] * directions / np.sqrt(np.maximum(np.abs(curvatures), 1e-2))
        self._known.clear()

    def working(self, variables: Floats) -> Floats:
        if not variables.any():
            return self._start
        roots, working = self._origin + self._basis @ variables, self._start.copy()
        working[self._free] = np.where(self._squared, roots * roots, roots)
        return working

    def __call__(self, variables: Floats) -> tuple[float, Floats, Floats]:
        key = variables.tobytes()
        if key not in self._known:
            self._known = {key: self._evaluate(variables)}
        return self._known[key]

    def value(self, variables: Floats) -> float:
        return self(variables)[0]

    def _evaluate(self, variables: Floats) -> tuple[float, Floats, Floats]:
        working, free, limits = self.working(variables), self._free, self._limits
        if ((working >= limits["lower"]) & (working <= limits["upper"]))[free].all():
            jet = self._likelihood(working, self._centre)
            value, gradient, hessian = unpack(jet)
            slopes = np.where(self._squared, 2 * (self._origin + self._basis @ variables), 1)
            gradient, basis = gradient[free], slopes[:, None] * self._basis
            hessian = basis.T @ hessian[free[:, None], free] @ basis
            hessian += (self._basis.T * (2 * gradient * self._squared)) @ self._basis
            scale = -1 / self._likelihood.failures
            if np.isfinite(value + hessian.sum()):
                return float(scale * (value - self._top)), scale * gradient @ basis, scale * hessian
        # A finite wall, far above the start, turns every method back.
        return 1e10, np.zeros(len(free)), np.eye(len(free))


def _options(method: str, tolerance: float, size: int) -> dict[str, Any]:
    """Stop where Newton's loop would: about `tolerance` / 2 a failure below the maximum.

    At unit curvature that is a slope, and a distance, of its square root. The methods that are
    not named go at least as far by default.
    """
    slope = 0.9 * tolerance**0.5
    if method in ("trust-exact", "trust-ncg", "trust-krylov"):
        return {"gtol": slope, "maxiter": 60, "max_trust_radius": 2.0}
    # These stop on the last gain, which can be far less than what remains to be gained.
    gain = tolerance / 1000
    if method == "nelder-mead":
        # The default simplex about 0 is 0.00025 wide, and collapses before it has grown.
        simplex = 0.2 * np.eye(size + 1, size, -1)
        return {"initial_simplex": simplex, "xatol": slope, "fatol": gain, "maxfev": 1000 * size}
    if method == "powell":
        return {"ftol": tolerance}  # A share of the whole gain so far.
    if method == "tnc":
        return {"ftol": gain, "maxfun": 100 * size}
    return {"ftol": gain} if method in ("l-bfgs-b", "slsqp") else {}


def scipy_search(
    model: Box, likelihood: Likelihood, start: Floats, centre: float, method: str
) -> Floats:
    """The working coordinates at which `method` stops."""
    from scipy.optimize import minimize

    if not (model.free.any() and np.isfinite(likelihood(start, centre)).all()):
        return start
    with np.errstate(over="ignore", invalid="ignore"):
        objective = _Objective(model, likelihood, start, centre)
        arguments: dict[str, Any] = {"method": method}
        if METHODS[method] > 0:
            arguments["jac"] = lambda variables: objective(variables)[1]
        if METHODS[method] > 1:
            arguments["hess"] = lambda variables: objective(variables)[2]
        size = int(np.count_nonzero(model.free))
        arguments["options"] = _options(method, likelihood.tolerance, size)
        found = minimize(objective.value, np.zeros(size), **arguments)
    return objective.working(found.x) if found.fun <= 0 else start
