"""The axioms about orbitals, as rules that rewrite one product of atoms."""

from collections.abc import Callable

from derivations.proof import atoms, axioms, orbitals
from derivations.proof.algebra import ONE, Algebra, constant, placed, ratio
from derivations.proof.labels import (
    HOMO,
    ORBITAL,
    POSITION,
    Label,
    is_level,
    is_local,
    is_summed,
    number_of,
    scratch,
    sort_of,
    unshifted,
    was_summed,
)
from derivations.proof.matching import Match
from derivations.proof.terms import Polynomial

_R = scratch(POSITION, "site")


def count(algebra: Algebra) -> Polynomial:
    """There are as many orbitals as sites."""
    return algebra.multiply(ONE, over=[_R])


def _number(algebra: Algebra, label: Label) -> Polynomial | None:
    """The number of an orbital that is no index."""
    base, offset = unshifted(label)
    if base == HOMO:
        return algebra.add(orbitals.occupied(algebra), constant(offset))
    return constant(number_of(label)) if is_level(label) else None


def _numbered(match: Match, place: int) -> Polynomial | None:
    number = _number(match.algebra, match.term[place][1][0])
    return None if number is None else match.replace(None, [place], number)


def _compared(match: Match, place: int) -> Polynomial | None:
    """A delta or an order of two orbitals, as far as their labels decide it."""
    algebra, factor = match.algebra, match.term[place]
    if sort_of(factor[1][0]) != ORBITAL:
        return None
    with algebra.aside():
        first, second = (_number(algebra, x) for x in factor[1])
    distance = {} if first is None or second is None else algebra.subtract(second, first)
    if set(distance) == {()}:
        sign = 0 if match.names[place] == "delta" else 1 if distance[()] > 0 else -1
        return match.replace(None, [place], constant(sign))
    if match.names[place] == "delta":
        return None
    if factor in match.term[place + 1 :]:
        distinct = algebra.subtract(ONE, algebra.atom("delta", *match.own(place)))
        return match.replace(None, [place, match.term.index(factor, place + 1)], distinct)
    for sign, (free, end) in ((1, (0, second)), (-1, (1, first))):
        label = match.own(place)[free]
        if end is not None and match.summed_alone(label):  # those below, less those above
            total = algebra.subtract(algebra.scale(end, 2), algebra.add(count(algebra), ONE))
            return match.replace(axioms.ORBITAL_BASIS, [place], algebra.scale(total, sign), [label])
    return None


def _counted(match: Match, place: int) -> Polynomial | None:
    [label] = match.own(place)
    if sort_of(label) != ORBITAL:
        return None
    return match.replace(axioms.ORBITAL_BASIS, [place], count(match.algebra), [label])


def _basis(match: Match, place: int) -> Polynomial | None:
    """∫ φ_p φ_q = δ_pq, and Σ_p φ_p(r) φ_p(r') = δ(r, r')."""
    for side, label in enumerate(match.own(place)):
        other = match.partner(place, label)
        if other is not None and match.names[other] == "phi" and match.same_point(place, other):
            unit = match.algebra.atom("delta", *(match.own(x)[1 - side] for x in (place, other)))
            return match.replace(axioms.ORBITAL_BASIS, [place, other], unit, [label])
    return None


def _one_electron(match: Match, place: int) -> Polynomial | None:
    """t φ_p = (ε_p - u) φ_p"""
    algebra = match.algebra
    for label in match.own(place):
        other = match.partner(place, label)
        if other is not None and match.names[other] == "phi":
            point, p, far = match.arguments(other), match.own(other)[0], match.far_end(place, label)
            energy = atoms.on_point(algebra, "epsilon", point, p)
            kinetic = algebra.subtract(energy, algebra.multiply(placed(point[1], far)))
            result = algebra.multiply(kinetic, atoms.on_point(algebra, "phi", point, p, far))
            return match.replace(axioms.ONE_ELECTRON, [place, other], result, [label])
    return None


def _filled(match: Match, place: int) -> Polynomial | None:
    """Σ_p θ_ip, Σ_p θ_ip ε_p and Σ_p θ_ip φ_p(r)² are a state's electrons, level and density."""
    algebra, (state, p) = match.algebra, match.own(place)
    holders = match.holders(p)
    if (
        match.heads[place].tag
        or not was_summed(p)
        or any(p in match.parameters(x) for x in holders)
    ):
        return None
    others = [x for x in holders if x != place]
    if not all(match.same_point(place, x) for x in others):
        return None
    names, positions = [match.names[x] for x in others], {match.own(x)[1:] for x in others}
    if not names:
        result = atoms.electrons(algebra, state)
    elif names in (["epsilon"], ["phi", "phi"]) and len(positions) == 1:
        result = atoms.level(algebra, match.arguments(place), state, *positions.pop())
    else:
        return None
    return match.replace(axioms.FILLING, holders, result, [p])


def _gap(match: Match, place: int) -> Polynomial | None:
    """1/(ε_p - ε_q) is the atom that is odd in the two orbitals."""
    algebra = match.algebra
    if ("epsilon", "") not in algebra.names_under(match.term[place][0]):
        return None
    [value] = match.arguments(place)
    energies = [term[0] for term in value if len(term) == 1]
    if [algebra.heads[head].name for head, _ in energies] != ["epsilon"] * 2 or any(
        is_local(x) for _, labels in energies for x in labels
    ):
        return None
    point, ends = algebra.arguments(energies[0]), [labels[0] for _, labels in energies]
    first, second = (atoms.on_point(algebra, "epsilon", point, x) for x in ends)
    if not (scale := ratio(value, algebra.subtract(first, second))):
        return None
    gap = atoms.on_point(algebra, "orbital gap", point, *ends)
    return match.replace(None, [place], algebra.scale(gap, 1 / scale))


def _sorted(match: Match, place: int) -> Polynomial | None:
    """Of the equal integrals (pq|rs), the first, once no sum can rename its labels."""
    head, labels = match.term[place]
    own, parameters = labels[:4], labels[4:]
    first, second = sorted([sorted(own[:2]), sorted(own[2:])])
    if any(map(is_summed, own)) or (*first, *second) == own:
        return None
    rest = [*match.term[:place], *match.term[place + 1 :]]
    return match.algebra.expand([*rest, (head, (*first, *second, *parameters))], [])


RULES: tuple[tuple[tuple[str, ...], Callable[[Match, int], Polynomial | None]], ...] = (
    (("delta", "order"), _compared),
    (("orbital number",), _numbered),
    (("unit",), _counted),
    (("phi",), _basis),
    (("hopping",), _one_electron),
    (("theta",), _filled),
    (("reciprocal",), _gap),
    (("eri",), _sorted),
)
