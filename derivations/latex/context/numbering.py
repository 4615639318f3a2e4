"""Whether a manuscript counts its states from 0 or from 1, and how sure that is."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from derivations.latex.context.prose import Formula, Sentence

_ABOVE = r"(?:\^\{[^{}]*\})?"
_STATE = r"(?:(?<![A-Za-z{])[EΨΦ]|\{[ΨΦ]\})"
_CLEAR = 2
"""The evidence is clear if one numbering has more than this many times the other's."""


def _labelled(letters: str, k: int) -> str:
    return rf"{letters}(?:{_ABOVE}_\{{{k}\}}{_ABOVE}|\^\{{\({k}\)\}})"


_ONE = re.compile(
    # Over the excited states alone, a weighted sum is one of differences, or follows a term.
    rf"(?<![-+])Σ_\{{(.)[=≥]1\}}{_ABOVE}ξ_\{{\1\}}(?:=1$|[Enρ⟨|])"
    rf"|^{_labelled('E', 1)}[<≤]{_labelled('E', 2)}[<≤].*…"
    rf"|\(1-ξ\)(?:{_labelled('[En]', 1)}|[⟨|]{_labelled('Ψ', 1)})"
    rf"|^{_labelled('ξ', 1)}(?:\+ξ[^=]*=1$|=1-(?:Σ|ξ(?:$|_\{{2)))"
)
_ZERO = re.compile(
    _labelled(f"(?:{_STATE}|ξ)", 0)
    + rf"|\|0⟩|\(1-ξ\)n_\{{0\}}|Σ_\{{(.)[=≥]0\}}{_ABOVE}ξ(?:_\{{|\^\{{\()\1"
)
_OF_ANOTHER_KIND = re.compile(r"E(?:\^\{M\}_\{0\}|_\{0\}\^\{M\})")
"""The 0 is the weight of an ensemble of M states."""
_GROUND = r"(?:ground|lowest) state(?: energy| wave ?function| density)?"
_LABEL = r"⟦(?:[EΨn]_\{|[EΨ]\^\{\(|[a-zI-Kκνμ]=)%s\)?\}?⟧"
_IN_WORDS = (
    rf"{_GROUND},? (?:is |has |being |corresponds to |labell?ed (?:by )?|\()?{_LABEL}"
    rf"|{_LABEL},? (?:is |for |being |labels |denotes |corresponds to )?the {_GROUND}"
    r"|states are (?:counted|numbered|labell?ed) (?:starting )?from ⟦?%s"
)


class Numbering(NamedTuple):
    first: int
    formula: Formula
    is_certain: bool


def numbering(texts: dict[Formula, str], sentences: Iterable[Sentence]) -> Numbering | None:
    """The ground state's label, given each formula in compact form and in our letters."""
    sentences = [x for x in sentences if x.formulas and "state" in x.text]
    said = [
        [x.formulas[0] for x in sentences if re.search(_IN_WORDS.replace("%s", k), x.text)]
        for k in "01"
    ]
    zero = [x for x, text in texts.items() if _ZERO.search(_OF_ANOTHER_KIND.sub("", text))]
    one = [x for x, text in texts.items() if _ONE.search(text.rstrip(".,"))]
    if bool(said[0]) != bool(said[1]):
        first = int(bool(said[1]))
        return Numbering(first, said[first][0], True)
    if len(one) > len(zero):
        return Numbering(1, one[0], len(one) > _CLEAR * len(zero))
    if zero:
        return Numbering(0, zero[0], len(zero) > _CLEAR * len(one))
    numbered = next((x for x, text in texts.items() if re.search(_labelled("E", 1), text)), None)
    return Numbering(0, numbered, False) if numbered else None
