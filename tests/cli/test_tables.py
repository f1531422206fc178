"""The command takes the options of `read`, and passes on its doubts."""

import pytest

import bivlife as bl

LOG = bl.datasets.load("parallel_type1")


def test_a_long_file(run):
    rows = [
        f"{unit},{part},{times[unit]},{int(not failed[unit])},{'AB'[unit % 2]}\n"
        for part, times, failed in (("pump", LOG.x, LOG.x_event), ("fan", LOG.y, LOG.y_event))
        for unit in range(len(LOG))
    ]
    line = "fit - --model independent --id no --component part --time t --labels pump fan"
    content = "no,part,t,cens,lot\n" + "".join(rows)
    assert "--censored cens if it means censored" in run(line, 3, content).err
    line += " --censored cens"
    assert "pump fails before fan" in run(f"{line} --stress-strength", 0, content).out
    _, second = run(f"{line} --by lot --json", 0, content).json["fits"]
    assert second["loglik"] == pytest.approx(bl.IndependentEstimator().fit(LOG[1::2]).loglik)


def test_a_doubt_is_a_warning_in_every_form(run):
    ran = run(
        "fit - --model independent --method profile --json", 0, "x,y,n\n1,2,3\n2,5,1\n4,3,7\n"
    )
    (warning,) = ran.json["warnings"]
    assert "Pass --weights n if so" in warning
    assert warning in ran.err


def test_significant_figures(run):
    (fit,) = run("fit log.csv --model independent --digits 2 --json").json["fits"]
    assert fit["loglik"] == pytest.approx(
        bl.IndependentEstimator().fit(LOG.rounded(digits=2)).loglik
    )
    assert fit["data"]["x_digits"] == 2
    assert "significant figures (2)" in run("compare log.csv --digits 2").prose


def test_advice_names_flags_and_leaves_the_users_own_words_alone(run):
    label = 'method="profile"'
    content = f"x,y,lot\n4,4,{label}\n4,4,{label}\n1,2,B\n3,1,B\n2,5,B\n"
    err = run("fit - --by lot --model independent", 5, content).err
    assert f"Group {label} has no fit" in err
    assert "(--fix shape1=VALUE)" in err
    with pytest.raises(bl.FitError, match=r"\(shape1=\.\.\.\)"):
        bl.IndependentEstimator().fit(bl.Pairs([4, 4], [4, 4]))
