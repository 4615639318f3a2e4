"""The dimer's conventions, from its Hamiltonian and its variables as the manuscript writes them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from derivations.latex.context.declarations import OnSites

_PAIRS = ("01", "12", "LR", "lr", "AB", "ab")
_IS = "(?:=|≡|:=)"
_SITE = "[012LRABlrab]"
_DELTA_V = r"Δv(?:_\{ext\})?"
_HOPPING = re.compile(r"-t.*(?:\\dagger|†).*U|U.*-t.*(?:\\dagger|†)|-tΣ.*(?:\\dagger|†)")
_OF_A_LATTICE = re.compile(r"Σ_\{(?:⟨|<|i,?j)|_\{[ij]\+1")


def _difference(letter: str) -> str:
    one = rf"{letter}_\{{(?:ext,)?(?P<%s>{_SITE})\}}"
    return f"{one % 'plus'}-{one % 'minus'}"


def _bare(text: str) -> str:
    """Without hats and expectation values, and with one way to write a half."""
    text = re.sub(r"\\hat\{([nv])\}", r"\1", text)
    text = re.sub(r"⟨Ψ[^|]*\|([^|]*)\|Ψ[^⟩]*⟩|⟨([^|⟩]*)⟩", lambda x: x[1] or x[2] or "", text)
    text = re.sub(r"frac\{((?:[^{}]|\{[^{}]*\})*)\}\{2\}", r"½(\1)", text).replace("½(1)", "½")
    return re.sub(rf"\(({_DELTA_V})\)", r"\1", text)


def is_hamiltonian(text: str) -> bool:
    """Whether a formula holds the hopping between two sites."""
    return bool(_HOPPING.search(text)) and not _OF_A_LATTICE.search(text)


def conventions_in(text: str) -> Iterator[OnSites]:
    """What a formula, in compact form and in our letters, says of Δv, n and Δn."""
    text = _bare(text)
    start, end = r"(?:^|(?<=[,=≡]))", r"(?=$|[,.=≡])"
    for symbol, written in (("Δv", _DELTA_V), ("Δn", "Δn"), ("n", "n")):
        body = rf"(?P<half>½)?\(?{_difference(symbol[-1])}\)?(?P<halved>/2)?"
        for form in (f"{written}{_IS}{body}", f"{body}{_IS}{written}"):
            if match := re.search(start + form + end, text):
                factor = Fraction(1, 2 if match["half"] or match["halved"] else 1)
                yield OnSites(symbol, match["plus"], match["minus"], factor)
    occupation = rf"n_\{{({_SITE})\}}"
    if match := re.search(f"{start}(?:n{_IS}{occupation}|{occupation}{_IS}n){end}", text):
        yield OnSites("n", match[1] or match[2])
    term = rf"(?P<sign>[-+=]|^)(?P<a>½)?{_DELTA_V}(?P<b>/2|½)?\({_difference('n')}\)(?P<c>/2)?"
    if match := re.search(term, text):
        sites = (match["plus"], match["minus"])[:: -1 if match["sign"] == "-" else 1]
        is_halved = any(match[x] for x in "abc")
        yield OnSites("Δv", sites[0], sites[1], Fraction(1, 1 if is_halved else 2))
    value = rf"(-?)v_\{{({_SITE})\}}{_IS}([-+]?)(?:½{_DELTA_V}|{_DELTA_V}/2){end}"
    if match := re.search(value, text):
        is_raised = (match[1] == "-") == (match[3] == "-")
        yield OnSites("Δv", match[2], "", Fraction(1 if is_raised else -1))


@dataclass(frozen=True)
class Sites:
    """The author's variables as offset + slope × ours. Our site 1 is the one that Δv > 0 raises."""

    labels: tuple[str, str] = ("0", "1")
    """The author's names of our sites 0 and 1."""
    potential: Fraction = Fraction(1)
    """The author's Δv over ours."""
    occupation: tuple[Fraction, Fraction] = (Fraction(0), Fraction(1))
    imbalance: tuple[Fraction, Fraction] = (Fraction(2), Fraction(-2))
    """The offset and slope of the author's n and Δn in the occupation of our site 0."""

    @classmethod
    def of(cls, stated: list[OnSites], first: str = "0") -> "Sites":
        """Unless stated, a difference is the second site's less the first's, and n the first's."""
        named = {x for y in stated for x in (y.plus, y.minus) if x}
        pairs = sorted(_PAIRS, key=lambda x: (not named <= {*x}, x[0] != first))
        low, high = tuple(pairs[0])
        given = {x.symbol: x for x in stated if {x.plus, x.minus or x.plus} <= {low, high}}
        potential = given.get("Δv", OnSites("Δv", high, low))
        is_mirrored = (potential.plus == low) == (potential.factor > 0)
        sites = cls((high, low) if is_mirrored else (low, high), abs(potential.factor))
        return replace(
            sites,
            occupation=sites._line(given.get("n", OnSites("n", low))),
            imbalance=sites._line(given.get("Δn", OnSites("Δn", high, low))),
        )

    def _line(self, variable: OnSites) -> tuple[Fraction, Fraction]:
        sign = 1 if variable.plus == self.labels[0] else -1
        if variable.minus:  # n_0 - n_1 = 2 n_0 - 2
            return -2 * sign * variable.factor, 2 * sign * variable.factor
        return Fraction(1 - sign), Fraction(sign)
