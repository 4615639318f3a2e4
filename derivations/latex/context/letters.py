"""The author's letters for the weights, the density and the coupling, and how they become ours."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache

from derivations.latex.context.prose import Formula
from derivations.latex.context.stock import CONVENTIONS
from derivations.latex.tex.tokens import Token

SPARE = r"\iota"
"""What the author's α becomes where another letter is the coupling."""

_DRESSED = re.compile(r"((?:\\\w+\{)+)([^{}]+)(\}+)")
_SHAPES = {x: ours for ours, others in CONVENTIONS["letters"].items() for x in others}
SETS = (r"\mathbf{\xi}", r"\zeta")
"""The roles that a letter has only in one font or with one accent."""


@dataclass
class Renaming:
    """Rows of tokens that a notation file replaces, and single letters that play a role of ours."""

    replacements: dict[tuple[str, ...], list[Token]] = field(default_factory=dict)
    roles: dict[str, str] | None = None
    """Our letter for each of the author's, the preferred first. None leaves all as they are."""
    beside: list[Token] = field(default_factory=list)
    """The whole formula, of which one row is renamed at a time."""

    def __call__(self, tokens: list[Token]) -> list[Token]:
        """Replace in one pass, longest first, so that two symbols can trade places."""
        if not self.replacements and self.roles is None:
            return tokens
        texts, out, i = [x.text for x in tokens], list[Token](), 0
        lengths = sorted({len(key) for key in self.replacements}, reverse=True)
        letters = self._letters(self.beside or tokens)
        while i < len(tokens):
            keys = (tuple(texts[i : i + length]) for length in lengths)
            key = next((key for key in keys if key in self.replacements), None)
            new = self.replacements[key] if key else [self._dressed(tokens, i, letters)]
            out += [tokens[i].becomes(x.kind, x.text) for x in new]
            i += len(key) if key else 1
        return out

    def _letters(self, tokens: list[Token]) -> dict[str, str]:
        """Of two letters for weights in one formula, the second is ζ."""
        if self.roles is None:
            return {}
        letters = _SHAPES | self.roles
        written = {stem(x.text) for i, x in enumerate(tokens) if not _is_function(tokens, i)}
        weights = [x for x, ours in self.roles.items() if ours == r"\xi" and x in written]
        letters |= dict.fromkeys(weights[1:2], r"\zeta") | {x: x for x in weights[2:]}
        if r"\alpha" in self.roles.values() and r"\alpha" not in self.roles:
            letters[r"\alpha"] = SPARE
        return letters | {x: letters.get(y, y) for x, y in _SHAPES.items()}

    def _dressed(self, tokens: list[Token], i: int, letters: dict[str, str]) -> Token:
        """A letter that is renamed to a letter keeps its hat or its bold face."""
        token = tokens[i]
        if token.kind != "LETTER":
            return token
        if letters.get(token.text) in SETS and (self.roles or {}).get(token.text) in SETS:
            ours = letters[token.text]
            is_bold = "mathbf" in token.text and "mathbf" not in ours
            return token.becomes("LETTER", rf"\mathbf{{{ours}}}" if is_bold else ours)
        match = _DRESSED.fullmatch(token.text)
        dress, letter, closing = match.groups() if match else ("", token.text, "")
        if letter.startswith(r"\Delta "):
            dress, letter = rf"{dress}\Delta ", letter.removeprefix(r"\Delta ")
        is_upright = dress.endswith(r"\mathrm{")
        new = self.replacements.get((letter,), [])
        if [x.kind for x in new] == ["LETTER"] and match and not is_upright:
            return token.becomes("LETTER", dress + new[0].text + closing)
        ours = letter if (self.roles or {}).get(letter) in SETS else letters.get(letter, letter)
        if ours in (r"\xi", r"\zeta"):
            if (
                _is_function(tokens, i)
                or _is_a_tag(tokens, i)
                or dress not in ("", r"\mathbf{", r"\mathrm{", r"\mathcal{")
            ):
                return token
            return token.becomes("LETTER", rf"\mathbf{{{ours}}}" if "bf" in dress else ours)
        return token if is_upright else token.becomes("LETTER", dress + ours + closing)


@lru_cache(maxsize=1024)
def stem(text: str) -> str:
    """A letter without its font or accent."""
    return match[2] if (match := _DRESSED.fullmatch(text)) else text


def _is_function(tokens: list[Token], i: int) -> bool:
    """Whether this is the w of w_ee or w(r, r'), which is no weight."""
    after = [stem(x.text) for x in tokens[i + 1 : i + 5]]
    word = "".join(after[2:]).rstrip("}") if after[:1] == ["_"] else ""
    is_tagged = word.startswith(("ee", "e-e", "int", "ex", "xc"))
    return is_tagged or (after[:1] == ["("] and after[1:2] in (["r"], ["x"], ["|"]))


def _is_a_tag(tokens: list[Token], i: int) -> bool:
    """Whether this is the x of E_xc or the p of φ_p, though that letter is the weight too."""
    before = "".join(stem(x.text) for x in tokens[max(0, i - 3) : i])
    return stem(tokens[i].text) in ("x", "p", "q") and bool(re.search(r"_\{[Hpq]?$", before))


def usual_counting(formulas: Iterable[Formula]) -> Iterator[tuple[str, Token]]:
    """The assumptions on where orbitals are counted from, if not as we count them."""
    formulas = list(formulas)

    def first(form: str) -> Formula | None:
        return next((x for x in formulas if re.search(form, x.text)), None)

    orbital = first(
        r"([φε])(?:\^\{[^{}]*\})?_\{[01][,}].*\1(?:\^\{[^{}]*\})?_\{0[,}]|([φε])_\{0[,}].*\2_\{1[,}]"
    )
    if (
        orbital
        and not first(r"Σ_\{(.)=1\}(?:\^\{[^{}]*\})?[^=]{0,12}[φε]_\{\1\}")
        and "π" not in orbital.text
    ):
        yield "first-orbital=0", orbital.block.opening
    if found := first(
        r"Σ_\{(.)=1\}\^\{N\}\|?[φψε](?:\^\{[^{}]*\})?_\{\1\}|[φε](?:\^\{[^{}]*\})?_\{N\+1\}"
    ):
        yield "spin-orbitals", found.block.opening
