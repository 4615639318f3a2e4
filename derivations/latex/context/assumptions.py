"""The assumptions that a sentence states or may be making, and for how long they hold."""

import re
from collections.abc import Iterator
from enum import Enum, auto
from typing import Any, NamedTuple

from derivations.latex.context.declarations import Assumption
from derivations.latex.context.prose import DISPLAY, Sentence
from derivations.latex.context.stock import PHRASES, pattern, says

_NEAR = 5  # words
_NUMBER = r"-?(?:[0-9.]+(?:/[0-9]+)?|frac\{[0-9]+\}\{[0-9]+\})"
_LABEL = r"[ijklmpqIJKLνκμλστβγηι]'?"
VALUE = re.compile(
    rf"(?P<name>ξ(?:_\{{[^{{}}]*\}})?|α|Δv(?:_\{{ext\}})?|U|2?t|Δ?n)={_NUMBER}"
    r"|(?P<density>n)=n[_^]\{(?:ξ|0)\}|(?P<weight>ξ_\{.\})=ξ_\{.\}(?:=0)?"
)
"""A variable with its value, in compact form and in our letters."""
RANGE = re.compile(
    rf"(?P<name>{_LABEL})(?:[>≥][0-9]|≠0|=1,(?:2,)?….*)|N_\{{(?P<neutral>{_LABEL})\}}=N"
)
FRACTION = re.compile(r"0[<≤](?P<name>[a-zβ-ω])[<≤]1|(?P<member>[a-zβ-ω])∈[\[(]0,1[\])]")
"""A number that mixes two things."""


class Reach(Enum):
    SENTENCE = auto()
    NEXT_DISPLAY = auto()
    PARAGRAPH = auto()
    SECTION = auto()
    PAPER = auto()


class Scope(NamedTuple):
    """For how long an assumption is made, and for how long it remains a possibility."""

    firm: Reach | None
    possible: Reach | None


def assumptions_in(sentence: Sentence) -> Iterator[tuple[Assumption, Scope, int]]:
    """Each with the offset of its phrase."""
    for rule in PHRASES["assumptions"]:
        if "unless" in rule and pattern(rule["unless"]).search(sentence.text):
            continue
        for match in pattern(rf"(?<![a-z])(?:{rule['says']})(?![a-z])").finditer(sentence.text):
            for word, _, value in (x.partition("=") for x in rule["assume"]):
                yield Assumption(word, value), _scope(sentence, rule, match), match.start()
    for match in re.finditer(r"⟦N(?:_\{el?\})?=([1-9])⟧", sentence.text):
        yield Assumption("electrons", match[1]), scope_of(sentence, *match.span()), match.start()


def _scope(sentence: Sentence, rule: dict[str, Any], match: re.Match[str]) -> Scope:
    scope = scope_of(sentence, *match.span())
    is_denied = says("scope", "denied", sentence.text[: match.start()])
    if rule.get("only_possible") or is_denied:
        return Scope(None, Reach.NEXT_DISPLAY)
    if rule.get("in_its_paragraph"):
        return Scope(Reach.PARAGRAPH, Reach.SECTION)
    if rule.get("in_any_sentence"):
        return Scope(Reach.SENTENCE, Reach.NEXT_DISPLAY)
    return Scope(Reach.PAPER, None) if rule.get("lasts") else scope


def scope_of(sentence: Sentence, start: int, end: int) -> Scope:
    """The scope of what the sentence says between these two offsets."""
    before, after = sentence.text[:start], sentence.text[end:]
    if says("scope", "denied", before):
        return Scope(None, Reach.NEXT_DISPLAY)
    if sentence.is_heading:
        return Scope(Reach.SECTION if any(sentence.section[1:]) else None, Reach.PAPER)
    if says("scope", "rest_of_section", sentence.text):
        return Scope(Reach.SECTION, None)
    if says("scope", "paper", sentence.text):
        return Scope(Reach.PAPER, None)
    if says("scope", "section", sentence.text[:end].rpartition(DISPLAY)[2]):
        return Scope(Reach.SECTION, Reach.PAPER)
    if says("scope", "sentence", before) and _is_about_the_display(before, after):
        return Scope(Reach.SENTENCE, Reach.SECTION)
    return Scope(None, Reach.SECTION)


def _is_about_the_display(before: str, after: str) -> bool:
    """Whether a phrase opens the display's sentence, or stands close beside the display."""
    _, passed, since = before.rpartition(DISPLAY)
    between, follows, _ = after.partition(DISPLAY)
    if follows and not says("scope", "contrast", between):
        return min(len(since.split()), len(between.split())) <= _NEAR
    is_last = len(after.split()) <= 1 and "which" not in since
    return bool(passed) and len(since.split()) < _NEAR and is_last
