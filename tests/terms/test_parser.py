import pickle
import random

import pytest

import bivlife as bl
from bivlife._terms import Terms


@pytest.mark.parametrize(
    ("text", "written"),
    [
        (" log( load )+site ", "log(load) + site"),
        ("a*b*c", "a + b + c + a:b + a:c + b:c + a:b:c"),
        ("a:b + b:a + a + a", "a + a:b"),
        ("a*b:c", "a + b:c + a:b:c"),
        ("(a + b):c", "a:c + b:c"),
        (["a:b", "C(c) + d"], "C(c) + d + a:b"),
        ("`load (kN)` + sqrt(`a``b`) + `plain`", "`load (kN)` + sqrt(`a``b`) + plain"),
        ("température + temp.c + log", "température + temp.c + log"),
    ],
)
def test_terms_are_written_out(text, written):
    terms = Terms.parse(x=text)
    assert terms.written == {"x": written}
    assert terms == Terms.parse(**terms.written) == pickle.loads(pickle.dumps(terms))


def test_no_terms():
    assert not Terms.parse()
    assert Terms.parse(" ", []).written == {}
    assert Terms.parse(dependence="a")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a +", "name of a column is missing"),
        ("log(a", "closing bracket is missing"),
        ("a b", "backquotes"),
        ("a, b", r"Join terms with \+"),
        ("t ~ a", "to the right"),
        ("a - 1", "nor can the intercept"),
        ("0 + a", "intercepts"),
        ("a^2", "no arithmetic"),
        ("a:a", "by itself"),
        ("log(a + 1)", "one column"),
        ("arhenius(t)", "Did you mean 'arrhenius'"),
        ("ln(t)", "Did you mean 'log'"),
        ("factor(t)", "Did you mean 'C'"),
        ("print('a')", "not one of the functions"),
        ("`a", "in pairs"),
        ("(" * 2000 + "a", "too deeply"),
        ("*".join("abcdefghijklmnopqrstuvwxyz"), "more than 1,000 terms"),
    ],
    ids=lambda each: each[:20],
)
def test_mistakes(text, message):
    with pytest.raises(ValueError, match=f"In both=.*{message}"):
        Terms.parse(text)


@pytest.mark.parametrize("given", [3, [1.5], {"a", "b"}, {"a": [1]}])
def test_terms_are_text(given):
    with pytest.raises(TypeError, match="y must be terms"):
        Terms.parse(y=given)


def test_any_text_is_refused_or_read_back_the_same():
    rng, read = random.Random(1), 0
    pieces = [*"abc+:*()` -1", "log(", "C(", "`a b`"]
    for _ in range(5000):
        try:
            terms = Terms.parse("".join(rng.choices(pieces, k=rng.randint(1, 7))))
        except ValueError:
            continue
        read += 1
        assert Terms.parse(**terms.written) == terms
    assert read > 200


def test_columns_needed():
    available = ["age", "age_x", "load_x", "load_y", "dose_y", "site"]
    terms = Terms.parse("log(load) + age", y="dose:age", dependence="site")
    assert terms.columns_needed(available) == ["load_x", "load_y", "age", "dose_y", "site"]
    for written, message in (
        ({"both": "dose"}, "'dose' or 'dose_x'"),
        ({"dependence": "load"}, "one value for the pair"),
        ({"x": "Site"}, "Did you mean 'site'"),
    ):
        with pytest.raises(bl.DataError, match=message):
            Terms.parse(**written).columns_needed(available)
