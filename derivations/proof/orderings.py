"""What follows from the order of the levels of one Hamiltonian, and from that of the weights.

Both are ordered within a sector only, so where there are several, an index says nothing of order.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import permutations
from typing import NamedTuple

from derivations.proof import atoms, axioms
from derivations.proof.algebra import ONE, Algebra
from derivations.proof.bounds import distance
from derivations.proof.cone import Fact, fact
from derivations.proof.ensembles import Ensemble
from derivations.proof.labels import (
    GROUND,
    Label,
    is_ion,
    is_level,
    is_local,
    is_summed,
    level_label,
    lowest_of,
)
from derivations.proof.terms import Polynomial

_MOST_WEIGHTS = 12
"""So many of the first weights are brought in to bound a later one, as in ξ_2 ≤ 1/3."""


class Bound(NamedTuple):
    """That lower + gap ≤ upper, as within a bounded sum."""

    lower: Label
    upper: Label
    gap: int


def precedes(first: Label, second: Label, given: Sequence[Bound] = (), *, by: int = 0) -> bool:
    """Whether first + by ≤ second for all values of the free indices."""
    routes = [[distance(first, second)]]
    routes += [[distance(first, x.lower), x.gap, distance(x.upper, second)] for x in given]
    return any(None not in route and sum(filter(None, route)) >= by for route in routes)


def level_facts(
    algebra: Algebra, found: Sequence[Ensemble], given: Sequence[Bound]
) -> Iterator[Fact]:
    """E_j - E_i for i ≤ j, and Σ_k w_k (E_k - E_0)."""
    for low, high in permutations(found, 2) if algebra.setting.is_one_sector else ():
        algebra.spend(1)
        if low.point != high.point or low.weights not in (None, "ground"):
            continue
        lower = low.state or GROUND
        if high.weights in (None, "ground"):
            if precedes(lower, upper := high.state or GROUND, given):
                spacing = partial(atoms.spacing, algebra, low.point, upper, lower)
                yield fact(algebra, spacing, axioms.LEVEL_ORDER)
        elif lower == GROUND:
            excess = partial(_above_the_ground_state, algebra, high.weights, high.point)
            yield fact(algebra, excess, axioms.LEVEL_ORDER, axioms.WEIGHT_SIGN)


def orbital_facts(algebra: Algebra, value: Polynomial) -> Iterator[Fact]:
    """ε_q - ε_p for p ≤ q."""
    written = dict.fromkeys(x for term in value for x in term)
    energies = [x for x in written if algebra.heads[x[0]].name == "epsilon"]
    for low, high in permutations([x for x in energies if not any(map(is_local, x[1]))], 2):
        if (low[0], low[1][1:]) == (high[0], high[1][1:]) and precedes(low[1][0], high[1][0]):
            spacing = partial(algebra.subtract, {(high,): 1}, {(low,): 1})
            yield fact(algebra, spacing, axioms.ONE_ELECTRON)


def _above_the_ground_state(algebra: Algebra, weights: str, point: atoms.Point) -> Polynomial:
    return algebra.subtract(
        atoms.averaged(algebra, weights, point), atoms.level(algebra, point, GROUND)
    )


def weight_facts(algebra: Algebra, value: Polynomial, given: Sequence[Bound]) -> Iterator[Fact]:
    """w_i - w_j for i ≤ j, and what the weights of different states leave of the total."""
    named: dict[str, set[Label]] = {}
    for head, labels in (factor for term in value for factor in term):
        if algebra.heads[head].name == "weight" and not is_summed(labels[0]):
            named.setdefault(algebra.heads[head].tag, set()).update(labels)
    for tag, written in sorted(named.items()):
        count = min(max(map(lowest_of, written)) + 1, _MOST_WEIGHTS)
        states = sorted(
            written | set(map(level_label, range(count))),
            key=lambda x: (lowest_of(x), not is_level(x), x),
        )
        weights = {x: atoms.weight(algebra, tag, x) for x in states}
        for last in states:
            distinct = [last]
            for other in reversed(states):
                if precedes(other, distinct[-1], given, by=1):
                    distinct.append(other)
            yield remaining(algebra, tag, distinct)
        if algebra.setting.n_centred:
            yield remaining(algebra, tag, [GROUND, *filter(is_ion, states)])
        for first, second in permutations(states, 2) if algebra.setting.is_one_sector else ():
            if precedes(first, second, given):
                drop = partial(algebra.subtract, weights[first], weights[second])
                yield fact(algebra, drop, axioms.WEIGHT_ORDER)


def remaining(algebra: Algebra, weights: str, distinct: Sequence[Label]) -> Fact:
    """1 - Σ w_k N_k/N over states that differ from one another, times N if an N_k is needed."""
    counts = algebra.setting.n_centred and list(distinct) != [GROUND]

    def build() -> Polynomial:
        shares = (algebra.multiply(atoms.weight(algebra, weights, x), size(x)) for x in distinct)
        return algebra.subtract(size(GROUND), algebra.add(*shares))

    def size(index: Label) -> Polynomial:
        return atoms.electrons(algebra, index) if counts else ONE

    total = axioms.CENTRED_WEIGHTS if algebra.setting.n_centred else axioms.WEIGHTS
    return fact(algebra, build, total, axioms.WEIGHT_SIGN)
