"""How each piece of a formula is written: in LaTeX, and in Unicode for terminals."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from derivations.notation.greek import GREEK

_ACCENTS = {
    "hat": "\u0302",
    "tilde": "\u0303",
    "check": "\u030c",
    "bar": "\u0304",
    "breve": "\u0306",
}


@dataclass(frozen=True)
class Style:
    spell: Callable[[str], str]
    """Turns the LaTeX of a symbol into this style."""
    script: Callable[[str], str]
    """Groups a subscript or superscript."""
    forms: dict[str, str]
    """Templates, with %s for each part."""
    stacks_fractions: bool


@cache
def _unicode(latex: str) -> str:
    text = latex.replace(r"\mathcal{E}", "ℰ").replace(r"^{\rm KS-DFT}", "^KS-DFT")
    text = re.sub(r"\\(\w+) ?", lambda m: GREEK.get(m[1].removeprefix("var"), m[0]), text)
    text = re.sub(r"\\(\w+)\{(.*)\}", lambda m: m[2] + _ACCENTS.get(m[1], ""), text)
    return unicodedata.normalize("NFC", text)


_FORMS = {
    "()": (r"\left(%s\right)", "(%s)"),
    "[]": (r"\left[%s\right]", "[%s]"),
    "{}": (r"\left\{%s\right\}", "{%s}"),
    "absolute": (r"\left|%s\right|", "|%s|"),
    "pairing": (r"\left(%s\middle|%s\right)", "(%s | %s)"),
    "overlap": (r"\left\langle %s\middle|%s\right\rangle", "⟨%s|%s⟩"),
    "element": (r"\left\langle %s\middle|%s\middle|%s\right\rangle", "⟨%s|%s|%s⟩"),
    "ket": (r"\left|%s\right\rangle", "|%s⟩"),
    "at": (r"\left.%s\right|_{%s=%s}", "%s|_{%s=%s}"),
    "fraction": (r"\frac{%s}{%s}", "%s/%s"),
    "sum": (r"\sum_{%s} %s", "Σ_{%s} %s"),
    "integral": (r"\int \mathrm{d}%s\, %s", "∫d%s %s"),
    "min": (r"\min_{%s} %s", "min_%s %s"),
    "max": (r"\max_{%s} %s", "max_%s %s"),
    "inf": (r"\inf_{%s} %s", "inf_%s %s"),
    "sup": (r"\sup_{%s} %s", "sup_%s %s"),
    "sum to": (r"\sum_{%s}^{%s} %s", "Σ_{%s}^{%s} %s"),
    "definite": (r"\int_%s^%s \mathrm{d}%s\, %s", "∫_%s^%s d%s %s"),
    "limit": (r"\lim_{%s\to %s} %s", "lim_{%s→%s} %s"),
    "order": (r"\mathcal{O}%s\left(%s\right)", "O%s(%s)"),
    "function": ("\\%s%s", "%s%s"),
    "outer": (r"\left|%s\right\rangle\left\langle %s\right|", "|%s⟩⟨%s|"),
    "spin": (r"\underline{%s}", "%s\u0332"),
    "real": (r"%s\in\mathbf{R}", "%s∈ℝ"),
    "∞": (r"\infty ", "∞"),
    "→": (r"\to ", "→"),
    "↦": (r"\mapsto ", " ↦ "),
    "stat": (r"\underset{%s}{\operatorname{arg\,stat}} %s", "arg stat_%s %s"),
    "under": (r"\underset{%s}{%s}", "[%s]%s"),
    "space": (r"\,", " "),
    "gap": (r",\qquad ", ",   "),
    "…": (r"\cdots ", "…"),
    "×": (r" \times ", " × "),
    "⋆": (r" \star ", " ⋆ "),
    "∂": (r"\partial ", "∂"),
    "δ": (r"\delta ", "δ"),
    "≡": (r"\equiv ", "≡"),
    "≈": (r"\approx ", "≈"),
    "≤": (r"\leq ", "≤"),
    "≥": (r"\geq ", "≥"),
    "≠": (r"\neq ", "≠"),
    "⇔": (r" \quad\Leftrightarrow\quad ", "  ⇔  "),
}

LATEX = Style(
    spell=lambda latex: latex.replace(r"\rm KS-DFT", r"\text{KS-DFT}"),
    script=lambda text: f"{{{text}}}",
    forms={name: latex for name, (latex, _) in _FORMS.items()},
    stacks_fractions=True,
)
TEXT = Style(
    spell=_unicode,
    script=lambda text: text if text.isalnum() else f"{{{text}}}",
    forms={name: text for name, (_, text) in _FORMS.items()},
    stacks_fractions=False,
)
