"""The dimer's Hamiltonian and its parts in second quantisation, known by their form."""

import re
from dataclasses import replace

from derivations.latex.author.knowledge import Knowledge
from derivations.latex.author.situation import Situation
from derivations.latex.author.statements import Understood
from derivations.latex.context.compact import compact
from derivations.latex.meaning.claims import Claim
from derivations.latex.tex.tokens import Token
from derivations.notation import Expression, H, T, V_ext, W
from derivations.notation.statements import Chain, Relation

_SHORTER = (
    (r"\\hat\{(\w)\}", r"\1"),
    (r"\\uparrow", "↑"),
    (r"\\downarrow", "↓"),
    (r"\^\{(?:\\dagger|\\dag|†|\+)\}", "†"),
    (r"[Hh]\.?[Cc]\.?|c\.c\.?", "h"),
    (r"Σ(?:[_^]\{(?:[^{}]|\{[^{}]*\})*\})*", "Σ"),
    (r"([can])†?_\{[^{}]*?([↑↓]?)\}†?", lambda x: x[1] + x[2] + ("†" if "†" in x[0] else "")),
    (r"v_\{(?:ext,?)?\w?\}", "v"),
    (r"frac\{Δv\}\{2\}|frac\{1\}\{2\}Δv|Δv/2", "Δv"),
    (r"Δvfrac\{(n-n)\}\{2\}|Δv\((n-n)\)/2", "Δv(n-n)"),
    (r"[\[{]", "("),
    (r"[\]}]", ")"),
)
_HOP = r"[ca][↑↓]?†[ca][↑↓]?"
_HOPPING = rf"-tΣ*\({_HOP}(?:\+{_HOP})*\+(?:{_HOP}|h)\)"
_PAIR = "(?:n↑n↓|n↓n↑)"
_REPULSION = rf"\+(?:UΣ{_PAIR}|ΣU{_PAIR}|U\({_PAIR}\+{_PAIR}\))"
_POTENTIAL = r"\+(?:Σ+vn|vn\+vn)|[-+]Δv\(n-n\)"
_FORMS: tuple[tuple[str, Expression, tuple[str, ...]], ...] = (
    ("H", H(), (rf"{_HOPPING}|\+T", rf"{_REPULSION}|\+(?:[VW]_\(ee\)|[UW])(?=[-+]|$)", _POTENTIAL)),
    ("T", T, (_HOPPING,)),
    (r"U|W|[VW]_\{ee\}", W, (_REPULSION,)),
    (r"V|V_\{ext\}", V_ext, (_POTENTIAL,)),
)
"""Each operator's letters, and the terms that it has once each."""


def _has_just(side: str, terms: tuple[str, ...]) -> bool:
    for long, short in _SHORTER:
        side = re.sub(long, short, side)
    side = side if side.startswith(("-", "+")) else f"+{side}"
    for term in terms:
        side, count = re.subn(term, "", side)
        if count != 1:
            return False
    return not side


def recognised(tokens: list[Token], start: Situation, knowledge: Knowledge) -> Understood | None:
    """The definition of one of our operators, if the statement spells it out on the two sites."""
    text = compact(tokens).rstrip(".,")
    if not start.setting.dimer or not re.search(r"\\dag|†|\\uparrow|↑|\\hat\{n\}_", text):
        return None
    left, *sides = re.split(":=|=|≡", re.sub(r"Σ_\{(?:[^{}]|\{[^{}]*\})*\}", "Σ", text))
    *parts, last = sides or [""]
    if any(not re.fullmatch(r"(?:\+?\\hat\{[TUVW]\}(?:_\{e\w+\})?){3}", x) for x in parts):
        return None
    for letters, operator, terms in _FORMS:
        if re.fullmatch(letters, re.sub(r"\\hat\{(\w)\}", r"\1", left)) and _has_just(last, terms):
            claim = Claim(Chain(operator, Relation(":="), operator), [])
            return Understood([claim], replace(start, text=text), knowledge.defined)
    return None
