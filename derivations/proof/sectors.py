"""The rules for states of several spins or electron numbers.

    electrons(i)            N_i, for any Hamiltonian
    number operator(h, h)   Σ_r n̂(r)

Every operator keeps the sector, so a row of operators lies in that of a state on which it ends.
"""

from collections.abc import Iterator
from fractions import Fraction

from derivations.proof import atoms, axioms
from derivations.proof.algebra import Algebra, constant
from derivations.proof.labels import ADDED_ELECTRONS, GROUND, Label, is_ion
from derivations.proof.matching import VECTORS, Match
from derivations.proof.terms import DELTA, Polynomial, Term


def _ends(match: Match, place: int) -> Iterator[int]:
    """The states whose row of operators reaches an atom."""
    for end, name in enumerate(match.names):
        if name in VECTORS and any(other == place for other, _ in match.path(end)):
            yield end


def lies_in_sector(match: Match, place: int, index: Label) -> bool:
    """Whether an atom stands in a row that ends on an eigenstate with this index."""
    return any(match.names[x] == "state" and match.own(x)[0] == index for x in _ends(match, place))


def _ions_at(term: Term, index: Label) -> set[Label]:
    """The ions that an index is, by its name or by a delta in the term."""
    same = (x for head, labels in term if head == DELTA and index in labels for x in labels)
    return set(filter(is_ion, (index, *same)))


def known_number(match: Match, place: int) -> Polynomial | None:
    """N_0 = N and N_± = N ± 1."""
    algebra, [index] = match.algebra, match.term[place][1]
    ions = _ions_at(match.term, index)
    if index != GROUND and not ions:
        return None
    added = constant(ADDED_ELECTRONS[min(ions)] if ions else 0)
    return match.replace(axioms.STATE_NUMBER, [place], algebra.add(atoms.electrons(algebra), added))


def distinct_ions(match: Match, place: int) -> Polynomial | None:
    """The ground state, the cation and the anion are three states."""
    for index in match.term[place][1]:
        if len(_ions_at(match.term, index)) + (index == GROUND) > 1:
            match.algebra.use(axioms.STATE_NUMBER)
            return {}
    return None


def centred_total(match: Match, place: int) -> Polynomial | None:
    """Σ_k w_k N_k = N."""
    [index] = match.own(place)
    other = match.partner(place, index)
    if other is None or match.names[other] != "weight":
        return None
    total = atoms.electrons(match.algebra)
    return match.replace(axioms.CENTRED_WEIGHTS, [place, other], total, [index])


def counted(match: Match, place: int) -> Polynomial | None:
    """The number operator is N_i in a row that ends on state i, and N on any but the probe."""
    algebra = match.algebra
    for end in _ends(match, place):
        if match.heads[end].tag == atoms.PROBE:
            continue
        algebra.use(axioms.SECTORS)
        number = atoms.electrons(
            algebra, match.own(end)[0] if match.names[end] in ("state", "frame") else GROUND
        )
        unit = algebra.multiply(number, algebra.atom("delta", *match.own(place)))
        return match.replace(axioms.STATE_NUMBER, [place, end], _with(match, unit, end))
    return None


def _with(match: Match, value: Polynomial, place: int) -> Polynomial:
    """The value times an atom of the term, so that `replace` may use that atom's labels."""
    return match.algebra.expand([(match.term[place][0], match.labels[place])], [(value, {})])


def gap_in_a_sector(match: Match, place: int) -> Polynomial | None:
    """⟨i|A|j⟩ / (E_i - E_j) has a gap for its denominator, since it is 0 between two sectors."""
    algebra = match.algebra
    if algebra.setting.is_one_sector or "state" not in match.names:
        return None
    [value] = match.arguments(place)
    levels = [x for x in atoms.mixtures(algebra, value) if x.order == (0, 0)]
    if len(levels) != 2 or any(x.weights not in (None, "ground") for x in levels):
        return None
    point, scale, (first, second) = (
        levels[0].point,
        levels[0].coefficient,
        [x.state for x in levels],
    )
    if first == second:
        return None
    kets = (x for x, name in enumerate(match.names) if name == "state" and match.own(x)[0] == first)
    if not any(lies_in_sector(match, ket, second) for ket in kets):
        return None
    rest = algebra.subtract(value, atoms.spacing(algebra, point, first, second), scale)
    if not _vanishes_in_a_sector(algebra, rest, first, second):
        return None
    gap = algebra.scale(atoms.on_point(algebra, "gap", point, first, second), 1 / Fraction(scale))
    return match.replace(axioms.SECTORS, [place], gap)


def _vanishes_in_a_sector(algebra: Algebra, value: Polynomial, first: Label, second: Label) -> bool:
    """Whether it is c (N_i - N_j), which a constant c in the potential adds to a spacing."""
    if not value or not algebra.setting.n_centred:
        return not value
    excited, other = (second, first) if first == GROUND else (first, second)
    [(number,)] = atoms.electrons(algebra, excited)
    shares = (
        algebra.scale(algebra.expand([x for x in term if x != number], []), coefficient)
        for term, coefficient in value.items()
        if number in term
    )
    difference = algebra.subtract({(number,): 1}, atoms.electrons(algebra, other))
    return value == algebra.multiply(algebra.add(*shares), difference)
