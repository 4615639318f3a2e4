"""The web page: what goes where, and how its equations link to each other."""

import re
from base64 import b64encode
from dataclasses import dataclass, field
from hashlib import sha256
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from derivations import dimer, proof
from derivations.equations import EXTRA_SECTIONS, SECTIONS, number_in_paper
from derivations.latex import to_latex, to_text
from paper_checks import wording
from paper_checks.characters import visible
from paper_checks.report.mathml import typeset
from paper_checks.report.scripts import scripted
from paper_checks.results import Report, Result, Verdict
from paper_checks.results.evidence import approximation_line
from paper_checks.results.report import summary, unread_by_cause
from paper_checks.results.understanding import understood

_MEANINGS = {
    Verdict.REFUTED: "A counterexample stands when the precision is doubled.",
    Verdict.CONDITIONAL: "It holds only under an assumption that the text leaves open.",
    Verdict.INCONCLUSIVE: "It could not be decided.",
    Verdict.UNREAD: "It could not be parsed.",
    Verdict.PROVED: "Reduced to zero symbolically from the axioms, and verified numerically.",
    Verdict.VERIFIED: "It holds to the digits asked for on every usable sample.",
    Verdict.APPROXIMATE: "Written with ≈; its error and order in the interaction are measured.",
    Verdict.DEFINED: "A definition or hypothesis, counted apart from the results.",
    Verdict.SKIPPED: "Left out at the author's request.",
}
_FIRST = {
    Verdict.REFUTED: "Refuted",
    Verdict.CONDITIONAL: "Conditional",
    Verdict.INCONCLUSIVE: "Undecided",
    Verdict.UNREAD: "Undecided",
}
_SECTION = {
    (x.number, x.statements): title
    for title, section in (SECTIONS | EXTRA_SECTIONS).items()
    for x in section
}
_AXIOMS = (*proof.AXIOMS, *dimer.AXIOMS)


@dataclass(frozen=True)
class _Edge:
    """The other end of a step in the derivation; `card` is None if this run did not check it."""

    number: str
    card: "_Card | None"
    cited: bool


@dataclass(eq=False)
class _Card:
    result: Result
    anchor: str
    premises: list[_Edge] = field(default_factory=list)
    uses: list[_Edge] = field(default_factory=list)

    @property
    def is_unread_display(self) -> bool:
        result = self.result
        return result.line is not None and all(x.verdict is Verdict.UNREAD for x in result.leaves)

    @property
    def heading(self) -> str:
        result = self.result
        if result.verdict in _FIRST:
            return _FIRST[result.verdict]
        if result.file is None and result.equation:
            return _SECTION.get((result.number, result.equation.statements), "Equations")
        return "Equations"


def html_report(report: Report) -> str:
    """One page that loads nothing from elsewhere."""
    cards = _cards(report)
    _link(cards)
    groups: dict[str, list[_Card]] = {heading: [] for heading in _FIRST.values()}
    # Unread displays of a manuscript may be most of it, so they come last, by cause.
    unread = [card for card in cards if card.is_unread_display]
    for card in (x for x in cards if not x.is_unread_display):
        groups.setdefault(card.heading, []).append(card)
    by_result = {id(card.result): card for card in unread}
    for heading, results in unread_by_cause(card.result for card in unread):
        groups.setdefault(heading, []).extend(by_result[id(x)] for x in results)
    used = {name for result in report.leaves if result.proof for name in result.proof.axioms}
    shown = {x.verdict for x in report.leaves}
    style, script = (
        files(__package__).joinpath(name).read_text("utf-8") for name in ("page.css", "page.js")
    )
    environment = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["scripted"] = scripted
    environment.globals |= {
        "wording": wording,
        "summary": summary,
        "approximation_line": approximation_line,
        "understood": understood,
        "typeset": typeset,
        "to_latex": to_latex,
        "to_text": to_text,
        "axiom_anchors": {x.name: f"axiom-{place}" for place, x in enumerate(_AXIOMS, start=1)},
    }
    page = environment.get_template("page.jinja").render(
        report=report,
        cards=cards,
        groups={heading: group for heading, group in groups.items() if group},
        meanings={verdict: x for verdict, x in _MEANINGS.items() if verdict in shown},
        axioms=[axiom for axiom in _AXIOMS if axiom.name in used],
        style=Markup(style),
        script=Markup(script),
        script_hash=Markup(b64encode(sha256(script.encode()).digest()).decode()),
    )
    return visible(page)


def _cards(report: Report) -> list[_Card]:
    """A manuscript may repeat a number or make one of any text, so `_` marks the repeats."""
    counts: dict[str, int] = {}
    cards = []
    for result in report:
        stem = "eq-" + re.sub(r"[^A-Za-z0-9.]+", "-", result.number)[:40]
        counts[stem] = counts.get(stem, 0) + 1
        cards.append(_Card(result, f"{stem}_{counts[stem]}" if counts[stem] > 1 else stem))
    return cards


def _link(cards: list[_Card]) -> None:
    """Join each equation to its premises, and those to it. A premise is an entry of the paper."""
    known = {number_in_paper(x): card for card in reversed(cards) if (x := card.result.equation)}
    for card in cards:
        result = card.result
        cited = result.equation.premises if result.equation else ()
        for number in dict.fromkeys((*cited, *(result.step.uncited if result.step else ()))):
            premise = known.get(number)
            card.premises.append(_Edge(number, premise, number in cited))
            if premise:
                premise.uses.append(_Edge(result.number, card, number in cited))
