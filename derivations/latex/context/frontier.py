"""The letters that the prose fixes as the labels of the HOMO and the LUMO."""

import re
from collections.abc import Iterator

from derivations.latex.context.prose import Formula, Sentence

_LABELLED = re.compile(r"(?:[φψε](?:\^\{[^{}]*\})?_\{([a-z])\}(?:\^\{[^{}]*\})?(?:\(r\))?|([a-z]))")
_NAME = (
    r"(?:(?P<HOMO>highest (?:doubly )?occupied|homo)|lowest (?:unoccupied|virtual|empty)|lumo)\b"
    r"(?: (?:molecular|kohn sham|ks|spatial))*(?: (?:orbital|level|one))?"
)
_NAME_AFTER = re.compile(
    rf"^ ?(?:is |be |denotes? |labels? |for |stands for )?the {_NAME}(?! ?(?:[-+\d]|minus|plus))"
)
_NAME_BEFORE = re.compile(rf"(?P<lead>.*?)\b{_NAME},? (?:is |by |as |denoted (?:by )?)?\(?$")
_ANOTHER = re.compile(r"\b(?:below|above|than|second|next|except|including)( the)? $")
_BOTH_AFTER = re.compile(
    r"^ ?(?:are|be|denote|label|for) the (?:homo|highest occupied)[a-z ]{0,20} and (?:the )?"
    r"(?:lumo|lowest unoccupied)"
)


def frontier_labels(sentences: list[Sentence]) -> dict[str, str]:
    """HOMO or LUMO for each letter that is called so, and never the other."""
    found = {pair for x in sentences for pair in _named_in(x)}
    return {x: name for x, name in found if sum(x == other for other, _ in found) == 1}


def _label(formula: Formula) -> str | None:
    match = _LABELLED.fullmatch(formula.text)
    return (match[1] or match[2]) if match else None


def _named_in(sentence: Sentence) -> Iterator[tuple[str, str]]:
    text, formulas = sentence.text, sentence.formulas
    for previous, formula in zip([None, *formulas], formulas, strict=False):
        if not (label := _label(formula)):
            continue
        before, after = text[previous.end if previous else 0 : formula.start], text[formula.end :]
        if _BOTH_AFTER.match(after):
            if previous and before.strip() == "and" and (first := _label(previous)):
                yield from ((first, "HOMO"), (label, "LUMO"))
        elif match := _NAME_AFTER.match(after) or _named_before(before):
            yield label, "HOMO" if match["HOMO"] else "LUMO"


def _named_before(words: str) -> re.Match[str] | None:
    match = _NAME_BEFORE.match(words)
    return None if match and _ANOTHER.search(match["lead"]) else match
