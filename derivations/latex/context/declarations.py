r"""Declarations, one to a line, as comments and notation files hold them and the text implies them.

\rho is density          E^{(K)} is energy          \Omega_K := E^{(K)} - E^{(0)}
assume electrons=2       here: assume w=0           skip
"""

import re
from dataclasses import dataclass, field
from difflib import get_close_matches
from enum import IntEnum
from fractions import Fraction

from derivations.latex.context.stock import MEANINGS, Meaning
from derivations.latex.tex.tokens import ManuscriptError, excerpt
from derivations.notation import Expression, Setting, SettingError

ROLES = ("skip", "definition", "approximation")
"""What can be said of one display."""

SETTING = (
    "electrons",
    "multiplicity",
    "states",
    "neutral",
    "repulsive",
    "dimer",
    "mixed-spin",
    "n-centred",
)
HABITS = {
    "triplet": "the ensemble is the singlet ground state and the lowest triplet",
    "spin-orbitals": "labels count spin orbitals",
    "spatial-orbitals": "labels count spatial orbitals",
    "implicit-weights": "a quantity without weights is the ensemble's",
    "no-implicit-weights": "a quantity without weights is the ground state's",
    "ensemble-orbitals": "Φ_ν and ℰ_ν without weights are the Kohn-Sham ensemble's",
    "orbital-optimised": "Φ_ν and ℰ_ν without weights are orbital-optimised",
    "ground-state": "the weights are zero",
    "equal-weights": "the weights are equal",
    "symmetric": "the dimer is symmetric",
    "implicit-density": "a functional without its argument is taken at the n beside it",
    "physical-density": "a functional without its argument is taken at the physical density",
    "own-definitions": "the author's definitions replace the usual meanings",
    "fixed-density": "the density stays fixed in a weight derivative",
    "trial-densities": "numbered densities are arbitrary ones",
    "orthonormal": "the arbitrary states are orthonormal",
    "at-solution": "a bare density is the physical one, and a bare potential the external one",
    "per-coupling": "an energy at a coupling α, such as E_c^α, is divided by α",
    "integrands": "an energy at a coupling α, such as E_c^α, is the integrand there",
    "xc-integrand": "the integrand W^α is without the Hartree energy",
    "frontier-labels": "a free label l or a is the LUMO's, and any other the HOMO's",
    "homo-first": "the free orbital labels, in alphabetical order, are the HOMO's and the LUMO's",
    "lumo-first": "the free orbital labels, in alphabetical order, are the LUMO's and the HOMO's",
    "primed-system": "a primed quantity belongs to the potential v'",
    "ks-eigenvalues": "ℰ_ν[n] is an eigenvalue of the Kohn-Sham system of n",
    "same-state": "a bare density is that of the bare state",
}
"""The further assumptions, each with what it says."""
COUNTING = {
    "first-state": "states count from",
    "first-orbital": "orbitals count from",
    "first-site": "the dimer's sites count from",
}
_OPPOSITES = [
    ("homo-first", "lumo-first"),
    ("spin-orbitals", "spatial-orbitals"),
    ("implicit-weights", "no-implicit-weights"),
    ("orbital-optimised", "ensemble-orbitals"),
    ("implicit-density", "physical-density"),
]
_SUBJECTS = {second: first for first, second in _OPPOSITES}
_WORD = re.compile(r"([A-Za-z][A-Za-z_-]{2,}) *(?:= *(\w+))?")


class Origin(IntEnum):
    """Where a glossary entry comes from. The later wins."""

    CONVENTION = 0
    TEXT = 1
    DECLARATION = 2


@dataclass(frozen=True)
class Assumption:
    word: str
    value: str = ""
    """A number, or `any` to withdraw the assumption."""

    @property
    def subject(self) -> str:
        return _SUBJECTS.get(self.word, self.word)

    def __str__(self) -> str:
        return f"assume {self.word}" + (f"={self.value}" if self.value else "")


@dataclass(frozen=True)
class Condition:
    """A value or a range, such as w = 0, in the author's LaTeX."""

    latex: str

    def __str__(self) -> str:
        return f"assume {self.latex}"


@dataclass(frozen=True)
class Naming:
    latex: str
    meaning: Meaning

    def __str__(self) -> str:
        return f"{self.latex} is {self.meaning.name}"


@dataclass(frozen=True)
class Definition:
    latex: str

    def __str__(self) -> str:
        return self.latex


@dataclass(frozen=True)
class OnSites:
    """A variable of the dimer: `factor` (x_plus - x_minus), or without `minus` just x_plus."""

    symbol: str
    """`Δv`, `Δn` or `n`."""
    plus: str
    minus: str | None = None
    factor: Fraction = Fraction(1)

    def __str__(self) -> str:
        letter = self.symbol[-1]
        body = f"{letter}_{self.plus}" + (f" - {letter}_{self.minus}" if self.minus else "")
        head = self.symbol.replace("Δ", "\\Delta ")
        return f"{head} := {body}" if self.factor == 1 else f"{head} := ({body})/{1 / self.factor}"


@dataclass(frozen=True)
class Family:
    """Ensembles whose weights follow from one number, the Parameter `w`."""

    latex: str
    weights: Expression | None
    """None if the notation has no such ensembles."""
    setting: Setting = field(default_factory=Setting)

    def __str__(self) -> str:
        return self.latex


Declaration = Assumption | Condition | Naming | Definition | OnSites | Family


def parse_line(line: str, place: str) -> tuple[list[Declaration], bool]:
    """What a line declares, and whether that is for one display only."""
    here = re.match(r"here\b *[:,]? *", line, re.IGNORECASE)
    text = line[here.end() if here else 0 :].strip().removesuffix(".")
    found: list[Declaration] = []
    for part in _split(text, ";"):
        first, _, rest = part.partition(" ")
        if first.lower().rstrip(":,") in ROLES:  # a reason may follow
            return [*found, Assumption(first.lower().rstrip(":,"))], True
        if first.lower() == "assume":
            found += [assumption(x, place) for x in _split(rest, ",")]
        elif named := re.fullmatch(
            r"(.+?)\s+(?:is|means)\s+(?:the\s+)?([A-Za-z][A-Za-z -]*)", part
        ):
            found.append(Naming(named[1].strip("$ "), meaning(named[2], place)))
        elif re.search(r"=|\\coloneq|\\equiv", part):
            found.append(Definition(part.strip("$ ")))
        else:
            raise ManuscriptError(
                f"{place}: `{excerpt(part)}` declares nothing; write `X is MEANING`, `X := ...`, "
                "`assume ...` or `skip`"
            )
    return found, bool(here)


def _split(text: str, separator: str) -> list[str]:
    """At each separator outside all brackets."""
    parts, depth = [""], 0
    for piece in re.findall(r"\\.|.", text):
        depth += (piece in "([{") - (piece in ")]}")
        if piece == separator and depth == 0:
            parts.append("")
        else:
            parts[-1] += piece
    return [x.strip() for x in parts]


def meaning(name: str, place: str) -> Meaning:
    word = re.sub("[ _]+", "-", name.strip().lower()).replace("ization", "isation")
    if word not in MEANINGS:
        near = get_close_matches(word, MEANINGS, n=3, cutoff=0.5)
        hint = f"did you mean {' or '.join(near)}? " if near else ""
        raise ManuscriptError(
            f"{place}: there is no meaning `{excerpt(name)}`; {hint}`edftcheck notation` lists them"
        )
    return MEANINGS[word]


def assumption(text: str, place: str) -> Assumption | Condition:
    match = _WORD.fullmatch(text.strip())
    if not match:
        if not re.search(r"[=<>≤≥]|\\[gl]e|\\in\b", text):
            raise ManuscriptError(
                f"{place}: `{excerpt(text)}` is no assumption, as w=0 or dimer is"
            )
        return Condition(text.strip("$ "))
    word = match[1].lower().replace("_", "-").replace("centered", "centred").replace("ized", "ised")
    value = match[2] or ""
    if word in COUNTING and value not in ("0", "1"):
        raise ManuscriptError(f"{place}: {word} is 0 or 1")
    is_known = word in COUNTING or (word in HABITS and not value)
    if not is_known and not (value == "any" and word in (*SETTING, *HABITS)):
        try:
            Setting.parse(text)
        except SettingError as error:
            more = "" if word in SETTING else f", and {', '.join((*HABITS, *COUNTING))}"
            raise ManuscriptError(f"{place}: {error}{more}") from None
    return Assumption(word, value)
