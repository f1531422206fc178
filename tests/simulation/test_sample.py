import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import bivlife as bl

UNIT = bl.MarshallOlkin(1, 1, 0)
WORD = 2**64 - 1


def xoshiro_stream(key, number):
    """xoshiro256++ seeded by SplitMix64, from the authors' description."""

    def rotate(x, by):
        return (x << by | x >> 64 - by) & WORD

    state = []
    for position in range(4 * number + 1, 4 * number + 5):
        z = key + position * 0x9E3779B97F4A7C15 & WORD
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 & WORD
        z = (z ^ z >> 27) * 0x94D049BB133111EB & WORD
        state.append(z ^ z >> 31)
    a, b, c, d = state
    while True:
        yield rotate(a + d & WORD, 23) + a & WORD
        a, b, c, d = a ^ d ^ b, b ^ c ^ a, c ^ a ^ b << 17 & WORD, rotate(d ^ b, 45)


def test_streams_are_the_published_generator():
    key = int(np.random.default_rng(7).integers(2**64, dtype=np.uint64))
    data = UNIT.sample(600, rng=7)
    for first_row, number in [(0, 0), (5, 5), (512 + 3, 8 + 3)]:
        stream = xoshiro_stream(key, number)
        uniforms = np.array([((next(stream) >> 12) + 0.5) / 2**52 for _ in range(15)])
        assert_allclose(data.x[first_row::8][:5], -np.log(uniforms[::3]), rtol=1e-14)
        assert_allclose(data.y[first_row::8][:5], -np.log(uniforms[1::3]), rtol=1e-14)


def test_any_size_or_number_of_workers_gives_the_same_pairs(case):
    whole = case.sample(70_000, rng=2)
    assert_array_equal(case.truth.sample((700, 100), case.random, 2, workers=2).x.ravel(), whole.x)
    assert_array_equal(case.sample(13, rng=2).y, whole.y[:13])
    assert_array_equal(case.truth.sample(70_000, rng=2).censor(case.random, rng=2).y, whole.y)


def test_a_generator_advances():
    rng = np.random.default_rng(1)
    first, second = UNIT.sample(5, rng=rng), UNIT.sample(5, rng=rng)
    assert_array_equal(first.x, UNIT.sample(5, rng=1).x)
    assert not np.any(first.x == second.x)


def test_type1_limits_by_unit():
    full, limits = UNIT.sample((400, 100), rng=1), np.linspace(0.1, 2, 100)
    data = UNIT.sample((400, 100), bl.TypeI(limits, np.inf), rng=1)
    assert_array_equal(data.x, np.minimum(full.x, limits))
    assert_array_equal(data.x_event, full.x <= limits)
    assert data.y_event.all()


@pytest.mark.parametrize("size", [1, 7, 64, 131])
def test_censoring_keeps_a_failure_at_the_limit_and_an_earlier_censoring(size):
    times, failed = np.arange(size) % 3 + 1.0, np.arange(size) % 2 == 0
    data = bl.Pairs(times, times, failed, failed).censor(bl.TypeI(2, np.full(size, 2.0)))
    for seen, event in (data.x, data.x_event), (data.y, data.y_event):
        assert_array_equal(seen, np.minimum(times, 2))
        assert_array_equal(event, failed & (times < 3))


def test_censoring_saves_a_time_that_overflows_but_not_one_that_underflows():
    huge, tiny = bl.Independent(1, 1e308, 1, 1e308), bl.Independent(0.01, 1e-300, 1, 1)
    limits = bl.TypeI(0, 1)
    assert_array_equal(huge.sample(500, limits, rng=1).y, 1)
    for law, censoring in (huge, None), (huge, bl.TypeI(1, np.inf)), (tiny, limits):
        with pytest.raises(ValueError, match="range of a float"):
            law.sample(500, censoring, rng=1)


def test_random_censoring_times_are_weibull():
    old = bl.Pairs(np.full(20_000, 1e9), np.full(20_000, 1e9))
    data = old.censor(bl.RandomCensoring(0.5, 3, shape=2), rng=1)
    assert stats.kstest(np.append(0.5 * data.x**2, 3 * data.y**2), "expon").pvalue > 0.01
    assert abs(stats.spearmanr(data.x, data.y)[0]) < 0.03
    common = old.censor(bl.RandomCensoring.common(0.5, shape=2), rng=1)
    assert_array_equal(common.x, common.y)
    assert stats.kstest(0.5 * common.x**2, "expon").pvalue > 0.01
    assert old.censor(bl.RandomCensoring(0, 1), rng=1).x_event.all()


def test_each_sample_may_have_its_own_parameters():
    data = bl.LoadSharing(1, [[1], [100]], 1).sample((2, 5000), rng=1)
    assert_allclose(data.x.mean(axis=1), [1, 100], rtol=0.05)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: UNIT.sample(0), "size"),
        (lambda: UNIT.sample((2, 2, 2)), "size"),
        (lambda: UNIT.sample(5, bl.TypeI([1, 2], 1)), "x_limit has shape"),
        (lambda: bl.LoadSharing([1, 2], 1, 1).sample(5), "broadcast"),
        (lambda: bl.LoadSharing(0.001, 1, 1).sample(500, rng=1), "range of a float"),
        (lambda: bl.TypeI(1, np.nan), "y_limit"),
        (lambda: bl.RandomCensoring(-1, 1, 1), "x_rate"),
    ],
)
def test_mistakes_are_named(call, words):
    with pytest.raises(ValueError, match=words):
        call()
