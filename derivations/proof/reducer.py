"""The walker that takes expressions to normal forms, and what its rules share."""

from functools import partial
from typing import Any, NamedTuple

from derivations.notation import Expression, Kind, Setting, n, v_Hxc
from derivations.notation.calculus import StationaryState
from derivations.notation.letters import Quantity, definition
from derivations.notation.node import Node
from derivations.notation.orbitals import Orbital, OrbitalIndex
from derivations.notation.statements import Chain, Equivalence, Relation
from derivations.notation.two_sites import OF_THE_DIMER
from derivations.notation.variables import (
    Index,
    Ion,
    Level,
    Parameter,
    Position,
    Shifted,
    Variable,
)
from derivations.notation.walker import Rules, Walker
from derivations.proof import atoms
from derivations.proof.algebra import Algebra, placed
from derivations.proof.calculus import Direction, Name, differentiate, substitute
from derivations.proof.conventions import Conventions, Density, density_in
from derivations.proof.labels import (
    COMPONENT,
    H0,
    H1,
    IONS,
    R0,
    R1,
    Label,
    free_index,
    free_position,
    level_label,
    scratch,
    shifted,
)
from derivations.proof.parameters import parameter_name
from derivations.proof.rules import rewrite
from derivations.proof.terms import Polynomial, Unsupported

RULES = Rules("the prover", Unsupported)
RULES.refuse(
    Index, Ion, Level, Shifted, Position, Orbital, OrbitalIndex, hint="a label has no value"
)
RULES.refuse(Relation, Chain, Equivalence, hint="a statement has no value")
RULES.refuse(StationaryState, hint="arg stat is only understood as one whole side of an equation")
RULES.refuse(*OF_THE_DIMER, hint="it speaks of the dimer alone")

LOOSE_N: Name = ("loose n", "")
"""The explicit density under δ/δn; see `derivatives.py`."""


def label(node: Expression) -> Label:
    match node:
        case Level():
            return level_label(node.number)
        case Index():
            return free_index(node.name, node.lowest)
        case Ion():
            return IONS[node.added]
        case Shifted():
            return shifted(label(node.index), node.offset)
        case Position():
            return free_position(node.name)
    raise Unsupported(f"there is no rule for {type(node).__name__} as a label")


def name_of(variable: Variable) -> Name:
    """The atom of a variable. An author's name is only ever a tag, so it meets no other atom."""
    if isinstance(variable, Parameter):
        return parameter_name(variable)
    if type(variable) is not Variable:
        raise Unsupported(f"the prover has no rule for {type(variable).__name__}")
    kinds = {Kind.WEIGHTS: "weight", Kind.STATE: "trial state"}
    if variable.kind in kinds:
        return kinds[variable.kind], variable.name
    letter, prime, _ = variable.name.partition("'")
    return letter, prime


def slots_of(kind: Kind) -> tuple[Label, ...]:
    special = {Kind.OPERATOR: (H0, H1), Kind.STATE: (H0,)}
    return special.get(kind, (R0, R1)[: kind.rank])


class Mode(NamedTuple):
    """What a normal form depends on, besides the expression."""

    conventions: Conventions = Conventions.NONE
    floating: bool = False
    """Whether v_ext and the potentials' constant are variables that may yet move."""
    loose: bool = False
    """Whether an explicit n is `LOOSE_N`."""
    pinned: bool = False
    """Whether ξ is the equation's own and will not move, so that it ends with the given members."""


class Traced(NamedTuple):
    value: Polynomial
    used: int
    """The uses of axioms behind it, as `Algebra.used` counts them."""


class Reducer(Walker[Traced]):
    """The normal forms of the expressions of one proof. A rule gives a polynomial."""

    rules = RULES

    def __init__(self, budget: int, setting: Setting):
        super().__init__()
        self.algebra = Algebra(budget, rewrite, setting)
        self.algebra.ground_state_potential = lambda density: substitute(
            self.algebra, self.value(v_Hxc[n], **Mode()._asdict()), name_of(n), density
        )
        self.solved: dict[Expression, list[tuple[Polynomial, Polynomial]]] = {}
        """For a derivative, the potentials that it first moved, and how."""
        self.antiderivatives: dict[Expression, tuple[Polynomial, Polynomial]] = {}
        """For an integral, what was found to have a part of its integrand for a derivative."""
        self.mode = Mode()

    def visit(self, node: Node, *context: Any) -> Traced:
        outer, [self.mode] = self.mode, context
        try:
            return Traced(*self.algebra.traced(partial(self._reduced, node)))
        finally:
            self.mode = outer

    def _reduced(self, node: Node) -> Polynomial:
        value, conventions = RULES[type(node)](self, node), self.mode.conventions
        return conventions.applied(self.algebra, value) if conventions else value

    def value(self, node: Expression, **changes: Any) -> Polynomial:
        """The normal form, in the present mode with these changes."""
        self.algebra.spend(2)
        mode = self.mode._replace(**changes) if changes else self.mode
        if mode.loose and Density.EXPLICIT not in density_in(node):
            mode = mode._replace(loose=False)
        value, used = self(node, mode)
        self.algebra.used |= used
        return value

    def gradient(self, node: StationaryState, state: Polynomial) -> Polynomial:
        """The gradient of what arg stat acts on, among normalised states, at a state."""
        algebra, name = self.algebra, name_of(node.variable)
        if not atoms.is_normalised(algebra, state):
            raise Unsupported(
                "the state that is compared with arg stat is not seen to be normalised"
            )
        if not atoms.is_neutral(algebra, state):
            raise Unsupported("the state that is compared with arg stat may be an ion's")
        trial, along = self.value(node.variable), scratch(COMPONENT, "along")
        radial = algebra.multiply(trial, placed(trial, along))
        rate = algebra.subtract(algebra.atom("delta", H0, along), radial)
        slope = differentiate(algebra, self.value(node.body), Direction(name, rate))
        return substitute(algebra, algebra.rename(slope, {along: H0}), name, state)

    def below(self, top: Node, having: Node | None = None, *, unfold: bool = False) -> list[Node]:
        """Each node under `top` once, children first; only those with `having` free, if given."""
        seen: dict[Node, None] = {}

        def visit(node: Node) -> None:
            self.algebra.spend(1)
            if node in seen or (having is not None and having not in node.free):
                return
            unfolded = definition(node) if unfold and isinstance(node, Quantity) else None
            for child in (*node.children, *([unfolded] if unfolded is not None else [])):
                visit(child)
            seen[node] = None

        visit(top)
        return list(seen)
