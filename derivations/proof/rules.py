"""The axioms as rules that rewrite one product of atoms."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache

from derivations.proof import (
    atoms,
    axioms,
    functions,
    index_rules,
    orbital_rules,
    rebuilding,
    sectors,
)
from derivations.proof.algebra import ONE, Algebra, placed
from derivations.proof.labels import (
    COMPONENT,
    GROUND,
    H0,
    H1,
    INDEX,
    POSITION,
    is_ion,
    is_level,
    sort_of,
    was_summed,
)
from derivations.proof.matching import VECTORS, Match
from derivations.proof.terms import ODD, Polynomial, Term

Rule = Callable[[Match, int], Polynomial | None]

_PERTURBATIONS = ("W", "density operator")


def rewrite(algebra: Algebra, term: Term) -> Polynomial | None:
    """The normal form of a term after the first rule that applies; None if it is normal."""
    match = Match(algebra, term)
    for place, head in enumerate(match.heads):
        parameters = match.parameters(place)
        if len(set(parameters)) < len(parameters) or any(map(is_level, parameters)):
            factor = term[place][0], match.labels[place]
            special = rebuilding.rebuilt(algebra, factor, head.tag, match.arguments(place))
            return match.replace(None, [place], special)
    for names, rule in _rules_for(frozenset(match.names)):
        for place, name in enumerate(match.names):
            if name in names and (result := rule(match, place)) is not None:
                return result
    return None


@cache
def _rules_for(present: frozenset[str]) -> list[tuple[tuple[str, ...], Rule]]:
    return [(names, rule) for names, rule in _RULES if not present.isdisjoint(names)]


def _ensemble(match: Match, place: int) -> Polynomial | None:
    """The ground state, the ions and every state with a weight belong to the ensemble."""
    [index] = match.term[place][1]
    inside = (
        index == GROUND
        or is_ion(index)
        or any(
            other != place
            and name in ("weight", "member")
            and match.heads[other].tag not in match.algebra.blends
            and match.labels[other] == match.labels[place]
            for other, name in enumerate(match.names)
        )
    )
    return match.replace(None, [place], ONE) if inside else None


def _total(match: Match, place: int) -> Polynomial | None:
    """Σ_k w_k = Σ_r g(r) = 1, Σ_r n̂(r) = N, and what follows for densities and responses.

    N-centred weights have no known sum, and there the densities add up to the state's own number.
    """
    algebra, head, own = match.algebra, match.heads[place], match.own(place)
    sort = INDEX if head.name == "weight" else POSITION
    label = next((x for x in own if sort_of(x) == sort and match.summed_alone(x)), None)
    if label is None or (head.name == "weight" and algebra.setting.n_centred):
        return None
    if head.name in ("weight", "g"):
        axiom = axioms.WEIGHTS if head.name == "weight" else axioms.GAUGE
        return match.replace(axiom, [place], ONE, [label])
    if head.name == "density operator" and algebra.setting.n_centred:
        return match.replace(None, [place], algebra.atom("number operator", *own[1:]), [label])
    if head.name == "density operator":
        total = algebra.multiply(atoms.electrons(algebra), algebra.atom("delta", *own[1:]))
    elif head.is_level(positions=1):
        total = atoms.electrons(algebra, own[0])
    else:
        total = atoms.electrons(algebra) if head.name == "n" else {}
    return match.replace(axioms.PARTICLE_NUMBER, [place], total, [label])


def _per_particle(match: Match, place: int) -> Polynomial | None:
    """N / N = 1. This is the one denominator that is known never to vanish."""
    if "N" not in match.names or match.arguments(place) != [match.algebra.atom("N")]:
        return None
    return match.replace(axioms.PARTICLE_NUMBER, [place, match.names.index("N")], ONE)


def _constraint(match: Match, place: int) -> Polynomial | None:
    """Σ_k w_k n_k = n at the potential of n."""
    own = match.own(place)
    if (match.heads[place].tag, len(own)) != ("0", 2):
        return None
    weights, partner = atoms.averaging(match.algebra, match.term, place)
    found = atoms.constraint(match.algebra, match.arguments(place)) if weights else None
    if found is None or found[0] != weights:
        return None
    density = match.algebra.multiply(placed(found[1], own[1]))
    return match.replace(axioms.CONSTRAINT, [place, *partner], density, own[:1])


def _inverse(match: Match, place: int) -> Polynomial | None:
    """(χ ⋆ χ⁻¹)(r, r') = δ(r, r') - g(r)."""
    algebra = match.algebra
    for label in match.own(place):
        other = match.partner(place, label)
        if other is None or not match.same_point(place, other):
            continue
        if not match.heads[other].is_level(positions=2):
            continue
        weights, partner = atoms.averaging(algebra, match.term, other)
        if weights == match.heads[place].tag:
            near, far = match.far_end(other, label), match.far_end(place, label)
            projector = algebra.subtract(algebra.atom("delta", near, far), algebra.atom("g", near))
            summed = [label, match.own(other)[0]]
            return match.replace(axioms.INVERSE, [place, other, *partner], projector, summed)
    return None


def _overlap(match: Match, place: int) -> Polynomial | None:
    """Eigenvectors are orthonormal, and so eigenvectors of the resolvent."""
    other, label = next(match.path(place), (None, ""))
    if other is None or not match.same_point(place, other):
        return None
    algebra, places, index = match.algebra, [place, other], match.own(place)[0]
    names = match.names[place], match.names[other]
    if names in (("state", "state"), ("frame", "frame")):
        result = algebra.atom("delta", index, match.own(other)[0])
    elif names == ("state", "resolvent"):
        point = match.arguments(place)
        gap = atoms.on_point(algebra, "gap", point, match.own(other)[0], index)
        result = algebra.multiply(gap, atoms.on_point(algebra, "state", point, index, label))
    elif match.term[place] == match.term[other]:
        result = ONE
    else:
        return None
    axiom = axioms.TRIAL_STATES if "frame" in names else axioms.ORTHONORMALITY
    return match.replace(axiom, places, result, match.own(place)[-1:])


def _unit_trace(match: Match, place: int) -> Polynomial | None:
    """An arbitrary density operator has the trace 1."""
    first, second = match.own(place)
    if first != second or not was_summed(first) or match.holders(first) != [place, place]:
        return None
    return match.replace(axioms.TRIAL_STATES, [place], ONE, [first])


def _completeness(match: Match, place: int) -> Polynomial | None:
    """Σ_j |j⟩⟨j| = 1. In this sum E_j is the Hamiltonian, and a gap is the resolvent."""
    algebra, (index, component) = match.algebra, match.own(place)
    holders = [x for x, labels in enumerate(match.labels) if index in labels]
    states = [x for x in holders if match.names[x] == "state"]
    rest = [x for x in holders if x not in states]
    if not was_summed(index) or len(states) != 2 or states[0] != place:
        return None
    if not all(match.same_point(place, x) and index not in match.parameters(x) for x in holders):
        return None
    if not all(match.names[x] == "gap" or match.heads[x].is_level(positions=0) for x in rest):
        return None
    point, operators = match.arguments(place), [(algebra.atom("delta", H0, H1), 2)]
    for other in rest:
        if match.names[other] == "gap":
            centre = match.far_end(other, index)
            resolvent = atoms.on_point(algebra, "resolvent", point, centre, H0, H1)
            operators.append(
                (algebra.scale(resolvent, 1 if match.own(other)[0] == centre else -1), 2)
            )
        else:
            algebra.use(axioms.SCHRODINGER)
            operators.append((atoms.hamiltonian(algebra, point), 2))
    product = placed(
        atoms.joined(algebra, COMPONENT, *operators), component, match.own(states[1])[1]
    )
    axiom = None if [match.names[x] for x in rest] == ["gap"] else axioms.ORTHONORMALITY
    return match.replace(axiom, holders, algebra.multiply(product), [index])


def _bracket(match: Match, place: int) -> Polynomial | None:
    """⟨i|A|i⟩ is called ∂E_i/∂A, for A = W or n̂(r).

    By first-order perturbation theory, its derivative in B is 2⟨i|A R_i B|i⟩.
    """
    path = [other for other, _ in match.path(place)]
    if len(path) not in (2, 4) or match.term[path[-1]][0] != match.term[place][0]:
        return None
    if not all(match.names[x] in _PERTURBATIONS for x in path[::2]):
        return None
    if not all(match.names[x] in ("state", "resolvent") for x in path[1::2]):
        return None
    if not all(match.same_state(place, x) for x in path[1::2]):
        return None
    positions = [match.own(x)[0] for x in path[::2] if match.names[x] != "W"]
    couplings, index = len(path) // 2 - len(positions), match.own(place)[0]
    slope = atoms.level(
        match.algebra, match.arguments(place), index, *positions, couplings=couplings
    )
    places, axiom = [place, *path], axioms.PERTURBATION if len(path) == 4 else None
    result = match.algebra.scale(slope, Fraction(2, len(path)))
    return match.replace(axiom, places, result, match.sums_within(places))


def _schrodinger(match: Match, place: int) -> Polynomial | None:
    """T|i⟩ = (E_i - aW - u)|i⟩, and T R_i = (E_i - aW - u) R_i - 1 + |i⟩⟨i| in i's sector."""
    algebra, order = match.algebra, ("state", "orbital", "resolvent")
    sides = [
        (order.index(match.names[other]), other, label)
        for label in match.own(place)
        if (other := match.partner(place, label)) is not None and match.names[other] in order
    ]
    if not sides:
        return None
    _, other, label = min(sides)
    name, index, of = match.names[other], match.own(other)[0], match.arguments(other)
    if name == "resolvent" and not algebra.setting.is_one_sector:
        if not sectors.lies_in_sector(match, other, index):
            return None
        algebra.use(axioms.SECTORS)
    slots = (H0, H1) if name == "resolvent" else (H0,)
    operand = algebra.atom(name, index, *slots, of=of)
    if name == "orbital":
        field = algebra.ground_state_potential(atoms.density_of(algebra, operand))
        point, energy = (
            [{}, algebra.add(of[0], field)],
            algebra.atom("orbital energy", index, of=of),
        )
    else:
        point, energy = of, atoms.level(algebra, of, index)
    rest = atoms.joined(
        algebra, COMPONENT, (atoms.coupled(algebra, point), 2), (operand, len(slots))
    )
    result = algebra.subtract(algebra.multiply(energy, operand), rest)
    ends = [match.far_end(place, label)]
    if name == "resolvent":
        projector = algebra.multiply(*(algebra.atom("state", index, x, of=of) for x in slots))
        result = algebra.add(result, algebra.subtract(projector, algebra.atom("delta", H0, H1)))
        ends.append(match.far_end(other, label))
    axiom = axioms.ORBITALS if name == "orbital" else axioms.SCHRODINGER
    return match.replace(axiom, [place, other], algebra.multiply(placed(result, *ends)), [label])


_RULES: tuple[tuple[tuple[str, ...], Rule], ...] = (
    (ODD, index_rules.odd),
    (("delta",), sectors.distinct_ions),
    (("step", "shift", "delta"), index_rules.relation),
    (("electrons",), sectors.known_number),
    (("electrons",), sectors.centred_total),
    (("number operator",), sectors.counted),
    (("member",), _ensemble),
    (("reciprocal",), _per_particle),
    (("weight", "g", "n", "dn", "level", "density operator"), _total),
    (VECTORS, _overlap),
    (("reciprocal",), sectors.gap_in_a_sector),
    (("state",), _bracket),
    (("state",), _completeness),
    (("level",), _constraint),
    (("inverse response",), _inverse),
    (("T",), _schrodinger),
    (("Gamma",), _unit_trace),
    (("function",), functions.merged),
    *orbital_rules.RULES,
    (("order", "orbital gap"), index_rules.odd_sum),
)
