"""The atom for an integral that has no closed form.

    primitive, with arguments f and b    ∫^b f(x) dx, from some fixed lower end

x is the atom `dummy`, and has the primitive's tag. Only differences of primitives arise, so the
lower end never matters.
"""

from fractions import Fraction
from itertools import count

from derivations.proof.algebra import Algebra
from derivations.proof.labels import is_local, is_summed, opened
from derivations.proof.terms import Factor, Polynomial, Term, connected

DUMMY = "dummy"


def fresh_tag(algebra: Algebra, integrand: Polynomial) -> str:
    """The tag of a dummy that no integral inside has taken."""
    names = algebra.names(integrand)
    return next(tag for tag in map(str, count()) if (DUMMY, tag) not in names)


def parted(
    algebra: Algebra, term: Term, variable: tuple[str, str]
) -> tuple[list[Factor], list[Factor]]:
    """The factors of a term that come out of an integral over a variable, and those that stay."""
    outside: list[Factor] = []
    inside: list[Factor] = []
    for group in connected(term):
        varies = any(variable in algebra.names_under(head) for head, _ in group)
        (inside if varies else outside).extend(group)
    return outside, inside


def primitive(algebra: Algebra, tag: str, integrand: Polynomial, end: Polynomial) -> Polynomial:
    """It is linear in the integrand, and a power of x is integrated at once."""
    terms = []
    for term, coefficient in integrand.items():
        outside, inside = parted(algebra, term, (DUMMY, tag))
        if all(algebra.heads[head].name == DUMMY for head, _ in inside):
            power = len(inside) + 1
            found = algebra.scale(algebra.multiply(*[end] * power), Fraction(1, power))
        else:
            labels = (x for _, own in inside for x in own)
            slots = {x: opened(x) for x in labels if is_local(x) and not is_summed(x)}
            found = {}
            for one, sign in algebra.rename(algebra.expand(inside, []), slots).items():
                atom = algebra.atom("primitive", tag=tag, of=[{one: 1}, end])
                found = algebra.subtract(found, atom, -sign)
            found = algebra.rename(found, {y: x for x, y in slots.items()})
        terms.append(algebra.scale(algebra.expand(outside, [(found, {})]), coefficient))
    return algebra.add(*terms)
