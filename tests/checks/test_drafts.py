"""From readings to results: open assumptions, settings, sub-equations and the author's symbols."""

import io
import json
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import fromstring

import pytest
from rich.console import Console

from derivations import latex
from derivations.latex import Reading, parse
from derivations.latex.reader import Alternative
from derivations.notation import Setting
from numerics import InputError
from paper_checks import Verdict, check_manuscript
from paper_checks.campaign import alternatives, run
from paper_checks.cli.messages import print_annotations, print_messages
from paper_checks.report import html_report, junit_report
from paper_checks.wording import speller

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
DIMER = {"system": EXAMPLES / "dimer.toml", "weights": "0.2"}
ANY_DENSITY = r"E^\xi = F^\xi[n] + (v_{\rm ext}|n)"
PHYSICAL = r"E^\xi = F^\xi[n^\xi] + (v_{\rm ext}|n^\xi)"
SLIP = PHYSICAL.replace("+", "-")
TWO = r"\int d{\bf r}\, n({\bf r}) = 2"
NO_VALUE = r"E^\xi = F^\xi[n^\xi] + 1/(E_0 - E_0)"


def stating(text, setting=""):
    return parse(text).assuming(Setting.parse(setting or ()))


def other(text, setting="", assumption="ρ is the physical density"):
    return Alternative(assumption, f"% edftcheck: {assumption}", stating(text, setting))


def reading(number, text, *others, setting="", **details):
    equation = stating(text, setting)
    return Reading(number, None, "a.tex", 7, text, equation, alternatives=others, **details)


def unread(number, cause="an unknown symbol", **details):
    return Reading(number, None, "a.tex", 9, r"\foo", None, f"why {number}", cause=cause, **details)


def printed(report, display=print_messages):
    display(report, Console(file=(out := io.StringIO())))
    return out.getvalue()


@pytest.fixture
def judged(monkeypatch, tmp_path):
    """Checks readings as those of a manuscript, and leaves counterexamples as they are found."""
    monkeypatch.setattr(run, "shrink", lambda claim, found, *_: found)
    (tmp_path / "a.tex").write_text("")

    def judged(*readings, **options):
        monkeypatch.setattr(latex, "read_manuscript", lambda *_, **__: readings, raising=False)
        return check_manuscript(tmp_path / "a.tex", **{"samples": 1, "digits": 20} | options)

    return judged


@pytest.fixture
def no_hints(monkeypatch):
    for module in (run, alternatives):
        monkeypatch.setattr(module, "repairs", lambda *_: ())


def test_what_holds_under_an_open_assumption_is_conditional(judged, monkeypatch):
    proved, prove = [], run.prove
    monkeypatch.setattr(run, "prove", lambda x: proved.append(x.statements) or prove(x))
    monkeypatch.setattr(run, "repairs", None)
    others = other(SLIP, assumption="a"), other(PHYSICAL), other(PHYSICAL, "dimer", "b")
    report = judged(reading("1", ANY_DENSITY, *others))
    (item,) = report.to_json()["equations"]
    assert (report.exit_code, item["verdict"], item["counterexample"]) == (3, "conditional", None)
    assert not report["1"].holds and item["mutants"]["caught"] > 0
    assert item["assumption"]["text"] == "ρ is the physical density"
    assert proved == [parse(x).statements for x in (ANY_DENSITY, PHYSICAL)]  # no more were needed
    case = fromstring(junit_report(report)).find(".//error")
    for text in (printed(report), html_report(report), case.text, json.dumps(item, ensure_ascii=0)):
        assert "holds if ρ is the physical density" in text
        assert "% edftcheck: ρ is the physical density" in text


def test_a_slip_fails_under_every_reading_and_its_hint_names_the_one_meant(judged):
    (result,) = judged(reading("1", ANY_DENSITY.replace("+", "-"), other(SLIP)))
    assert result.verdict is Verdict.REFUTED and result.assumption is None
    (hint,) = result.suggestions
    assert hint.startswith("the second term changes sign")
    assert hint.endswith(", and ρ is the physical density")


def test_an_alternative_that_only_a_search_refutes_is_no_excuse(judged, no_hints):
    nearly = other(r"E_1 - E_0 > 0.01")
    assert alternatives.glance([nearly.equation], run.RunOptions(1, 0, 20))[0].holds
    assert judged(reading("1", "E_1 < E_0", nearly))["1"].verdict is Verdict.REFUTED


@pytest.mark.parametrize("undecided", [other(NO_VALUE), other(ANY_DENSITY, "multiplicity=60")])
def test_an_alternative_that_cannot_be_decided_forbids_a_refutation(judged, undecided):
    (result,) = judged(reading("1", ANY_DENSITY, other(SLIP, assumption="a"), undecided))
    assert (result.verdict, result.counterexample) == (Verdict.INCONCLUSIVE, None)
    assert "undecided if ρ is the physical density" in result.reason


def test_a_later_alternative_may_hold(judged):
    others = other(r"E_1 - E_0 > 0.01", assumption="a"), other(NO_VALUE), other(PHYSICAL, "", "c")
    assert judged(reading("1", ANY_DENSITY, *others))["1"].assumption.text == "c"


@pytest.mark.parametrize(
    "form", [r"%s \approx E_0", r"\Omega := %s"], ids=["approximation", "definition"]
)
def test_the_exact_link_of_any_display_can_be_conditional(judged, form):
    (result,) = judged(reading("1", form % ANY_DENSITY, other(form % PHYSICAL)))
    assert result.verdict is Verdict.CONDITIONAL


@pytest.mark.parametrize(
    ("options", "verdict"),
    [
        ({"samples": 3}, "conditional"),
        ({"assume": "electrons=3"}, "refuted"),
        ({"assume": "electrons=2"}, "holds"),
    ],
)
def test_a_declaration_closes_a_reading(judged, no_hints, options, verdict):
    (result,) = judged(reading("1", TWO, other(TWO, "electrons=2")), **options)
    assert ("holds" if result.holds else result.verdict) == verdict


def test_so_does_a_system(judged, no_hints):
    three = TWO.replace("2", "3")
    assert judged(reading("1", three, other(three, "electrons=3")), **DIMER).exit_code == 1
    assert judged(reading("1", ANY_DENSITY, other(PHYSICAL)), **DIMER)["1"].assumption


def test_a_counterexample_also_refutes_the_alternatives(judged, no_hints, monkeypatch):
    two_states = r"E^\xi = \xi_0 E_0 + \xi_1 E_1"
    smaller = lambda claim, found, *_: replace(found, weights=found.weights[:1])  # noqa: E731
    monkeypatch.setattr(run, "shrink", smaller)
    alone, beside = judged(reading("1", SLIP), reading("2", SLIP, other(two_states)))
    assert (alone.counterexample.sample.states, beside.counterexample.sample.states) == (2, 3)


def test_judges_that_disagree_are_not_excused(judged, no_hints, monkeypatch):
    proof = run.prove(parse(PHYSICAL))
    monkeypatch.setattr(run, "prove", lambda _: proof)
    assert judged(reading("1", ANY_DENSITY, other(PHYSICAL)))["1"].judges_disagree


def test_declarations_win_over_the_text(judged, no_hints):
    readings = reading("1", TWO, setting="electrons=2,states=2"), reading("2", TWO, setting="dimer")
    first, second = judged(*readings, assume="electrons=3")
    assert (first.verdict, first.setting.words) == ("refuted", ("electrons=3", "states=2"))
    assert "--assume overrules the text's electrons=2" in first.notes
    assert second.verdict == "inconclusive" and "dimer" in second.reason


def test_a_display_about_other_systems_does_not_stop_the_run(judged):
    readings = reading("1", PHYSICAL, setting="electrons=3"), reading("2", PHYSICAL)
    first, second = judged(*readings, **DIMER)
    assert first.verdict == "inconclusive" and "electrons=3" in first.reason
    assert second.holds
    with pytest.raises(InputError, match="electrons=3 is assumed"):
        judged(*readings, assume="electrons=3", **DIMER)


def test_sub_equations_have_their_own_verdicts(judged, no_hints):
    parts = unread("2a"), reading("2b", PHYSICAL), reading("2c", SLIP)
    group = unread("2", parts=parts)
    report = judged(reading("1", PHYSICAL), group, unread("3"))
    item = report.to_json()["equations"][1]
    assert [x.number for x in report] == ["1", "2", "3"] and report.exit_code == 1
    assert (item["verdict"], item["line"], item["reason"][:4]) == ("refuted", 9, "(2c)")
    assert [x["verdict"] for x in item["parts"]] == ["unread", report["2b"].verdict, "refuted"]
    assert report["2b"].holds and item["counterexample"] == item["parts"][2]["counterexample"]
    assert printed(report).startswith("a.tex:7:1: (2c) refuted")
    assert html_report(report).index('id="eq-2"') < html_report(report).index('id="eq-1"')
    assert len(fromstring(junit_report(report)).findall(".//testcase")) == 5
    assert judged(group, only=["2b"]).exit_code == 0


def test_a_group_is_not_judged_again_unless_its_log_began_so(judged, tmp_path):
    parts = reading("1a", PHYSICAL), reading("1b", r"\Omega := E_1 - E_0")
    whole = reading("1", rf"{PHYSICAL}, \qquad \Omega := E_1 - E_0")
    seen = []
    (result,) = judged(replace(whole, parts=parts), reached=seen.append)
    assert sorted(x.number for x in seen) == ["1a", "1b"]
    assert result.holds and result.mutants == result.parts[0].mutants
    for item in (whole, replace(whole, parts=parts)):
        assert judged(item, log=tmp_path / "log")["1"].holds


def test_hints_and_counterexamples_are_in_the_authors_symbols(judged):
    spellings = ("n", "ρ"), ("ξ", "w"), ("T_s", "T_KS"), ("v_ext", "v_ne")
    slip = r"F^\xi[n] = F^\xi[n^\xi]"
    report = judged(reading("1", slip, spellings=spellings))
    found = report["1"].counterexample
    assert (found.link, list(found.variables)) == ("F^w[ρ] = F^w[ρ^w]", ["ρ"])
    assert "v_ne = [" in printed(report)
    assert f"written: {slip}\n    read as: F^ξ[n] = F^ξ[n^ξ]\n" in printed(report)
    assert (
        speller(spellings)("the second n^ξ in T_s, not T_sx") == "the second ρ^w in T_KS, not T_sx"
    )


def test_a_definition_says_what_it_names(judged):
    report = judged(reading("1", r"\Omega_\lambda := E_\lambda - E_0", setting="states=2"))
    assert "read as: a new symbol for E_λ - E_0\n    setting: ensembles" in printed(report)


def test_unread_displays_are_grouped_by_cause(judged):
    gradients = [unread(str(k), "a gradient", is_outside=True) for k in (1, 2, 3)]
    report = judged(*gradients, unread("4"), unread("5"), unread("6", is_skipped=True))
    assert printed(report).splitlines() == [
        "a.tex:9:1: (6) skipped",
        "Not read: an unknown symbol (2)",
        "a.tex:9:1: (4) unread: why 4",
        "    likewise: (5)",
        "No meaning on a finite space: a gradient (3)",
        "a.tex:9:1: (1) unread: why 1",
        "    likewise: (2), (3)",
        "",
        "6 equations: 5 unread, 1 skipped.",
        "0 of 6 checked (0%); 2 not read, 3 without meaning on a finite space, 1 skipped.",
        "Nothing was put to the test.",
    ]
    assert "<h2>No meaning on a finite space: a gradient</h2>" in html_report(report)
    assert [x["outside"] for x in report.to_json()["equations"]] == [True] * 3 + [False] * 3


def test_what_is_skipped_does_not_affect_the_exit_code(judged):
    skipped = reading("2", SLIP, is_skipped=True)
    for report in (judged(reading("1", PHYSICAL), skipped), judged(skipped)):
        assert (report.exit_code, report["2"].verdict) == (0, "skipped")
        assert fromstring(junit_report(report)).get("errors") == "0"


def test_annotations_are_escaped(judged, no_hints):
    slip = replace(reading("1%", SLIP, column=3), file="a,b:c\n::x.tex", notes=("5%\n::y",))
    first, second, *rest = printed(judged(slip, unread("2")), print_annotations).splitlines()
    assert first.startswith(
        "::error file=a%2Cb%3Ac%0A%3A%3Ax.tex,line=7,col=3,title=Equation (1%25)%3A refuted::"
    )
    assert first.endswith("%0Anote: 5%25 ::y") and second.startswith("::notice file=a.tex,line=9")
    assert not any(line.startswith("::") for line in rest)
