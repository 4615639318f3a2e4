"""The rules for orbitals' labels, their quantities and their sums.

A spin orbital is a spatial one and an atom `spin`, which is 0 for the first and 1 for the second.
"""

from typing import NamedTuple

from derivations.notation import Expression
from derivations.notation.letters import Quantity
from derivations.notation.orbitals import Orbital, OrbitalIndex, OrbitalNumber, OrbitalSum
from derivations.proof import atoms, orbital_rules, orbitals
from derivations.proof.algebra import ONE, Algebra, constant
from derivations.proof.calculus import substitute
from derivations.proof.labels import (
    HOMO,
    ORBITAL,
    R0,
    R1,
    Label,
    free_orbital,
    is_free,
    level_label,
    shifted,
)
from derivations.proof.reducer import RULES, Reducer, label
from derivations.proof.terms import Polynomial, Unsupported

_UNKNOWN = "there is no rule for an orbital with this number"


class _Label(NamedTuple):
    spatial: Label
    spin: Polynomial | None
    """None for a spatial orbital."""


def _label(reducer: Reducer, node: Expression) -> _Label:
    algebra = reducer.algebra
    if isinstance(node, OrbitalIndex):
        spatial = free_orbital(node.name, spin=node.spin)
        return _Label(spatial, algebra.atom("spin", tag=spatial) if node.spin else None)
    if not isinstance(node, Orbital):
        raise Unsupported(_UNKNOWN)
    number = reducer.value(node.number)
    if not node.spin:
        return _Label(_numbered(algebra, number), None)
    number, is_second = _spatial(algebra, number)
    return _Label(_numbered(algebra, number), ONE if is_second else {})


def _whole(value: Polynomial) -> int | None:
    number = value.get((), 0)
    return int(number) if set(value) <= {()} and number.denominator == 1 else None


def _spatial(algebra: Algebra, number: Polynomial) -> tuple[Polynomial, bool]:
    """The number p of spin orbital 2p - 1 or 2p, and whether it is the latter."""
    for base in ({}, orbitals.occupied(algebra)):
        if (offset := _whole(algebra.subtract(number, base, 2))) is not None:
            return algebra.add(base, constant((offset + 1) // 2)), offset % 2 == 0
    raise Unsupported(_UNKNOWN)


def _named(algebra: Algebra, number: Polynomial) -> Label | None:
    """The label for a number, if it has one. No index is shifted, since a sum would miss that."""
    if (whole := _whole(number)) is not None:
        return level_label(whole, ORBITAL) if whole > 0 else None
    if [(len(term), x) for term, x in number.items()] == [(1, 1)]:
        [((head, labels),)] = number
        if algebra.heads[head].name == "orbital number" and is_free(labels[0]):
            return labels[0]
    offset = _whole(algebra.subtract(number, orbitals.occupied(algebra)))
    return None if offset is None or offset < 0 else shifted(HOMO, offset)


def _numbered(algebra: Algebra, number: Polynomial) -> Label:
    if (found := _named(algebra, number)) is None:
        raise Unsupported(_UNKNOWN)
    return found


def kronecker(algebra: Algebra, first: Polynomial, second: Polynomial) -> Polynomial:
    if set(difference := algebra.subtract(first, second)) <= {()}:
        return {} if difference else ONE
    return algebra.atom("delta", _numbered(algebra, first), _numbered(algebra, second))


def primitive_quantity(reducer: Reducer, node: Quantity) -> Polynomial:
    algebra = reducer.algebra
    if node.name == "hopping":
        return algebra.atom("hopping", R0, R1)
    if node.name == "N_occ":
        return orbitals.occupied(algebra)
    point: atoms.Point = {}, reducer.value(node.argument)
    labels = [_label(reducer, x) for x in node.orbitals]
    if node.name == "eri":
        return orbitals.eri(algebra, point, *(x.spatial for x in labels))
    [(p, spin)] = labels
    if node.name != "theta":
        return atoms.on_point(algebra, node.name, point, p, *([R0] if node.name == "phi" else []))
    both = atoms.on_point(algebra, "theta", point, label(node.index), p)
    if spin is None:
        return both
    second = atoms.on_point(algebra, "theta", point, label(node.index), p, tag=orbitals.SECOND)
    first = algebra.subtract(both, second)
    return algebra.add(first, algebra.multiply(spin, algebra.subtract(second, first)))


@RULES.on(OrbitalNumber)
def _orbital_number(reducer: Reducer, node: OrbitalNumber) -> Polynomial:
    algebra, (p, spin) = reducer.algebra, _label(reducer, node.orbital)
    number = algebra.atom("orbital number", p)
    return number if spin is None else algebra.add(number, number, spin, constant(-1))


@RULES.on(OrbitalSum)
def _orbital_sum(reducer: Reducer, node: OrbitalSum) -> Polynomial:
    algebra, index = reducer.algebra, _label(reducer, node.index)
    if node.index in node.first.free | node.last.free:
        raise Unsupported("there is no rule for a sum whose limit has the name of its index")
    before = _up_to(algebra, index, algebra.subtract(reducer.value(node.first), ONE))
    within = _up_to(algebra, index, reducer.value(node.last))
    body = algebra.multiply(reducer.value(node.body), within, algebra.subtract(ONE, before))
    if index.spin is not None:
        spins = (substitute(algebra, body, ("spin", index.spatial), x) for x in ({}, ONE))
        body = algebra.add(*spins)
    return algebra.multiply(body, over=[index.spatial])


def _up_to(algebra: Algebra, index: _Label, last: Polynomial) -> Polynomial:
    """1 if the index has the number `last` or a lower one, and else 0."""
    p, spin = index
    if not last:
        return {}
    if last == algebra.scale(orbital_rules.count(algebra), 1 if spin is None else 2):
        return ONE
    if spin is not None:
        number, is_second = _spatial(algebra, last)
        edge = _numbered(algebra, number)
        unfilled = {} if is_second else algebra.multiply(algebra.atom("delta", p, edge), spin)
        return algebra.subtract(orbitals.up_to(algebra, p, edge), unfilled)
    if (named := _named(algebra, last)) is not None:
        return orbitals.up_to(algebra, p, named)
    edge = _numbered(algebra, algebra.add(last, ONE))
    return algebra.subtract(orbitals.up_to(algebra, p, edge), algebra.atom("delta", p, edge))
