import pytest

PAIRS = ["2 3+", "4+ 5"]


def flagged(suffix, first, second):
    return f"x,y,x{suffix},y{suffix}\n2,3,{first},{second}\n4,5,{second},{first}\n"


@pytest.mark.parametrize("spelling", ["1/0", "1.0/0.0", "TRUE/False", "T/F", "yes/no", "Y/N"])
def test_yes_and_no_answer_the_name(rows, refusal, spelling):
    yes, no = spelling.split("/")
    assert rows(flagged("_event", yes, no)) == PAIRS
    assert rows(flagged(" Censored", no, yes)) == PAIRS
    assert "x_censored='x_status' if it means censored" in refusal(flagged("_status", yes, no))
    for suffix in ("_cens", "_event (1 = censored)", "_q"):
        content, x, y = flagged(suffix, no, yes), f"x{suffix}", f"y{suffix}"
        assert f"Line 1, column {x!r} may hold censoring flags" in refusal(content)
        assert rows(content, x_censored=x, y_censored=y) == PAIRS
        assert rows(content, x_event=None, y_event=None) == ["2 3", "4 5"]


@pytest.mark.parametrize("spelling", ["F/S", "f/c", "Failed/Suspended", "failure/censored"])
@pytest.mark.parametrize("suffix", ["_event", "_censored", "_status"])
def test_words_speak_for_themselves(rows, spelling, suffix):
    assert rows(flagged(suffix, *spelling.split("/"))) == PAIRS


@pytest.mark.parametrize("form", ["{}+", "{}*", "{} +", ">{}"])
def test_marks(rows, form):
    assert rows(f"x,y\n2,{form.format(3)}\n{form.format(4)},5e+0\n") == PAIRS


def test_f_alone_needs_evidence(rows, refusal):
    assert rows("x,y,x_event,y_event\n2,3,F,S\n") == ["2 3+"]
    assert rows("x,y,x_event,y_event\n2,3,F,T\n") == ["2+ 3"]
    assert rows("x,y,x_censored\n2,3,F\n") == ["2 3"]
    assert "failed or false" in refusal("x,y,x_event\n2,3,F\n")


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        ("1", "2", "'2' is not a censoring flag"),
        ("1", "-1", "'-1' is not a censoring flag"),
        ("1", "0.5", "'0.5' is not a censoring flag"),
        ("1", "", "the flag is missing"),
        ("S", "N", "the flag 'n' does not go with 's'"),
        ("C", "S", "the flag 's' does not go with 'c'"),
    ],
)
def test_other_flags_are_refused(refusal, first, second, message):
    assert f"Line 3, column 'x_event': {message}" in refusal(flagged("_event", first, second))


def test_flags_follow_the_chosen_column(rows):
    content = "Pump (h),Motor (h),Pump failed,Motor censored\n2,3,1,1\n4,5,0,0\n"
    assert rows(content, x="pump", y="motor") == PAIRS


def test_one_status_may_cover_both(rows, refusal):
    content = "x,y,status\n2,3,1\n4,5,0\n"
    assert "y_event='status'" in refusal(content, x_event="status")
    assert rows(content, x_event="status", y_event="status") == ["2 3", "4+ 5+"]
    assert rows(content, x_event="status", y_event=None) == ["2 3", "4+ 5"]


def test_unrelated_columns_raise_no_question(rows):
    assert rows("id,x,y,x_event,site\n1,2,3,1,S\n2,4,5,0,East\n") == ["2 3", "4+ 5"]


def test_a_column_of_marks_is_not_overlooked(refusal):
    assert "Line 1, column 2 may hold censoring flags" in refusal("x,,y\n2,,3\n4,+,5\n")


def test_sources_must_agree(rows, refusal):
    assert rows("x,y,x_event\n2+,3,0\n") == ["2+ 3"]
    assert "the flag says failed, but column 'x' says censored" in refusal("x,y,x_event\n2+,3,1\n")
    assert "Line 2, column 'x_censored'" in refusal("x,y,x_event,x_censored\n2,3,1,1\n")
    assert "not both" in refusal("x,y,a\n2,3,1\n", x_event="a", x_censored="a")


def test_flags_and_entry_stay_with_their_own_column(rows, refusal):
    assert rows("x,y,x_event\n2,3,0\n", x="y", y="x") == ["3 2+"]
    assert "'y_event' may hold" in refusal("x,y,z,x_event,y_event\n2,3,4,1,0\n", y="z")
    assert "x_entry=None" in refusal("x,y,x_entry\n3,4,2\n", x="y", y="x")
