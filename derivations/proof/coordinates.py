"""What moves in a derivative with respect to a density or a potential.

Every potential v[n] has the same `constant` (v|g), and so has v_ext. It follows when a potential is
the coordinate or v_ext is replaced, so that v[n^ξ] = v_ext stays exact.
"""

from collections.abc import Callable

from derivations.notation import Expression, Kind, n, v, v_ext, v_int, v_s, xi
from derivations.notation.calculus import moved_with
from derivations.proof import atoms
from derivations.proof.algebra import ONE, Algebra
from derivations.proof.calculus import Direction, substitute
from derivations.proof.labels import ALONG, POSITION, R0, R1
from derivations.proof.terms import Polynomial, Unsupported

_CONSTANT, _SET_ASIDE = ("constant", ""), ("former constant", "")
_COUPLINGS: dict[Expression, Polynomial] = {v_int(xi)[n]: ONE, v_s(xi)[n]: {}, v_s(xi): {}}


def directions(
    algebra: Algebra, coordinate: Expression, value: Callable[[Expression], Polynomial]
) -> list[Direction]:
    """How the variables must move for the coordinate to move at the position `ALONG`."""
    variable, lift = moved_with(coordinate), algebra.atom("g", R1)
    lifts = coordinate.kind is Kind.POTENTIAL and coordinate != v
    rate = algebra.atom("delta", R0, R1)
    if coordinate == n:
        rate = atoms.projected(algebra, rate, "n")
    elif coordinate in _COUPLINGS:
        rate = atoms.averaged(algebra, "xi", (_COUPLINGS[coordinate], value(coordinate)), R0, R1)
    elif coordinate != variable and (variable != v_ext or coordinate.kind is not Kind.DENSITY):
        raise Unsupported("there is no rule for a derivative in this coordinate")
    if variable == v_ext and coordinate != v_ext:  # so far, this is how the physical density moves
        point = ONE, value(v_ext)
        inverse = atoms.on_point(algebra, "inverse response", point, R0, R1, tag="xi")
        rate = algebra.add(
            atoms.joined(algebra, POSITION, (inverse, 2), (rate, 2)), lift if lifts else {}
        )
    rates = {(variable.name, ""): rate} | ({_CONSTANT: lift} if lifts else {})
    return [Direction(name, algebra.rename(x, {R1: ALONG})) for name, x in rates.items()]


def with_external(algebra: Algebra, value: Polynomial, external: Polynomial) -> Polynomial:
    """The value for a given v_ext, which may itself depend on the former one."""
    value = substitute(algebra, value, _CONSTANT, algebra.atom(_SET_ASIDE[0]))
    value = substitute(algebra, value, (v_ext.name, ""), external)
    return substitute(algebra, value, _SET_ASIDE, constant_of(algebra, external))


def constant_of(algebra: Algebra, potential: Polynomial) -> Polynomial:
    """(potential|g)"""
    return atoms.gauged(
        algebra, atoms.joined(algebra, POSITION, (algebra.atom("g", R0), 1), (potential, 1))
    )
