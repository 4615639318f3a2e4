"""What an identity can owe to a convention, and where a constant is left free.

One vector g with sum 1 extends the functionals of fixed N, so that (δX/δn|g) = 0, and gives every
potential the constant (v[n]|g) = (v_ext|g). The evaluator's first choice goes further: it builds
each inverse of a singular kernel from g too, and has (v_ext|g) = 0. A link is tried without these
two conventions first.
"""

from enum import Flag, auto
from functools import cache

from derivations.notation import Expression, Kind, n, v_int
from derivations.notation.algebra import Inverse, LeftStar, Star
from derivations.notation.calculus import At, FunctionalDerivative
from derivations.notation.conditions import ONE_INVERSE, ONE_ZERO
from derivations.notation.letters import Quantity, definition
from derivations.notation.node import Linearity, Node
from derivations.proof import atoms
from derivations.proof.algebra import Algebra
from derivations.proof.terms import Polynomial


class Conventions(Flag):
    NONE = 0
    INVERSE = auto()
    """Every inverse is the one built from g, as δv/δn is, and a formula may rely on that g."""
    ZERO = auto()
    """(v_ext|g) = 0."""
    BOTH = INVERSE | ZERO

    @property
    def conditions(self) -> tuple[str, ...]:
        words = {Conventions.INVERSE: ONE_INVERSE, Conventions.ZERO: ONE_ZERO}
        return tuple(words[x] for x in self)

    def applied(self, algebra: Algebra, value: Polynomial) -> Polynomial:
        """The value without the terms that these conventions make zero."""
        if Conventions.INVERSE in self:
            value = atoms.gauged(algebra, value)
        if Conventions.ZERO in self:
            value = atoms.gauged(algebra, value, ("fixed v_ext",))
        return value


def may_depend_on_them(algebra: Algebra, value: Polynomial) -> bool:
    return any(name in ("g", "choice") for name, _ in algebra.names(value))


class Density(Flag):
    """The ways in which an expression depends on the trial density."""

    NONE = 0
    EXPLICIT = auto()
    """As in ∫ n^{4/3}, which has a value for any n."""
    FIXED_N = auto()
    """Through the inversion v[n], which needs ∫ n = N."""


@cache
def density_in(node: Node) -> Density:
    if node == n:
        return Density.EXPLICIT
    if isinstance(node, Quantity) and (meaning := definition(node)) is not None:
        return density_in(meaning)
    if isinstance(node, Quantity) and node.letter is v_int:
        return density_in(node.weights) | density_in(node.coupling) | Density.FIXED_N
    if isinstance(node, FunctionalDerivative) and node.coordinate == n:
        return density_in(node.body)
    if isinstance(node, At) and node.variable == n:
        inner, given = density_in(node.body), density_in(node.value)
        found = given if Density.EXPLICIT in inner else Density.NONE
        return found | (inner & Density.FIXED_N) if given else found
    found = Density.NONE
    for place in node.places:
        if n not in place.bound:
            found |= density_in(place.child)
    return found


@cache
def free_constants(node: Expression) -> frozenset[int]:
    """The slots of a function of position in which some term has a constant left free."""
    slots = node.kind.slots
    if "v" not in slots and "?" not in slots:
        return frozenset()
    if isinstance(node, Quantity):
        if (meaning := definition(node)) is not None:
            return free_constants(meaning)
        return frozenset({0} if node.letter is v_int else ())
    if isinstance(node, Inverse):
        is_singular = node.body.kind is Kind.RESPONSE or free_constants(node.body)
        return frozenset(x for x, kind in enumerate(slots) if is_singular and kind != "n")
    if isinstance(node, FunctionalDerivative):
        return _of_derivative(node)
    if isinstance(node, Star):
        ends = (node.factors[0], 0), (node.factors[-1], 1)
        return frozenset(x for factor, x in ends if x in free_constants(factor))
    if isinstance(node, LeftStar):
        return frozenset({0} if 1 in free_constants(node.kernel) else ())
    terms = (x.child for x in node.places if x.linearity is not Linearity.NONE)
    return frozenset().union(*map(free_constants, terms))


def _of_derivative(node: FunctionalDerivative) -> frozenset[int]:
    of_body, of_coordinate = (1, 0) if node.variable_first else (0, node.body.kind.rank)
    found = {of_body} if free_constants(node.body) else set()
    keeps_the_number = node.coordinate != n or Density.FIXED_N in density_in(node.body)
    if node.coordinate.kind is Kind.DENSITY and keeps_the_number:
        found.add(of_coordinate)
    return frozenset(found)
