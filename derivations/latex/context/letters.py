"""The author's letters for the weights, the density and the coupling, and how they become ours."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from derivations.latex.context.prose import Formula
from derivations.latex.context.stock import CONVENTIONS
from derivations.latex.tex.tokens import Token

SPARE = r"\iota"
"""What the author's α becomes where another letter is the coupling."""

_DRESSED = re.compile(r"((?:\\\w+\{)+)([^{}]+)(\}+)")
_SHAPES = {x: ours for ours, others in CONVENTIONS["letters"].items() for x in others}
_IN_A_SCRIPT = r"(?<![Σ∫])[_^]\{\(?(?:[^{}]*(?:\{[^{}]*\}[^{}]*)?,)?%s'?(?:=[^{}]*)?\)?[,}]"
_WEIGHTS = {
    letter: re.compile(rf"(?<![χfαΠ]){_IN_A_SCRIPT % x}|{beside}")
    for letter, x, beside in (
        (r"\xi", "ξ", "ξ"),
        ("w", "w", r"(?<![A-Za-z\\])w_\{(?!ee|e-e|int|H|[λα]).\}(?!\(r)|\(1-w\)|[\[(]w[,)\]]|∂w"),
        (r"\omega", "(?<!ξ)ω", r"ω_\{.\}(?:E|[nρ])[_^]|\(1-ω\)E"),
    )
}
_DENSITY = (
    r"[\[;,]%s[\]_^',]|\(v\|%s\)|[}EFT]\(%s\)|Δ%s|(?<![A-Za-z])%s(?:[_^]\{[^{}]*\})*\([rx][')_]"
)
_COUPLES = (
    r"%s\\hat\{[WVU]\}|%s[WV]_\{ee|[d∂]%s|\^\{(?:[^{}]*,)?%s(?:=[01])?[,}]"
    r"|(?<!Σ)_\{%s=[01]\}|[FW]\}?_\{%s\}"
)
_COUNTS = r"Σ_\{[^{}]*%s|[ξwωδ]_\{[^{}]*%s"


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
        match = _DRESSED.fullmatch(token.text)
        dress, letter, closing = match.groups() if match else ("", token.text, "")
        if letter.startswith(r"\Delta "):
            dress, letter = rf"{dress}\Delta ", letter.removeprefix(r"\Delta ")
        is_upright = dress.endswith(r"\mathrm{")
        new = self.replacements.get((letter,), [])
        if [x.kind for x in new] == ["LETTER"] and match and not is_upright:
            return token.becomes("LETTER", dress + new[0].text + closing)
        ours = letters.get(letter, letter)
        if ours in (r"\xi", r"\zeta"):
            if _is_function(tokens, i) or dress not in ("", r"\mathbf{", r"\mathrm{", r"\mathcal{"):
                return token
            return token.becomes("LETTER", rf"\mathbf{{{ours}}}" if "bf" in dress else ours)
        return token if is_upright else token.becomes("LETTER", dress + ours + closing)


def stem(text: str) -> str:
    """A letter without its font or accent."""
    return match[2] if (match := _DRESSED.fullmatch(text)) else text


def _is_function(tokens: list[Token], i: int) -> bool:
    """Whether this is the w of w_ee or w(r, r'), which is no weight."""
    after = [stem(x.text) for x in tokens[i + 1 : i + 5]]
    word = "".join(after[2:]).rstrip("}") if after[:1] == ["_"] else ""
    is_tagged = word.startswith(("ee", "e-e", "int", "ex", "xc"))
    return is_tagged or (after[:1] == ["("] and after[1:2] in (["r"], ["x"], ["|"]))


def usual_roles(formulas: Iterable[Formula]) -> Iterator[tuple[str, str, Token]]:
    """Each letter that is used as the field uses it, its meaning, and its first such use."""
    formulas = list(formulas)

    def uses(form: str | re.Pattern[str]) -> list[Formula]:
        return [x for x in formulas if re.search(form, x.text)]

    weights = {letter: uses(form) for letter, form in _WEIGHTS.items()}
    counts = Counter({letter: len(found) for letter, found in weights.items() if found})
    for letter, _ in counts.most_common():
        is_frequency = letter == r"\omega" and ("w" in counts or uses(r",i?ω\)|dω"))
        if not is_frequency:
            yield letter, "weights", weights[letter][0].block.opening
    if found := uses(_DENSITY.replace("%s", "ρ")):
        yield r"\rho", "density", found[0].block.opening
    couples = uses(_COUPLES.replace("%s", "λ"))
    if len(couples) > len(uses(_COUNTS.replace("%s", "λ"))):
        yield r"\lambda", "coupling", couples[0].block.opening
        if len(uses(_COUPLES.replace("%s", "α"))) > len(couples):
            yield r"\alpha", "coupling", couples[0].block.opening


def usual_counting(formulas: Iterable[Formula]) -> Iterator[tuple[str, Token]]:
    """The assumptions on where states and orbitals are counted from, if not as we count them."""
    formulas = list(formulas)

    def first(form: str) -> Formula | None:
        return next((x for x in formulas if re.search(form, x.text)), None)

    from_zero = first(r"(?:[EΨΦξwω]|\{E\})(?:\^\{[^{}]*\})?(?:_\{0\}|\^\{\(0\))|\|0⟩")
    from_one = first(
        r"Σ_\{(.)=1\}(?:\^\{[^{}]*\})?[ξwω]_\{\1\}|E_\{1\}[<≤]E_\{2\}[<≤].*…|\(1-.\)E_\{1\}"
    )
    if from_one and not from_zero:
        yield "first-state=1", from_one.block.opening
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
