"""Rectangles, cohorts and late entry against differences of the survival function in mpmath."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bivlife as bl
import exact
from cases import kernel_jet, working_of

INF, NARROW = np.inf, 1 + 1e-12
RECTANGLES = [
    (0.5, 0.9, 1.1, 1.6),
    (0.7, 0.7 * NARROW, 1.3, 1.3 * NARROW),
    (0.7, 0.7 * NARROW, 0.7, 0.7 * NARROW),
    (0.2, 3, 0.7, 0.7 * NARROW),
    (0.7, 0.7 * NARROW, 0.9, INF),
    (0.7, 0.7001, 0.7001, 0.7002),
    (0.5, 1, 0.5, 1),
    (0.5, 1, 1, 1.5),
    (0.5, 1.2, 0.9, 1.5),
    (0, 1e-6, 0, 2e-6),
    (0, 1e-6, 2, INF),
    (0, 0.01, 2.5, 2.6),
    (6, 6.001, 7, 8),
    (6, INF, 5, 7),
    (0.8, 0.8, 0, 0.8),
    (0.8, 0.8, 0.8, 1.1),
    (0.8, 0.8, 0.8 / NARROW, 0.8 * NARROW),
    (0, 1e-7, 0.8, 0.8),
]


def members(case):
    """Load sharing has a closed form at shapes 1 and 2 alone."""
    if case.name == "LoadSharing":
        return [bl.LoadSharing(2, 1, 2.5), bl.LoadSharing(1, 1, 0.05), bl.LoadSharing(1, 1, 20)]
    if case.name == "Downton":  # The series grows long as rho nears 1.
        return [case.truth, case.changed(rho=0), case.changed(rho=0.9)]
    return [case.truth, case.changed(rho=0)] if case.name == "Gaussian" else case.members


def test_rectangles(case):
    data = bl.Pairs.from_intervals(*np.transpose(RECTANGLES))
    for law in members(case):
        wanted = np.array([exact.log_rectangle(law, *row) for row in RECTANGLES])
        assert_allclose(law.loglik_terms(data), wanted, rtol=2e-9)


def test_derivatives_of_rectangles(case):
    data, centre = bl.Pairs.from_intervals(*np.transpose(RECTANGLES)), working_of(case.truth)
    claims = bl.Pairs.from_claims([1e-4], [1e-4], unclaimed=1e9, x_limit=1e-3, y_limit=2e-3)
    for each in (data, claims):
        _, gradient, hessian = kernel_jet(case.truth, each)
        for index, step in enumerate(np.eye(len(centre)) * 1e-5):
            up, down = (kernel_jet(case.truth, each, centre + s * step) for s in (1, -1))
            assert gradient[index] == pytest.approx((up[0] - down[0]) / 2e-5, rel=1e-6)
            assert_allclose(hessian[index], (up[1] - down[1]) / 2e-5, rtol=1e-5, atol=1e-3)


def test_cohorts_keep_a_tiny_chance_of_a_claim(case):
    limits = [(1, 2), (1e-5, 2e-5), (1e-9, INF), (INF, 0.5), (5, 6), (1e-8, 3)]
    x_limit, y_limit = np.transpose(limits)
    data = bl.Pairs.from_claims([0.5], [1], unclaimed=10, x_limit=x_limit, y_limit=y_limit)
    for law in members(case):
        wanted = [exact.log_unclaimed(law, *limit) for limit in limits]
        assert_allclose(law.loglik_terms(data)[1:], wanted, rtol=1e-9, atol=1e-80)


def test_cohort_that_has_had_no_time_adds_nothing(case):
    data = bl.Pairs.from_claims([0.5], [1], unclaimed=[5, 1e6], x_limit=[1, 0], y_limit=2)
    both, one = (np.hstack([*map(np.ravel, kernel_jet(case.truth, d))]) for d in (data, data[:2]))
    assert_allclose(both, one, rtol=1e-14)


def test_late_entry_at_unequal_ages(case):
    law, rows = members(case)[0], np.array(RECTANGLES)[[0, 1, 4, 6, 12, 13, 15]]
    entries = np.column_stack([rows[:, 0] * 0.9, rows[:, 2] * [0, 0.2, 1, 0.5, 0.99, 1, 0.3]])
    data = bl.Pairs.from_intervals(*rows.T, x_entry=entries[:, 0], y_entry=entries[:, 1])
    wanted = [
        exact.log_rectangle(law, *row) - exact.log_rectangle(law, x, INF, y, INF)
        for row, (x, y) in zip(rows, entries, strict=True)
    ]
    assert_allclose(law.loglik_terms(data), wanted, rtol=1e-9)
    assert kernel_jet(law, data)[0] == pytest.approx(sum(wanted))


def random_rectangles(law, count):
    """Where the law has its mass, of every width, with sides that are exact, open or from 0."""
    rng, pairs = np.random.default_rng(3), law.sample(count, rng=3)
    lower = np.array([pairs.x, np.where(rng.random(count) < 0.2, pairs.x, pairs.y)])
    upper = lower * (1 + 10 ** rng.uniform(-6, 0.3, (2, count)))
    side = rng.choice(["interval", "open", "early"], (2, count), p=[0.7, 0.15, 0.15])
    lower, upper = np.where(side == "early", 0, lower), np.where(side == "open", INF, upper)
    return np.column_stack([lower[0], upper[0], lower[1], upper[1]])


@pytest.mark.usual_models
def test_rectangles_of_every_width(case):
    law = members(case)[0]
    rows = random_rectangles(law, 24)
    found = law.loglik_terms(bl.Pairs.from_intervals(*rows.T))
    assert_allclose(found, [exact.log_rectangle(law, *row) for row in rows], rtol=0, atol=1e-10)


def test_rectangle_is_the_same_among_any_others(case):
    """Those of one vector need different rules, and may each have their own parameters."""
    law, rows = case.truth, random_rectangles(case.truth, 300)
    name = next(name for name in law.params if "shape" in name)
    shapes = law.params[name] * np.resize([1, 0.5, 2], len(rows))
    data = bl.Pairs.from_intervals(*rows.T)
    together = case.changed(**{name: shapes}).loglik_terms(data)
    for row in range(0, len(rows), 7):
        alone = case.changed(**{name: shapes[row]}).loglik_terms(data[row : row + 1])
        assert together[row] == pytest.approx(alone[0], rel=1e-13)


@pytest.mark.parametrize("law", [bl.LoadSharing(7, 1.2, 140), bl.LoadSharing(7.4, 1, 22)])
def test_survivor_that_fails_within_a_sliver_of_the_interval(law):
    """Two halves of an interval add up to it, though no rule's nodes are the same."""
    lower, middle, upper = law.scale * np.array([0.92, 0.935, 0.96])
    halves = [(lower, middle), (middle, upper)]
    rows = [(lower, upper, lower, upper), *(x + y for x in halves for y in halves)]
    whole, *parts = np.exp(law.loglik_terms(bl.Pairs.from_intervals(*np.transpose(rows))))
    assert whole == pytest.approx(sum(parts), rel=1e-10)


@pytest.mark.parametrize(
    "law",
    [
        bl.Clayton(2, 1, 2, 1.2, 60),
        bl.Gumbel(2, 1, 2, 1.2, 20),
        bl.Frank(2, 1, 2, 1.2, 90),
        bl.Frank(2, 1, 2, 1.2, -90),
        bl.Joe(2, 1, 2, 1.2, 30),
        bl.LoadSharing(2, 1, 1e-6),
        bl.LoadSharing(2, 1, 3000),
    ],
    ids=repr,
)
def test_rectangles_on_every_side_of_a_sharp_ridge(law):
    sides = [(0, 0.3), (0.35, 0.4), (0.5, 0.8), (1.2, 1.3)]
    rows = [x + y for x in sides for y in sides if x == y or law.margins]
    data, centre = bl.Pairs.from_intervals(*np.transpose(rows)), working_of(law)
    wanted = [exact.log_rectangle(law, *row) for row in rows]
    assert_allclose(law.loglik_terms(data), wanted, rtol=1e-11, atol=1e-10)
    _, gradient, hessian = kernel_jet(law, data)
    for index, step in enumerate(np.eye(len(centre)) * 1e-5):
        up, down = (kernel_jet(law, data, centre + s * step) for s in (1, -1))
        assert gradient[index] == pytest.approx((up[0] - down[0]) / 2e-5, rel=1e-6, abs=1e-4)
        assert_allclose(hessian[index], (up[1] - down[1]) / 2e-5, rtol=1e-5, atol=1e-3)
