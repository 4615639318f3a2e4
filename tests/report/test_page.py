import re
from dataclasses import replace
from html import unescape
from html.parser import HTMLParser
from xml.etree.ElementTree import fromstring

import pytest
from latex2mathml.converter import convert

from derivations.equations import EQUATIONS
from derivations.latex import to_latex
from derivations.notation import E, chain, equation
from derivations.notation.variables import Index
from paper_checks.report import html_report
from paper_checks.report.mathml import typeset
from paper_checks.report.scripts import scripted
from paper_checks.results import Verdict


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data

    def values(self, name):
        return [attributes[name] for _, attributes in self.tags if name in attributes]


def bare(text):
    return re.sub("[_^{}]", "", text)


def card(page, anchor):
    return re.search(rf'<article id="{anchor}".*?</article>', page, re.DOTALL)[0]


def test_the_summary_and_the_refuted_equation_come_first(report):
    page = html_report(report)
    assert re.findall('<article id="(.*?)"', page)[:3] == ["eq-X1", "eq-X2", "eq-1"]
    top = Page(page[: page.index("<main>")]).text
    for words in ("1 equation refuted", report.version, "seed 0", report.command):
        assert words in top


def test_a_card_holds_the_evidence(report):
    page = html_report(report)
    proved, text = report["72"], Page(card(page, "eq-72")).text
    evidence = [
        *proved.conditions,
        *(step.text for step in proved.proof.steps),
        *(step.formula for step in proved.proof.steps),
        *(mutant.description for mutant in proved.mutants),
        proved.residual,
        proved.proof.scope,
    ]
    assert proved.conditions and proved.mutants and all(bare(x) in bare(text) for x in evidence)
    found, text = report["X1"].counterexample, Page(card(page, "eq-X1")).text
    assert all(x in text for x in (found.left, found.right, found.system))
    assert "order 2" in card(page, "eq-94")


def test_links_run_both_ways_and_only_to_what_was_checked(report):
    page = html_report(report)
    assert 'href="#eq-44"' in card(page, "eq-47") and 'href="#eq-47"' in card(page, "eq-44")
    assert "(46)" in card(page, "eq-47") and "#eq-46" not in page


def test_repeated_and_odd_numbers_get_anchors_of_their_own(report):
    numbers = ["44", "44", "44_2", "44 2", "", "*", "47", "summary"]
    results = [replace(report["47" if x == "47" else "44"], number=x) for x in numbers]
    page = html_report(replace(report, results=tuple(results)))
    ids = Page(page).values("id")
    assert len(ids) == len(set(ids))
    assert {link.removeprefix("#") for link in Page(page).values("href")} <= set(ids)


def test_a_premise_is_found_by_what_it_says_and_not_by_its_number(report):
    impostor, renamed = replace(report["47"], number="44"), replace(report["44"], number="x")
    page = html_report(replace(report, results=(impostor, renamed, report["47"])))
    assert 'href="#eq-x"' in card(page, "eq-47")
    assert 'href="#eq-44"' not in card(page, "eq-47")


def test_user_text_stays_text(report, marked_up):
    page = html_report(marked_up)
    page.encode()
    parsed = Page(page)
    assert {tag for tag, _ in parsed.tags} <= {tag for tag, _ in Page(html_report(report)).tags}
    assert page.count("<script") == 1 and not parsed.values("src")
    assert r"<img src=x><script>document.title='run'</script> &amp; ]]> \x00\x1b" in parsed.text


@pytest.mark.parametrize("name", [r"a}\text{<img src=x>", r"a}\href{x}{y", "a}}{^^", "&#60;b&#62;"])
def test_the_name_of_an_index_adds_no_markup(name):
    index = Index(name)
    for piece in typeset(equation("1", "", chain(E(index), E(index)))):
        for node in fromstring(piece).iter():
            assert node.tag.startswith("m") and "href" not in node.attrib


@pytest.mark.parametrize(
    ("text", "html"),
    [
        (
            "χ^ξ_s⁻¹ δ{n_{Φ^ξ_ν}}",
            "χ<sup>ξ</sup><sub>s</sub>⁻¹ δ{n<sub>Φ<sup>ξ</sup><sub>ν</sub></sub>}",
        ),
        ("n_s,ν, v_s, x", "n<sub>s,ν</sub>, v<sub>s</sub>, x"),
        ("} a_ b^{<i>{", "} a_ b<sup>&lt;i&gt;{</sup>"),
    ],
)
def test_scripts_are_set_and_always_closed(text, html):
    assert scripted(text) == html


def test_a_disagreement_of_the_judges_is_the_headline(report):
    torn = replace(report["47"], verdict=Verdict.REFUTED)
    assert "Trust no verdict" in html_report(replace(report, results=(torn,)))
    assert "Trust no verdict" not in html_report(report)


def test_breaking_a_formula_loses_no_symbol():
    as_mended = str.maketrans("ξζ^~", "𝝃𝜻ˆ˜")

    def symbols(mathml):
        return re.sub(r"\s", "", unescape(re.sub("<.*?>", "", mathml))).translate(as_mended)

    for entry in EQUATIONS.values():
        assert symbols("".join(typeset(entry))) == symbols(convert(to_latex(entry))), entry.number
    assert len(typeset(EQUATIONS["48"])) > 6  # all of it stands inside one bracket
