"""The atoms of the normal form.

A point is a coupling a and a potential u, and stands for the Hamiltonian T + aW + u. On it live

    level(i, r, ...)     E_i, differentiated in u at each position and `tag` times in a
    state(i, h)          the eigenvector
    resolvent(i, h, h)   Σ_{j≠i} |j⟩⟨j| / (E_i - E_j)
    gap(i, j)            1 / (E_i - E_j), and 0 for i = j
    inverse response     the inverse of Σ_k w_k δ²E_k/δu², in the gauge g

`potential(r)`, with arguments a and n, is the potential whose ensemble density is n. The weights
w are named by a tag: "xi", "zeta" or "ground", or that of a formula; see `weightings.py`.

Where there are several sectors, a gap is 0 between two of them, and the sum in a resolvent stays
in that of i. So neither sees a constant in the potential, which moves the sectors apart.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from derivations.proof import axioms
from derivations.proof.algebra import ONE, Algebra, constant, placed, ratio
from derivations.proof.labels import (
    COMPONENT,
    GROUND,
    H0,
    H1,
    INDEX,
    POSITION,
    R0,
    R1,
    Label,
    Sort,
    is_local,
    is_summed,
    scratch,
    slot,
)
from derivations.proof.terms import Coefficient, Polynomial, Term

Point = Sequence[Polynomial]
OF_ORBITALS = ("phi", "epsilon", "theta", "eri", "orbital gap")
"""The atoms of `orbitals.py`. Their point has no coupling."""
ON_A_POINT = ("level", "state", "resolvent", "gap", "inverse response", *OF_ORBITALS)
_K, _H = scratch(INDEX, "k"), scratch(COMPONENT, "h")
_R, _S = scratch(POSITION, "r"), scratch(POSITION, "s")


class Mixture(NamedTuple):
    """A term c Σ_k w_k level(k, ...), or c level(state, ...) if `weights` is None."""

    coefficient: Coefficient
    weights: str | None
    state: Label
    order: tuple[int, int]
    """How often the level is differentiated in the coupling and in the potential."""
    point: Point


PROBE = "x"
"""The tag of the state that tests an operator. Unlike a trial state, it may be in any sector."""


def electrons(algebra: Algebra, index: Label = GROUND) -> Polynomial:
    """The number of electrons of a state."""
    if algebra.setting.n_centred and index != GROUND:
        return algebra.atom("electrons", index)
    if algebra.setting.electrons is None:
        return algebra.atom("N")
    algebra.use(axioms.ASSUMPTIONS)
    return constant(algebra.setting.electrons)


def displaced(algebra: Algebra, index: Label) -> Polynomial:
    """N_i/N: the weight that the ground state gives up for each unit that state i gains."""
    if not algebra.setting.n_centred:
        return ONE
    algebra.use(axioms.CENTRED_WEIGHTS)
    return algebra.multiply(electrons(algebra, index), reciprocal(algebra, electrons(algebra)))


def weight(algebra: Algebra, weights: str, index: Label) -> Polynomial:
    if weights == "ground":
        return algebra.atom("delta", index, GROUND)
    return algebra.atom("weight", index, tag=weights)


def on_point(
    algebra: Algebra, name: str, point: Point, *labels: Label, tag: str = ""
) -> Polynomial:
    """An atom of a Hamiltonian. A constant in the potential only shifts level i, by N_i times."""
    coupling, potential = point
    local = {term: x for term, x in potential.items() if any(R0 in f[1] for f in term)}
    result = algebra.atom(name, *labels, tag=tag, of=(coupling, local))
    if len(local) < len(potential) and (name, tag, len(labels)) == ("level", "0", 1):
        algebra.use(axioms.PARTICLE_NUMBER)
        shift = algebra.multiply(algebra.subtract(potential, local), electrons(algebra, *labels))
        return algebra.add(result, shift)
    if name == "epsilon":
        return algebra.add(result, algebra.subtract(potential, local))
    return result


def level(algebra: Algebra, point: Point, *labels: Label, couplings: int = 0) -> Polynomial:
    return on_point(algebra, "level", point, *labels, tag=str(couplings))


def spacing(algebra: Algebra, point: Point, first: Label, second: Label) -> Polynomial:
    return algebra.subtract(level(algebra, point, first), level(algebra, point, second))


def averaged(algebra: Algebra, weights: str, point: Point, *positions: Label) -> Polynomial:
    """The ensemble's energy, density or response, for no, one or two positions."""
    each = level(algebra, point, _K, *positions)
    return algebra.multiply(weight(algebra, weights, _K), each, over=[_K])


def potential(algebra: Algebra, weights: str, coupling: Polynomial, n: Polynomial) -> Polynomial:
    """The potential of a density. If that is the density of a potential, it is this one."""
    formula = algebra.blends.get(weights)
    for mixture in mixtures(algebra, n) if len(n) == 1 or formula else ():
        if mixture.order != (0, 1) or mixture.point[0] != coupling:
            continue
        if (len(n) == 1 and mixture[:2] == (1, weights)) or (
            formula
            and n
            == algebra.multiply(
                placed(formula, _K), level(algebra, mixture.point, _K, R0), over=[_K]
            )
        ):
            algebra.use(axioms.UNIQUE_POTENTIAL, alone=True)
            algebra.use(axioms.GAUGE)
            return gauged(algebra, projected(algebra, mixture.point[1], "v"))
    return algebra.atom("potential", R0, tag=weights, of=(coupling, n))


def constraint(algebra: Algebra, point: Point) -> tuple[str, Polynomial] | None:
    """The weights and the density, if the point's potential is the one that yields a density."""
    coupling, local = point
    (term, value), *others = local.items() or [((), 0)]
    if others or value != 1 or len(term) != 1:
        return None
    head, labels = algebra.heads[term[0][0]], term[0][1]
    if head.name != "potential" or labels[0] != R0 or R0 in labels[1:]:
        return None
    own_coupling, density = algebra.arguments(term[0])
    return (head.tag, density) if own_coupling == coupling else None


def mixtures(algebra: Algebra, polynomial: Polynomial) -> Iterator[Mixture]:
    """The terms that are one level or an average of levels, with slots for their positions."""
    for term, value in polynomial.items():
        for place, factor in enumerate(term):
            head, (index, *labels) = algebra.heads[factor[0]], factor[1] or ("",)
            if head.name != "level":
                continue
            weights, partner = averaging(algebra, term, place)
            rank = len(head.sorts) - 1
            if (
                len(term) == 1 + len(partner)
                and (partner or not is_summed(index))
                and labels[:rank] == [R0, R1][:rank]
                and not any(map(is_local, labels[rank:]))
            ):
                yield Mixture(
                    value, weights, index, (int(head.tag), rank), algebra.arguments(factor)
                )


def averaging(algebra: Algebra, term: Term, place: int) -> tuple[str | None, list[int]]:
    """The weights with which a level in a term is averaged, and where in the term they stand."""
    index = term[place][1][0]
    if index == GROUND:
        return "ground", []
    holders = [i for i, (_, labels) in enumerate(term) for label in labels if label == index]
    if is_summed(index) and len(holders) == 2:
        for holder in holders:
            if algebra.heads[term[holder][0]].name == "weight":
                return algebra.heads[term[holder][0]].tag, [holder]
    return None, []


def projected(algebra: Algebra, value: Polynomial, slots: str) -> Polynomial:
    """x - (g|x) in each slot marked `v`, and x - g Σx in each slot marked `n`."""
    for place, kind in enumerate(slots):
        label = slot(POSITION, place)
        if kind in "nv":
            g = algebra.atom("g", _S if kind == "v" else label)
            value = algebra.subtract(value, algebra.multiply(g, (value, {label: _S}), over=[_S]))
    return value


def gauged(
    algebra: Algebra,
    value: Polynomial,
    orthogonal: Sequence[str] = ("potential", "inverse response"),
) -> Polynomial:
    """The value without the terms in which g is contracted with an atom orthogonal to it.

    This is no rule of the normal form, so that a formula which relies on it can be told apart.
    """
    heads = algebra.heads

    def vanishes(term: Term) -> bool:
        for label in (labels[0] for head, labels in term if heads[head].name == "g"):
            holders = [
                (heads[head], place)
                for head, labels in term
                for place, x in enumerate(labels)
                if x == label
            ]
            if (
                is_summed(label)
                and len(holders) == 2
                and any(
                    head.name in orthogonal and place < len(head.sorts) for head, place in holders
                )
            ):
                return True
        return False

    kept = {term: x for term, x in value.items() if not vanishes(term)}
    if len(kept) == len(value):
        return value
    algebra.use(axioms.GAUGE)
    return kept


def coupled(algebra: Algebra, point: Point) -> Polynomial:
    """The operator aW + ∫ u(r) n̂(r)."""
    local = algebra.atom("density operator", _R, H0, H1)
    return algebra.add(
        algebra.multiply(point[0], algebra.atom("W", H0, H1)),
        algebra.multiply(placed(point[1], _R), local, over=[_R]),
    )


def hamiltonian(algebra: Algebra, point: Point) -> Polynomial:
    return algebra.add(algebra.atom("T", H0, H1), coupled(algebra, point))


def joined(algebra: Algebra, sort: Sort, *factors: tuple[Polynomial, int]) -> Polynomial:
    """A product of matrices and vectors over positions or Hilbert space, each with its rank.

    A vector in front is a row.
    """
    (result, rank), inner = factors[0], scratch(sort, "j")
    for factor, more in factors[1:]:
        rank -= 1
        right = placed(factor, inner, slot(sort, rank))
        result = algebra.multiply((result, {slot(sort, rank): inner}), right, over=[inner])
        rank += more - 1
    return result


def density_of(algebra: Algebra, state: Polynomial) -> Polynomial:
    operator = algebra.atom("density operator", _R, H0, H1)
    return algebra.rename(
        joined(algebra, COMPONENT, (state, 1), (operator, 2), (state, 1)), {_R: R0}
    )


def is_density(algebra: Algebra, value: Polynomial) -> bool:
    with algebra.aside():
        return algebra.multiply(placed(value, _R), over=[_R]) == electrons(algebra)


def is_normalised(algebra: Algebra, state: Polynomial) -> bool:
    with algebra.aside():
        return algebra.multiply(placed(state, _H), placed(state, _H), over=[_H]) == ONE


def is_neutral(algebra: Algebra, state: Polynomial) -> bool:
    """Whether a state is seen to have N electrons."""
    if not algebra.setting.n_centred:
        return True
    with algebra.aside():
        counted = joined(
            algebra, COMPONENT, (algebra.atom("number operator", H0, H1), 2), (state, 1)
        )
        return counted == algebra.multiply(electrons(algebra), state)


def reciprocal(algebra: Algebra, value: Polynomial) -> Polynomial:
    """1/x, and 0 where x vanishes.

    No rule cancels it against x, unless x is N. A sum from λ = 1 is kept as a whole sum minus
    its term λ = 0, and x may well vanish in that term.
    """
    if set(value) <= {()}:
        return constant(1 / Fraction(value[()])) if value else {}
    levels = list(mixtures(algebra, value)) if algebra.setting.is_one_sector else []
    if len(value) == len(levels) == 2 and not any(is_summed(x.state) for x in levels):
        point, indices = levels[0].point, [x.state for x in levels]
        scale = ratio(value, spacing(algebra, point, *indices))
        if scale:
            return algebra.scale(on_point(algebra, "gap", point, *indices), 1 / scale)
    scale = Fraction(value[min(value)])
    return algebra.scale(
        algebra.atom("reciprocal", of=[algebra.scale(value, 1 / scale)]), 1 / scale
    )
