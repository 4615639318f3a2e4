"""The symbols that a sentence gives to the last term of the display before it."""

import re
from collections.abc import Iterator

from derivations.latex.context.prose import Formula, Sentence
from derivations.latex.context.survey import Survey
from derivations.latex.syntax.brackets import depths
from derivations.latex.syntax.portions import portions
from derivations.latex.tex.tokens import Token, Unreadable

_TERM = "the (?:last|final) term(?: on the right(?: hand side)?)?"
_NAMES_IT = re.compile(
    rf"^(?:we (?:denote|call|abbreviate|write) {_TERM}(?: by| as)?"
    rf"|{_TERM},? (?:is|will be) (?:denoted|called|abbreviated)(?: by| as)?) $"
)
_NAMES_ITS_PARTS = re.compile(
    r",? and its exchange and correlation (?:parts|components|contributions)(?: by| as)? "
)
_XC = r"\mathrm{xc}"


def named_terms(sentence: Sentence, survey: Survey) -> Iterator[tuple[Formula, list[Token]]]:
    """X with its term for "we denote the last term by X", and likewise for its x and c parts."""
    if not sentence.formulas or not sentence.first:
        return
    symbol, *others = sentence.formulas
    display = survey.formulas[sentence.first - 1]
    if not (display.is_display and _NAMES_IT.match(sentence.text[: symbol.start])):
        return
    if not (term := _last_term(_last_statement(display, survey))) or "=" in symbol.text:
        return
    yield symbol, term
    is_split = others[1:] and _NAMES_ITS_PARTS.fullmatch(
        sentence.text[symbol.end : others[0].start]
    )
    if is_split and [x.text for x in term].count(_XC) == 1:
        for part, tag in zip(others, (r"\mathrm{x}", r"\mathrm{c}"), strict=False):
            yield part, [x.becomes(x.kind, tag) if x.text == _XC else x for x in term]


def _last_statement(display: Formula, survey: Survey) -> list[Token]:
    try:
        found = [*portions(display.block, survey.renaming(display.place, display.tokens))]
    except Unreadable:
        return []
    return next((portion.tokens for _, _, portion in reversed(found)), [])


def _last_term(tokens: list[Token]) -> list[Token]:
    """Empty unless it is added: a minus sign may or may not belong to what is named."""
    levels = depths(tokens)
    signs = [
        i
        for i, x in enumerate(tokens)
        if not levels[i] and (x.text in ("+", "-") or x.kind == "RELATION")
    ]
    if not signs or tokens[signs[-1]].text != "+":
        return []
    return tokens[signs[-1] + 1 :]
