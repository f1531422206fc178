"""The report, its sentences, and a fit's table in a notebook."""

import math
import subprocess
import sys
from base64 import b64decode
from html.parser import HTMLParser
from xml.etree import ElementTree

import matplotlib as mpl
import pytest

import bivlife as bl
from bivlife._report.page import bullets, join_sections, sections
from bivlife._report.page import page as whole_page
from bivlife._report.sentences import Answer, sentence
from bivlife._results.summary import Intervals, summarise
from bivlife._text import rounded
from cases import few_failures

DATA = bl.datasets.load("series_random_censoring")


def render(fit, answers=(), warnings=(), source="", **details):
    parts = sections(fit, answers, **details) | {"Warnings": bullets(warnings)}
    return whole_page(source, "", join_sections(parts))


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.images, self.texts = set(), set(), {}, []
        self.feed(html)
        self.text = " ".join(" ".join(self.texts).split())

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.attributes.update(found := dict(attrs))
        if tag == "img":
            kind, content = found["src"].split(",")
            assert kind == "data:image/svg+xml;base64"
            self.images[found["alt"]] = "".join(
                ElementTree.fromstring(b64decode(content)).itertext()
            )

    def handle_data(self, data):
        self.texts.append(data)


@pytest.fixture(scope="module")
def fit():
    return bl.MarshallOlkinEstimator(shape=2).fit(DATA)


@pytest.fixture
def _no_matplotlib(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)


def ask(fit, question, *arguments):
    return Answer(question, arguments, getattr(fit, question)(*arguments))


@pytest.mark.parametrize(
    ("ends", "side", "words"),
    [
        ((0.5, 0.7), "two-sided", "; with 90% confidence it lies between 0.500 and 0.700."),
        ((0.5, 1), "lower", "; with 90% confidence it is at least 0.500."),
        ((0, 0.7), "upper", "; with 90% confidence it is at most 0.700."),
        ((math.nan, 1), "lower", "; this method gives no confidence interval for it."),
        ((0.6, 0.6), "two-sided", "; its confidence interval is that value alone."),
    ],
)
def test_sentence(ends, side, words):
    answer = Answer("stress_strength", (), bl.Estimate(0.6, 0.1, *ends), 0.9, side)
    subject = "The chance that {0} fails before motor (stress-strength) is 0.600"
    assert sentence(answer, ("{0}", "motor")) == subject + words


def test_sentence_of_a_warranty_without_one_limit():
    answer = Answer("warranty_probability", (730, math.inf), bl.Estimate(0.1, 0.01, 0.08, 0.12))
    assert "claim with days within 730 and any km is" in sentence(answer, ("days", "km"))


@pytest.mark.parametrize(
    ("numbers", "shown"),
    [
        ((0.9999984, 0.99991, 1), ["0.9999984", "0.999910", "1"]),
        ((0.50001, 0.5, 0.50002), ["0.50001", "0.50000", "0.50002"]),
        ((123456.7, 999.7, 250.2), ["123457", "1000", "250"]),
        ((1.234e-9, 0, math.inf), ["1.23e-09", "0", "inf"]),
    ],
)
def test_rounding_keeps_the_digits_that_matter(numbers, shown):
    assert rounded(bl.Estimate(numbers[0], 1, *numbers[1:])) == shown


def test_sentences_and_tables_load_no_matplotlib():
    code = "import sys, bivlife._report.page; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_report_is_self_contained_and_labels_stay_text(fit):
    odd = '<script src="a.js">$\\b$ & 泵'
    answers = [ask(fit, "series_reliability", 0.3), ask(fit, "warranty_probability", 0.4, 0.5)]
    with mpl.rc_context({"text.usetex": True}):
        before = dict(mpl.rcParams)
        html = render(fit, answers, [odd], f"{odd}\udcff", names=(odd, "a\0b"))
        assert dict(mpl.rcParams) == before
    page = Page(html.encode().decode())
    assert not page.tags & {"script", "link", "a", "iframe", "object"}
    assert "href" not in page.attributes
    assert not any(outside in html for outside in ("url(", "@import", "://"))
    assert page.texts.count(odd) == 2  # The warning and the row of counts.
    assert "outlive 0.3 (series reliability) is 0.682; with 95% confidence" in page.text
    assert "30 23 0.1026 to 0.9988 7" in page.text
    assert "rate1 1.57921" in page.text
    assert odd in page.images["Pairs and fitted density"]
    assert {"Reliability of the series system", "Chance of a claim"} < set(page.images)
    assert "Reliability of the parallel system" not in page.images


@pytest.mark.usefixtures("_no_matplotlib")
def test_report_without_matplotlib(case):
    fit = case.estimator("newton").fit(case.sample(60))
    page = Page(render(fit))
    assert "pip install 'bivlife[plot]'" in page.text
    assert all(f"{name} {value:.6g}" in page.text for name, value in fit.params.items())


@pytest.mark.usefixtures("_no_matplotlib")
def test_comparison_shows_each_model_and_its_answers():
    models = {"<shock>": "marshall-olkin", "wear": "downton"}
    ranking = bl.compare(DATA, models, targets={"R": lambda d: d.series.sf(0.3)})
    text = Page(render(ranking.best, comparison=ranking)).text
    assert f"<shock> {ranking.best.aic:.1f} 0.0" in text
    assert "wear {} ({} to {})".format(*rounded(ranking["wear"].targets["R"])) in text
    assert "nearest step of 0.0001" in text


def test_claims_get_only_their_own_plots():
    sample = bl.Downton(1.5, 1, 1.2, 2, 0.6).sample(500, rng=1)
    claims = sample[(sample.x < 1) & (sample.y < 2)]
    data = bl.Pairs.from_claims(claims.x, claims.y, unclaimed=250, x_limit=1, y_limit=2)
    fit = bl.DowntonEstimator().fit(data)
    page = Page(render(fit))
    assert list(page.images) == ["Chance of a claim", "Pairs and fitted density"]


def test_report_without_a_maximum():
    hopeless = bl.DowntonEstimator().fit_many(bl.Pairs([[1, 2]], [[1, 2]], [[0, 0]]))[0]
    assert hopeless.message in Page(render(hopeless)).text
    assert hopeless.message in Page(hopeless._repr_html_()).text


def test_notebook_table_says_what_print_says(case):
    fit = case.estimator("newton").fit(case.sample(60))
    page = Page(fit._repr_html_())
    assert "table" in page.tags
    assert page.text.split() == str(fit).split()


@few_failures
def test_summary_shows_the_intervals_it_is_given():
    fit = bl.DowntonEstimator().fit(bl.Pairs([1, 2, 3, 4, 5], [5, 4, 3.5, 2, 1]))
    given = dict(fit.confint(0.9)) | {"rho": bl.Estimate(0, math.nan, math.nan, math.nan)}
    by_wald = " ".join(summarise(fit, 0.9, Intervals(given, "wald")).split())
    assert "rho 0 boundary log-likelihood" in by_wald
    assert "as known" in by_wald
    given |= {"rho": bl.Estimate(0, math.nan, 0, 0.25)}
    by_profile = " ".join(summarise(fit, 0.9, Intervals(given, "profile")).split())
    assert "rho 0 boundary 0 0.25" in by_profile
    assert "as known" not in by_profile


@pytest.mark.parametrize(
    ("lower", "ending"),
    [(math.inf, ", and so is its lower confidence bound."), (250, "it is at least 250.")],
)
def test_a_mean_that_does_not_exist(lower, ending):
    life = bl.Estimate(math.inf, math.nan, lower, math.inf)
    text = sentence(Answer("mean_life", ("parallel",), life, side="lower"))
    assert text.startswith("The mean life of the parallel system is infinite")
    assert text.endswith(ending)
