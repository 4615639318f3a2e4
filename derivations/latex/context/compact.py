"""A formula as a short line of text, in which a regular expression can look for a form."""

import re
from functools import lru_cache

from derivations.latex.syntax.spelling import fuse, spell
from derivations.latex.tex.displays import Block
from derivations.latex.tex.tokens import Token, Unreadable, written
from derivations.notation.greek import GREEK

_SILENT = ("QUAD", "BLANK", "GAP", "SPACE", "AMPERSAND", "BREAK", "NOTE", "STACKED")
_FRAMES = ("INNER_BEGIN", "INNER_END")
_SIGNS = {
    **{rf"\{name}": letter for name, letter in GREEK.items()},
    **{r"\varepsilon": "ε", r"\varphi": "φ", r"\varrho": "ρ", r"\partial": "∂", r"\infty": "∞"},
    **{r"\nabla": "∇", r"\ldots": "…", r"\frac": "frac", "sum": "Σ", "int": "∫"},
}
_FONT = re.compile(r"\\mathrm\{([^{}]*)\}|\\mathbf\{([^{}A-Z]*)\}")
_LONGEST_FONT = 40  # characters
_OPEN_FONT = re.compile(
    r"(?:\\(?:math\w+|bm|boldsymbol|text\w*|(?:wide)?(?:[hH]at|tilde)|bar|overline|check)[\s{]+)+$"
    r"|\{\\(?:rm|bf|cal)\s+$"
)
_COMMAND = re.compile(r"\\[A-Za-z]+ ?")


@lru_cache(maxsize=1024)
def _letters(text: str) -> str:
    text = _FONT.sub(lambda x: x[1] or x[2] or "", text)
    return _SIGNS.get(text) or _COMMAND.sub(lambda x: _SIGNS.get(x[0].strip(), x[0]), text)


def compact(tokens: list[Token]) -> str:
    r"""Without spaces, sizes and fonts, as in `E_{xc,w}[ρ]=\hat{T}`. Each script has its braces."""
    return "".join(
        _letters(x.text)
        for x in tokens
        if x.kind not in (*_SILENT, *_FRAMES) and (x.kind, x.text) not in _NO_BRACKET
    )


_NO_BRACKET = (("LEFT", "."), ("RIGHT", "."), ("OPEN", "."))


def as_written(tokens: list[Token]) -> str:
    """A part of a formula in the author's LaTeX, with the fonts and braces around it."""
    source, text = tokens[0].source, written(tokens).strip()
    own = [x for x in tokens if x.source is source]
    start, end = min(x.start for x in own), max(x.end for x in own)
    if font := _OPEN_FONT.search(source.text[max(0, start - _LONGEST_FONT) : start]):
        text = font[0] + text
    rest = source.text[end : end + _LONGEST_FONT]
    while text.count("{") > text.count("}") and (closing := re.match(r"\s*\}", rest)):
        text, rest = text + "}", rest[closing.end() :]
    return " ".join(text.split())


def spelled(block: Block) -> list[Token]:
    """The tokens of all its rows, in the author's letters; none if they cannot be spelled."""
    try:
        return [x for row in block.rows for x in fuse(spell(row.tokens))]
    except Unreadable:
        return []
