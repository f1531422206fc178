"""Newton's search at a size that no family has."""

import numpy as np
from numpy.testing import assert_allclose
from scipy import optimize

from bivlife._kernels import fitting
from bivlife._kernels.codes import Kind, Verdict


def test_poisson_regression_with_120_coefficients_some_held_and_some_bounded():
    size, rng = 120, np.random.default_rng(1)
    design = rng.normal(size=(2000, size)) / 10
    counts = rng.poisson(np.exp(design @ rng.normal(size=size)))
    coordinates = np.zeros(size, fitting.COORDINATE)
    coordinates[:] = (Kind.ASSOCIATION, -50, 50, False, 2, 0)
    coordinates["lower"][:30], coordinates["closed"][:30] = 0, True
    free = np.arange(size) % 10 > 0

    def jet(working, centre=0):
        means = np.exp(design @ working)
        hessian = -(design.T * means) @ design
        value = counts @ design @ working - means.sum()
        return np.hstack([value, (counts - means) @ design, hessian[np.tril_indices(size)]])

    record = np.zeros((), fitting.record_type(size))
    fitting.search(coordinates, free, jet, [(np.full(size, 0.1), 0)], counts.sum(), 1e-12, record)
    peer = optimize.minimize(
        lambda working: (-jet(working)[0], -jet(working)[1 : 1 + size]),
        np.full(size, 0.1),
        jac=True,
        bounds=[
            (low, 50) if moves else (0.1, 0.1)
            for low, moves in zip(coordinates["lower"], free, strict=True)
        ],
        options={"ftol": 1e-15, "gtol": 1e-8},
    )
    assert record["verdict"] == Verdict.BOUNDARY
    assert_allclose(record["working"], peer.x, atol=1e-5)
    moving = np.ix_(*[free & (peer.x != 0)] * 2)
    information = -fitting.unpack(jet(peer.x))[2][moving]
    assert_allclose(record["covariance"][moving], np.linalg.inv(information), atol=1e-6)
