"""Which letters are the weights, the density and the coupling, judged by how they are used."""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from derivations.latex.context.prose import Formula, Sentence
from derivations.notation.greek import GREEK

_IN_A_SCRIPT = r"(?<![Σ∫])[_^]\{\(?(?:[^{}]*(?:\{[^{}]*\}[^{}]*)?,)?%s'?(?:=[^{}]*)?\)?[,}]"
_AVERAGES = (
    r"\(1-%s\)(?:[Enρ][_^]|[⟨|]).*\+%s[Enρ⟨|]|%s_\{.\}(?:[Enρ][_^]|[⟨|]Ψ)"
    r"|Σ_\{[^{}]*\}(?:\^\{[^{}]*\})?%s_\{.\}=1"
)
"""What only a weight does."""
_OF_STATE = (
    r"(?:E(?:_\{%s\}|\^\{\(%s\)\})|[|⟨]Ψ_\{%s\}(?:⟩⟨Ψ_\{%s\}\||\|\\hat\{H\}\|Ψ_\{%s\}⟩)"
    r"|[nρ]_\{%s\}(?:\(r\))?)"
)
_MIXES_STATES = [
    re.compile(rf"=(?:{form})(?:[.,=≡]|$)")
    for form in (
        *(
            form.format(_OF_STATE.replace("%s", lower), _OF_STATE.replace("%s", upper))
            for lower, upper in ("01", "12")
            for form in (
                r"\(1-(?P<w>[a-zα-ω])\){0}\+(?P=w){1}",
                r"(?P<w>[a-zα-ω]){1}\+\(1-(?P=w)\){0}",
            )
        ),
        r"Σ_\{(?P<k>.)[^{}]*\}(?:\^\{[^{}]*\})?(?P<w>[a-zα-ω])_\{(?P=k)\}"
        + _OF_STATE.replace("%s", "(?P=k)"),
    )
]
"""An average of the levels, or of the states' projectors or densities."""
_WEIGHTS = {
    letter: re.compile(rf"(?<![χfαΠ]){_IN_A_SCRIPT % x}|{beside}")
    for letter, x, beside in (
        (r"\xi", "ξ", "ξ"),
        ("w", "w", r"(?<![A-Za-z\\])w_\{(?!ee|e-e|int|H|[λα]).\}(?!\(r)|\(1-w\)|[\[(]w[,)\]]|∂w"),
        (r"\omega", "(?<!ξ)ω", _AVERAGES.replace("%s", "ω")),
    )
}
_FREQUENCY = r"[χfΠ][^=()]*\((?:[^()]*[,;])?i?ω\)|∫[^=]*dω|ω(?:_\{.\})?(?:=|≡|:=)E[_^]|e\^\{-?iω"
_DENSITY = (
    r"[\[;,]%s[\]_^',]|\(v\|%s\)|[}EFT]\(%s[);]|Δ%s|(?<![A-Za-z])%s(?:[_^]\{[^{}]*\})*\([rx][')_]"
)
_MULTIPLIES = r"%s\\hat\{[WVU]\}|%s[WV]_\{ee"
_COUPLES = (
    _MULTIPLIES + r"|[d∂]%s|\^\{(?:[^{}]*,)?%s(?:=[01])?[,}]|(?<!Σ)_\{%s=[01]\}|[FW]\}?_\{%s\}"
)
_SCALES_THE_INTERACTION = re.compile(r"T\}?\+([gα-ω])(?:\\hat\{[WU]\}|(?:\\hat\{V\}|[VW])_\{ee)")
_COUNTS = r"Σ_\{[^{}]*%s|[ξwωδ]_\{[^{}]*%s"
_COLLECTS = r"(?:\\\w+\{[A-ZΩΞ]\}|[A-ZΩΞ])(?:=|≡|:=)[{(]%s_\{.\}[,})]"
_ANOTHER_SET = re.compile(
    r"(?:another|other|second|different|new|two) (?:\w+ )?(?:sets? of |choices? of )?weight"
)
_ACCENTED = re.compile(r"\\(?:tilde|bar|hat|check)\{|\\mathbf\{\\(?:tilde|bar)\{")
_COMMANDS = {sign: rf"\{name}" for name, sign in GREEK.items()}


class Use(NamedTuple):
    """A letter in a role, for the formulas from the place `start` up to `stop`."""

    letter: str
    role: str
    shown: Formula
    start: int = 0
    stop: int | None = None


def _uses(form: str | re.Pattern[str], formulas: list[Formula], sign: str = "") -> list[Formula]:
    pattern = re.compile(form.replace("%s", sign)) if isinstance(form, str) else form
    return [x for x in formulas if pattern.search(x.text)]


def usual_roles(sentences: list[Sentence]) -> Iterator[Use]:
    """Each letter that is used as the field uses it, the best attested first."""
    sections = [
        [x for sentence in group for x in sentence.formulas]
        for _, group in groupby(sentences, lambda x: x.section[:3])
    ]
    sections = [x for x in sections if x]
    formulas = [x for section in sections for x in section]
    weights = [*_weights(formulas, sections)]
    is_attested = any(_uses(_AVERAGES, formulas, x) for x in "ξwω") and weights
    if not is_attested and any("ensemble" in x.text for x in sentences):
        unusual = [*_unusual_weights(sentences)][:1]
        if not {x.letter for x in unusual} <= {x.letter for x in weights}:
            weights = unusual
    yield from weights
    for letter in dict.fromkeys(x.letter for x in weights):
        yield from _sets_of(letter, formulas, sentences)
    if found := _uses(_DENSITY, formulas, "ρ"):
        yield Use(r"\rho", "density", found[0])
    taken = {x.letter for x in weights}
    yield from (x for x in _couplings(formulas, sections) if x.letter not in taken)


def _in_sections(use: Use, sections: list[list[Formula]], holds: list[bool]) -> Iterator[Use]:
    """A use, for each run of sections in which it holds."""
    for is_held, run in groupby(zip(sections, holds, strict=True), lambda x: x[1]):
        places = [x.place for section, _ in run for x in section]
        stop = None if places[-1] == sections[-1][-1].place else places[-1] + 1
        if is_held:
            yield use._replace(start=places[0], stop=stop)


def _weights(formulas: list[Formula], sections: list[list[Formula]]) -> Iterator[Use]:
    found = {letter: uses for letter, x in _WEIGHTS.items() if (uses := _uses(x, formulas))}
    for letter in sorted(found, key=lambda x: -len(found[x])):
        use = Use(letter, "weights", found[letter][0])
        if letter != r"\omega":
            yield use
            continue
        # An ω is a frequency or an excitation energy too, so it is judged section by section.
        averages = [bool(_uses(_AVERAGES, x, "ω")) for x in sections]
        is_doubted = not any(averages) and _uses(_FREQUENCY + r"|,i?ω\)|dω|erf|[ls]r,ω", formulas)
        is_usual = "w" not in found and not is_doubted
        holds = [
            does or (is_usual and not _uses(_FREQUENCY, section))
            for section, does in zip(sections, averages, strict=True)
        ]
        yield from _in_sections(use, sections, holds)


def _unusual_weights(sentences: list[Sentence]) -> Iterator[Use]:
    """Any letter with which states are averaged. Densities are mixed to show convexity too."""
    for sentence in sentences:
        for formula in sentence.formulas:
            for match in filter(None, (x.search(formula.text) for x in _MIXES_STATES)):
                if re.search("[EΨ]", match[0]) or "ensemble density" in sentence.text:
                    yield Use(_COMMANDS.get(match["w"], match["w"]), "weights", formula)


def scales_the_interaction(letter: str, formulas: list[Formula]) -> bool:
    return bool(_uses(_MULTIPLIES, formulas, GREEK.get(letter.lstrip("\\"), letter)))


def _sets_of(letter: str, formulas: list[Formula], sentences: list[Sentence]) -> Iterator[Use]:
    """The W of W = {w_k}, and a w with an accent that the text brings in as other weights."""
    sign = GREEK.get(letter.lstrip("\\"), letter)
    for formula in formulas:
        if re.match(_COLLECTS.replace("%s", sign), formula.text):
            name = next(x.text for x in formula.tokens if x.kind == "LETTER")
            yield Use(name, "set-of-weights", formula)
    for sentence in sentences:
        for formula in sentence.formulas if _ANOTHER_SET.search(sentence.text) else ():
            for name in dict.fromkeys(x.text for x in formula.tokens):
                is_defined = any(
                    x.tokens and x.tokens[0].text == name and re.match(r"[^=≥>]*=[^({]", x.text)
                    for x in formulas
                )
                if _ACCENTED.match(name) and f"{{{letter}}}" in name and not is_defined:
                    yield Use(name, "other-weights", formula)


def _couplings(formulas: list[Formula], sections: list[list[Formula]]) -> Iterator[Use]:
    def is_coupling(among: list[Formula]) -> bool:
        return len(_uses(_COUPLES, among, "λ")) > len(_uses(_COUNTS, among, "λ"))

    couples, is_usual = _uses(_COUPLES, formulas, "λ"), is_coupling(formulas)
    # Where λ counts states in one section, it can still be the coupling in another.
    holds = [
        bool(_uses(_COUPLES, x, "λ") or not _uses(_COUNTS, x, "λ"))
        if is_usual
        else bool(_uses(_MULTIPLIES, x, "λ")) and is_coupling(x)
        for x in sections
    ]
    if any(holds):
        yield from _in_sections(Use(r"\lambda", "coupling", couples[0]), sections, holds)
        if len(_uses(_COUPLES, formulas, "α")) > len(couples):
            yield Use(r"\alpha", "coupling", couples[0])
        return
    for formula in formulas:
        match = _SCALES_THE_INTERACTION.search(formula.text)
        if match and match[1] not in "αλξζ":
            yield Use(_COMMANDS.get(match[1], match[1]), "coupling", formula)
            return
