"""The atoms of orbitals. Their point is a potential u at zero coupling.

phi(p, r), epsilon(p)   the solutions of (t + u) φ = ε φ
theta(i, p)             the occupation in state i; with the tag `SECOND`, that of the second
                        spin orbital alone
eri(p, q, p, q)         (pq|rs)
orbital gap(p, q)       1 / (ε_p - ε_q), and 0 for p = q
order(p, q)             1 if p < q, and -1 if p > q
orbital number(p)       p, counted from 1
"""

import itertools
from collections.abc import Sequence
from fractions import Fraction
from math import prod

from derivations.proof import atoms, axioms
from derivations.proof.algebra import ONE, Algebra, placed
from derivations.proof.atoms import Point, on_point
from derivations.proof.labels import (
    HOMO,
    ORBITAL,
    POSITION,
    Label,
    is_level,
    level_label,
    number_of,
    scratch,
    shifted,
    unshifted,
)
from derivations.proof.terms import Factor, Head, Polynomial

SECOND = "second"
_HALF = Fraction(1, 2)
_Q, _R = scratch(ORBITAL, "moved"), scratch(POSITION, "moved")


def multiplicity(algebra: Algebra) -> int | None:
    return 1 if algebra.setting.dimer else algebra.setting.multiplicity


def occupied(algebra: Algebra) -> Polynomial:
    """N/2 + S, the number of orbitals that the ground state occupies."""
    if (spin := multiplicity(algebra)) is None:
        return algebra.atom("N_occ")
    algebra.use(axioms.ASSUMPTIONS)
    return algebra.scale(algebra.subtract(atoms.electrons(algebra), ONE, 1 - spin), _HALF)


def highest_occupied(algebra: Algebra) -> Label:
    count = occupied(algebra)
    return level_label(int(count[()]), ORBITAL) if set(count) == {()} else HOMO


def up_to(algebra: Algebra, orbital: Label, last: Label) -> Polynomial:
    """1 if the orbital is `last` or a lower one, and else 0."""
    if is_level(last):
        algebra.spend(number_of(last))
        lower = (level_label(k + 1, ORBITAL) for k in range(number_of(last)))
        return algebra.add(*(algebra.atom("delta", orbital, x) for x in lower))
    base, offset = unshifted(last)
    steps = (algebra.atom("delta", orbital, shifted(base, k + 1)) for k in range(offset))
    twice = algebra.add(ONE, *(algebra.atom(x, orbital, base) for x in ("delta", "order")))
    return algebra.add(algebra.scale(twice, _HALF), *steps)


def product(algebra: Algebra, point: Point, p: Label, q: Label, position: Label) -> Polynomial:
    """φ_p(r) φ_q(r)"""
    return algebra.multiply(*(on_point(algebra, "phi", point, x, position) for x in (p, q)))


def eri(algebra: Algebra, point: Point, *labels: Label) -> Polynomial:
    return on_point(algebra, "eri", point, *labels)


def symmetrised(algebra: Algebra, value: Polynomial) -> Polynomial:
    """The value with each (pq|rs) as the mean of its equal forms, so that sums of them compare."""
    terms = []
    for term, coefficient in value.items():
        forms = [_equal_forms(algebra, x) for x in term]
        share = Fraction(coefficient, prod(map(len, forms)))
        terms += [algebra.scale(algebra.expand(x, []), share) for x in itertools.product(*forms)]
    return algebra.add(*terms)


def _equal_forms(algebra: Algebra, factor: Factor) -> list[Factor]:
    head, labels = factor
    if algebra.heads[head].name != "eri":
        return [factor]
    p, q, r, s, *rest = labels  # the atom is symmetric in r and s already
    return [(head, (*x, *rest)) for x in ((p, q, r, s), (q, p, r, s), (r, s, p, q), (s, r, p, q))]


def slope(algebra: Algebra, head: Head, labels: Sequence[Label], rate: Polynomial) -> Polynomial:
    """The change of an atom when its potential changes by `rate`."""
    point = head.arguments
    algebra.use(axioms.FILLING if head.name == "theta" else axioms.ORBITAL_PERTURBATION)

    def element(p: Label, q: Label) -> Polynomial:
        return algebra.multiply(product(algebra, point, p, q, _R), placed(rate, _R), over=[_R])

    def turned(place: int) -> Polynomial:
        """dφ_p = Σ_q φ_q ⟨q|du|p⟩ / (ε_p - ε_q), for the orbital in one place."""
        p, others = labels[place], [*labels[:place], _Q, *labels[place + 1 :]]
        gap = on_point(algebra, "orbital gap", point, p, _Q)
        atom = on_point(algebra, head.name, point, *others)
        return algebra.multiply(atom, element(p, _Q), gap, over=[_Q])

    match head.name:
        case "epsilon":
            return element(*labels, *labels)
        case "phi":
            return turned(0)
        case "eri":
            return algebra.add(*map(turned, range(len(labels))))
        case "orbital gap":
            (p, q), gap = labels, on_point(algebra, head.name, point, *labels)
            return algebra.multiply(gap, gap, algebra.subtract(element(q, q), element(p, p)))
    return {}
