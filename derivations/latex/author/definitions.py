"""Whether an equation defines a symbol, or claims something of one that has a meaning already."""

from contextlib import suppress
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import pairwise

from derivations.latex.author import settings, usual_symbols
from derivations.latex.author.situation import Situation
from derivations.latex.author.statements import read_side
from derivations.latex.context.compact import as_written, compact
from derivations.latex.context.glossary import Usage, conventional_meaning, our_symbol
from derivations.latex.context.shapes import WEIGHTS, Role, Shape, lone_symbol
from derivations.latex.context.survey import is_ours
from derivations.latex.meaning.defined import DefinedSymbols
from derivations.latex.meaning.literals import index_name
from derivations.latex.syntax.brackets import depths
from derivations.latex.syntax.signs import with_signs
from derivations.latex.tex.tokens import Token, Unreadable
from derivations.notation import Expression
from derivations.notation.letters import Quantity
from derivations.notation.variables import Variable

EXPLICIT = (":=", "=:")

_FIRM = {
    *(("E", ()), ("n", ()), ("T", ("s",)), ("E", ("hxc",)), ("v", ("hxc",))),
    *((r"\hat{H}", ()), (r"\hat{\Gamma}", ()), (r"\Psi", ()), ("v", ("s",)), ("N", ())),
    *((x, ()) for x in (*WEIGHTS, r"\Delta n")),
}
"""The symbols on whose meaning all authors agree."""
_STANDARD = ("hamiltonian", "density-operator", "interaction-operator", "external-operator")
_NEVER_DEFINED = (
    r"\alpha",
    r"\delta",
    r"\partial",
    "r",
    r"\mathbf{r}",
    "d",
    r"\mathrm{Tr}",
    r"\mathrm{tr}",
)


class Standing(Enum):
    """What a symbol means before an equation has it alone on one side."""

    NEW = auto()
    USUAL = auto()
    """Something by convention only, which the author is free to change."""
    NAMED = auto()
    """What the text has called it."""
    OURS = auto()
    """One of our quantities, which some authors define otherwise."""
    FIRM = auto()
    OWN = auto()
    """What the author has defined or declared."""


@dataclass(frozen=True)
class Candidate:
    """A symbol that stands alone beside the relation at `sign`."""

    shape: Shape
    tokens: list[Token]
    other: list[Token]
    sign: int
    relation: str
    is_left: bool

    @property
    def is_explicit(self) -> bool:
        return self.relation in EXPLICIT

    def defining(self, statement: list[Token]) -> list[Token]:
        """The statement with this relation as a sign of definition."""
        sign = statement[self.sign].becomes("RELATION", ":=" if self.is_left else "=:")
        return [*statement[: self.sign], sign, *statement[self.sign + 1 :]]

    @property
    def alone(self) -> list[Token]:
        """The definition, without any further links."""
        return [*self.tokens, self.tokens[0].becomes("RELATION", ":="), *self.other]


def candidates(tokens: list[Token], situation: Situation) -> list[Candidate]:
    """The symbols that a chain may define, the likeliest first."""
    levels = depths(tokens)
    signs = [i for i, x in enumerate(tokens) if x.kind == "RELATION" and not levels[i]]
    if any(x.kind in ("IFF", "IMPLIES", "MAPSTO") for x in tokens):
        return []
    sides = [_unscripted(tokens[a + 1 : b]) for a, b in pairwise([-1, *signs, len(tokens)])]
    found = []
    for k, sign in enumerate(signs):
        relation = tokens[sign].text
        scripts = compact(tokens[sign + 1 : sign + 4])
        relation = ":=" if scripts.lower() in ("^{def", "^{df") else relation
        for is_left, (own, other) in ((True, sides[k : k + 2]), (False, sides[k : k + 2][::-1])):
            is_end = k == 0 if is_left else k == len(signs) - 1
            fits = relation == (":=" if is_left else "=:") or relation == "≡"
            if other and (fits or (relation == "=" and is_end)):
                shape = lone_symbol(with_signs(own, upper=True))
                if shape and _can_be_defined(shape := situation.habits.settled(shape)):
                    shape = replace(shape, written=as_written(own))
                    found.append(Candidate(shape, own, other, sign, relation, is_left))
    return sorted(found, key=lambda x: (x.relation == "=", not x.is_left))


def _unscripted(side: list[Token]) -> list[Token]:
    """Without the scripts of the relation before it."""
    while side and side[0].kind in ("SUB", "SUP"):
        levels = depths(side)
        side = side[next((i for i in range(2, len(side)) if not levels[i]), len(side)) + 1 :]
    return side


def _can_be_defined(shape: Shape) -> bool:
    has_power = any(x.side.name == "ABOVE" for x in shape.having(Role.NUMBER))
    return (
        not has_power and shape.head not in _NEVER_DEFINED and all(x.is_bare for x in shape.after)
    )


def is_standard(shape: Shape, usage: Usage) -> bool:
    """Whether a symbol keeps its meaning though the author's definition of it is unread."""
    if named := usage.meaning(shape.name):
        return named.name != "unknown"
    usual = conventional_meaning(shape)
    return is_ours(shape.name) or bool(usual and (shape.tags or usual.name in _STANDARD))


def is_a_label(shape: Shape) -> bool:
    return not shape.scripts and not shape.after and index_name(shape.item) is not None


def usual_value(
    candidate: Candidate, start: Situation, defined: DefinedSymbols
) -> Expression | None:
    """What the symbol is read as so far; None if it is unknown. Any other fault is raised."""
    tokens, problems = with_signs(candidate.tokens, upper=True), []
    whole, start = [*tokens, *candidate.other], replace(start, may_guess=False)
    family = settings.family_of(whole, start.usage, start.habits)
    for setting in settings.settings_of(whole, start.usage, family):
        try:
            return read_side(tokens, replace(start, setting=setting, family=family), defined)
        except Unreadable as error:
            problems.append(error)
    if any(
        x.cause.startswith("unknown symbol") and x.token.start == tokens[0].start for x in problems
    ):
        return None
    raise problems[0]


def is_guessed(candidate: Candidate, start: Situation, defined: DefinedSymbols) -> bool:
    """Whether a symbol that nothing defines has a common meaning at its coupling."""
    if candidate.shape.having(Role.COUPLING):
        with suppress(Unreadable):
            return bool(read_side(candidate.tokens, start, defined))
    return False


def standing(candidate: Candidate, start: Situation, defined: DefinedSymbols) -> Standing:
    shape, usage = candidate.shape, start.usage
    own = start.own.get(shape.name)
    if own and own.problem and not own.is_rival:
        return Standing.NEW
    if usage.is_declared(shape.name):
        return Standing.OWN
    if not own and (named := usage.meaning(shape.name)) and named.name.endswith("integrand"):
        return Standing.NEW  # authors differ in what it includes, so theirs is the definition
    try:
        value = usual_value(candidate, start, defined)
    except usual_symbols.Unknown:
        return Standing.NEW
    except Unreadable:
        if own and not own.is_rival:
            return Standing.OWN
        return Standing.FIRM if shape.name[:2] in _FIRM else Standing.NEW
    if value is None:
        return Standing.NEW
    if own and not own.is_rival:
        return Standing.OWN
    inner = next((x for x in value.walk() if isinstance(x, Quantity | Variable)), None)
    if shape.head in ("f", "g") and not shape.tags and isinstance(inner, Variable):
        return Standing.NEW  # any kernel, so far
    named = usage.meaning(shape.name)
    if named and named.symbol and shape.head == "E" and our_symbol(named.symbol).head != "E":
        return Standing.NAMED
    if (
        shape.name[:2] in _FIRM
        or isinstance(value, Variable)
        or (isinstance(inner, Variable) and not shape.scripts)
    ):
        return Standing.FIRM
    meaning = usual_symbols.meaning_of(shape, replace(start, text=""))
    if meaning is None or (
        meaning.symbol and our_symbol(meaning.symbol).name[:2] == shape.name[:2]
    ):
        return Standing.OURS
    return Standing.NAMED if usage.meaning(shape.name) else Standing.USUAL
