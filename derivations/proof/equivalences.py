"""When two equalities vanish together. Here potentials are equal if they differ by a constant."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import product
from typing import NamedTuple

from derivations.notation import Expression, Kind
from derivations.notation.algebra import Value
from derivations.notation.kinds import common
from derivations.notation.statements import Link
from derivations.proof import atoms, axioms
from derivations.proof.algebra import Algebra, ratio
from derivations.proof.ensembles import Ensemble, ensembles
from derivations.proof.inequalities import terms
from derivations.proof.labels import POSITION, R0, R1
from derivations.proof.links import Judge
from derivations.proof.terms import Polynomial


class Connection(NamedTuple):
    """Why two equalities are equivalent."""

    maps: tuple[Polynomial, Polynomial] | None = None
    """The number or kernel that takes the first difference to the second, and the way back."""
    densities: Polynomial | None = None
    """Or else the difference of ensemble densities whose vanishing both of them state."""


def kind_of(link: Link) -> Kind:
    return common(link.left.kind, link.right.kind)


def as_functions(link: Link) -> Link | None:
    """f(r) = g(r) as f = g, since each side of an equivalence is claimed for every position."""
    written = [term for side in (link.left, link.right) for _, term in terms(side)]
    if not written or not all(
        isinstance(x, Value) and x.body.kind is written[0].body.kind for x in written
    ):
        return None
    position, *others = {x.positions for x in written}
    if others or len(position) > 1 or any(position[0] in x.body.free for x in written):
        return None
    return Link(_without_position(link.left), link.sign, _without_position(link.right))


def _without_position(node: Expression) -> Expression:
    if isinstance(node, Value):
        return node.body
    return type(node)(*map(_without_position, node.children)) if node.is_sum else node


def essential(judge: Judge, link: Link) -> Polynomial:
    """What vanishes if and only if an equality holds."""
    return _without_constants(judge.algebra, judge.difference(link), link)


def _without_constants(algebra: Algebra, value: Polynomial, link: Link) -> Polynomial:
    return atoms.gauged(
        algebra, atoms.projected(algebra, value, kind_of(link).slots.replace("n", "-"))
    )


def connection(judge: Judge, first: Link, second: Link) -> Connection | None:
    algebra = judge.algebra
    found = ensembles(algebra, essential(judge, first), essential(judge, second))
    mixed = [x for x in found if x.weights]
    return algebra.attempt(lambda: _linear(judge, first, second, mixed)) or _same_densities(
        judge, first, second, mixed
    )


def _linear(judge: Judge, first: Link, second: Link, found: list[Ensemble]) -> Connection | None:
    forth = _image(judge, first, second, found)
    back = None if forth is None else _image(judge, second, first, found)
    return None if forth is None or back is None else Connection(maps=(forth, back))


def _image(judge: Judge, source: Link, target: Link, found: list[Ensemble]) -> Polynomial | None:
    """A number, a response or its inverse, that maps one difference onto the other."""
    algebra = judge.algebra
    first, second = essential(judge, source), essential(judge, target)
    if not second:
        return {}
    if scale := ratio(second, first):
        return {(): scale}

    def mapped(kernel: Polynomial) -> Polynomial | None:
        image = atoms.joined(algebra, POSITION, (kernel, 2), (first, 1))
        scale = ratio(second, _without_constants(algebra, image, target))
        return algebra.scale(kernel, scale) if scale else None

    for weights, _, point in found if kind_of(source).rank == kind_of(target).rank == 1 else ():
        response = atoms.averaged(algebra, weights or "", point, R0, R1)
        inverse = atoms.on_point(algebra, "inverse response", point, R0, R1, tag=weights or "")
        for kernel in (response, inverse):
            if result := algebra.attempt(partial(mapped, kernel)):
                return result
    return None


def _same_densities(
    judge: Judge, first: Link, second: Link, found: list[Ensemble]
) -> Connection | None:
    """Hohenberg and Kohn: two potentials agree if and only if their ensemble densities do."""
    algebra = judge.algebra
    families = [(x.weights or "", x.point[0]) for x in found]
    families = [x for place, x in enumerate(families) if x not in families[:place]]
    forms = [list(_as_densities(judge, link, families)) for link in (first, second)]
    for (one, used), (other, more) in product(*forms):
        if ratio(one, other):
            algebra.used |= used | more
            algebra.use(axioms.UNIQUE_POTENTIAL)
            return Connection(densities=one)
    return None


def _as_densities(
    judge: Judge, link: Link, families: list[tuple[str, Polynomial]]
) -> Iterator[tuple[Polynomial, int]]:
    algebra, difference = judge.algebra, essential(judge, link)
    if kind_of(link) is Kind.DENSITY:
        yield difference, 0
    if kind_of(link) is not Kind.POTENTIAL or not difference:
        return
    unit = algebra.scale(difference, 1 / max(abs(Fraction(x)) for x in difference.values()))
    gains = {term: x for term, x in unit.items() if x > 0}
    splits = [
        [judge.settled(judge.reducer.value(x)) for x in (link.left, link.right)],
        [gains, algebra.subtract(gains, unit)],
    ]
    for (weights, coupling), potentials in product(families, splits):
        yield algebra.traced(partial(_density_change, algebra, weights, coupling, *potentials))


def _density_change(
    algebra: Algebra, weights: str, coupling: Polynomial, *potentials: Polynomial
) -> Polynomial:
    first, second = (atoms.averaged(algebra, weights, (coupling, x), R0) for x in potentials)
    return algebra.subtract(first, second)
