"""Differentiation and substitution, through the arguments of every atom."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial

from derivations.proof import atoms, axioms, functions, orbitals, rebuilding, weightings
from derivations.proof.algebra import WEIGHTED, Algebra, Part, placed
from derivations.proof.labels import COMPONENT, H0, H1, INDEX, POSITION, R0, R1, scratch
from derivations.proof.primitives import DUMMY, primitive
from derivations.proof.terms import Factor, Polynomial, Unsupported

Name = tuple[str, str]
"""The name and the tag of a variable's atom."""

_K, _R, _S = scratch(INDEX, "k"), scratch(POSITION, "r"), scratch(POSITION, "s")


@dataclass
class Direction:
    """A variable and its rate of change, with a slot for each label of the variable.

    The rate may have a free label of its own, such as the position in δ/δn(r).
    """

    variable: Name
    rate: Polynomial
    solved: list[tuple[Polynomial, Polynomial]] = field(default_factory=list)
    """Each potential whose density constraint was differentiated, and its rate of change."""

    @property
    def key(self) -> Hashable:
        return self.variable, tuple(self.rate.items())


def differentiate(algebra: Algebra, value: Polynomial, direction: Direction) -> Polynomial:
    """The product rule."""
    terms, key = [], direction.key
    for term, coefficient in value.items():
        for place, factor in enumerate(term):
            if not _depends(algebra, factor, direction.variable):
                continue
            generic = rebuilding.generic(algebra, factor)
            slope = algebra.cached(
                ("d", key, generic), partial(_slope, algebra, generic, direction)
            )
            rest = [*term[:place], *term[place + 1 :], *rebuilding.units(factor)]
            part = slope, dict(zip(generic[1], factor[1], strict=True))
            terms.append(algebra.scale(algebra.expand(rest, [part]), coefficient))
    return algebra.add(*terms)


def along(algebra: Algebra, body: Polynomial, directions: list[Direction]) -> Polynomial:
    """The derivative when several variables move at once."""
    slope = algebra.add(*(differentiate(algebra, body, x) for x in directions))
    with algebra.aside():  # a body that relies on the one g must still show it
        relies_on_g = atoms.gauged(algebra, body) != body
    return slope if relies_on_g else atoms.gauged(algebra, slope)


def written_out(algebra: Algebra, value: Polynomial) -> Polynomial:
    """The value with the formula for each weight that has one."""
    for tag, formula in list(algebra.blends.items()):
        if ("weight", tag) in algebra.names(value):
            value = substitute(algebra, value, ("weight", tag), formula)
    return value


def substitute(
    algebra: Algebra, value: Polynomial, variable: Name, by: Polynomial | str
) -> Polynomial:
    """Put a value in the place of a variable, or other weights in the place of weights."""
    terms = []
    key = variable, by if isinstance(by, str) else tuple(by.items())
    for term, coefficient in value.items():
        rest: list[Factor] = []
        parts: list[Part] = []
        for factor in term:
            if not _depends(algebra, factor, variable):
                rest.append(factor)
                continue
            generic = rebuilding.generic(algebra, factor)
            compute = partial(_substituted, algebra, generic, variable, by)
            names = dict(zip(generic[1], factor[1], strict=True))
            parts.append((algebra.cached(("at", key, generic), compute), names))
            rest += rebuilding.units(factor)
        terms.append(
            algebra.scale(algebra.expand(rest, parts) if parts else {term: 1}, coefficient)
        )
    return algebra.add(*terms)


def _depends(algebra: Algebra, factor: Factor, variable: Name) -> bool:
    names = algebra.names_under(factor[0])
    if variable[0] == "weight":
        return any((name, variable[1]) in names for name in WEIGHTED)
    return variable in names


def _substituted(
    algebra: Algebra, factor: Factor, variable: Name, by: Polynomial | str
) -> Polynomial:
    head = algebra.heads[factor[0]]
    tag = head.tag
    if isinstance(by, str):
        tag = by if head.name in WEIGHTED and tag == variable[1] else tag
    elif (head.name, tag) == variable:
        return algebra.multiply(placed(by, *factor[1]))
    if head.name in WEIGHTED and tag == head.tag and tag in algebra.blends:
        tag = weightings.named(algebra, substitute(algebra, algebra.blends[tag], variable, by))
    if head.name == "primitive" and not isinstance(by, str) and (DUMMY, tag) in algebra.names(by):
        raise Unsupported("there is no rule for these nested integrals")
    arguments = [substitute(algebra, x, variable, by) for x in head.arguments]
    return rebuilding.rebuilt(algebra, factor, tag, arguments)


def _slope(algebra: Algebra, factor: Factor, direction: Direction) -> Polynomial:
    head = algebra.heads[factor[0]]
    labels, point = factor[1][: len(head.sorts)], head.arguments
    if (head.name, head.tag) == direction.variable:
        return algebra.multiply(placed(direction.rate, *labels))
    if head.name == "weight":
        formula = algebra.blends.get(head.tag, {})
        return algebra.multiply(placed(differentiate(algebra, formula, direction), *labels))
    if head.name == "potential":
        return algebra.multiply(placed(_potential_slope(algebra, factor, direction), *labels))
    if head.name == "inverse response":
        algebra.use(axioms.INVERSE)  # dχ⁻¹ = -χ⁻¹ ⋆ dχ ⋆ χ⁻¹
        inverse = algebra.atom(head.name, R0, R1, tag=head.tag, of=point)
        change = differentiate(algebra, atoms.averaged(algebra, head.tag, point, R0, R1), direction)
        slope = atoms.joined(algebra, POSITION, (inverse, 2), (change, 2), (inverse, 2))
        return algebra.scale(algebra.multiply(placed(slope, *labels)), -1)
    rates = [differentiate(algebra, argument, direction) for argument in point]
    if not any(rates):
        return {}
    itself = algebra.expand([factor], [])
    match head.name:
        case "level":
            energy = (head.tag, len(labels)) == ("0", 1)
            algebra.use(axioms.HELLMANN_FEYNMAN if energy else axioms.SMOOTHNESS, alone=energy)
            order = int(head.tag)
            in_coupling = atoms.level(algebra, point, *labels, couplings=order + 1)
            in_potential = atoms.level(algebra, point, *labels, _R, couplings=order)
            return algebra.add(
                algebra.multiply(in_coupling, rates[0]),
                algebra.multiply(in_potential, placed(rates[1], _R), over=[_R]),
            )
        case "state" | "resolvent":
            slope = _perturbed(algebra, factor, atoms.coupled(algebra, rates))
            return algebra.multiply(placed(slope, *labels[1:]))
        case "gap":
            change = differentiate(algebra, atoms.spacing(algebra, point, *labels), direction)
            return algebra.scale(algebra.multiply(itself, itself, change), -1)
        case "choice":  # about whose change nothing is assumed
            return algebra.atom(head.name, *labels, tag=head.tag + "'", of=[*point, *rates])
        case "reciprocal":
            return algebra.scale(algebra.multiply(itself, itself, rates[0]), -1)
        case "power":
            exponent = Fraction(head.tag)
            lower = functions.power(algebra, point[0], exponent - 1)
            return algebra.scale(algebra.multiply(lower, rates[0]), exponent)
        case "function":
            return algebra.multiply(functions.slope(algebra, head.tag, point[0]), rates[0])
        case "primitive":  # Leibniz's rule
            algebra.use(axioms.PATHS)
            integrand, end = point
            edge = substitute(algebra, integrand, (DUMMY, head.tag), end) if rates[1] else {}
            inside = primitive(algebra, head.tag, rates[0], end)
            return algebra.add(inside, algebra.multiply(edge, rates[1]))
        case "phi" | "epsilon" | "theta" | "orbital gap" | "eri":
            return orbitals.slope(algebra, head, labels, rates[1])
    names = {"absolute": "an absolute value", "inverse": "the inverse of this kernel"}
    what = names.get(head.name, "an orbital-optimised state")
    raise Unsupported(f"there is no rule for the derivative of {what}")


def _potential_slope(algebra: Algebra, factor: Factor, direction: Direction) -> Polynomial:
    """Σ_k w_k n_k(a, u) = n gives du = χ⁻¹ ⋆ (dn - Σ_k dw_k n_k - Σ_k w_k ∂n_k/∂a da)."""
    head = algebra.heads[factor[0]]
    coupling, density = head.arguments
    potential = algebra.atom("potential", R0, tag=head.tag, of=head.arguments)
    point, weight = (coupling, potential), atoms.weight(algebra, head.tag, _K)
    in_weights = algebra.multiply(
        differentiate(algebra, weight, direction), atoms.level(algebra, point, _K, R0), over=[_K]
    )
    in_coupling = algebra.multiply(
        differentiate(algebra, coupling, direction),
        weight,
        atoms.level(algebra, point, _K, R0, couplings=1),
        over=[_K],
    )
    source = differentiate(algebra, density, direction)
    source = algebra.subtract(source, algebra.add(in_weights, in_coupling))
    algebra.use(axioms.CONSTRAINT)
    algebra.use(axioms.INVERSE)
    inverse = algebra.atom("inverse response", R0, _S, tag=head.tag, of=point)
    slope = atoms.gauged(algebra, algebra.multiply(inverse, placed(source, _S), over=[_S]))
    if len(factor[1]) == 1:
        direction.solved.append((potential, slope))
    return slope


def _perturbed(algebra: Algebra, factor: Factor, perturbation: Polynomial) -> Polynomial:
    """d|i⟩ = R dH |i⟩. With P = |i⟩⟨i|, (E - H) R = 1 - P and P R = 0 then give

    dR = R (dH - dE) R - R R dH P - P dH R R.
    """
    head, index = algebra.heads[factor[0]], factor[1][0]
    algebra.use(axioms.PERTURBATION, alone=head.name == "state")
    ket = algebra.atom("state", index, H0, of=head.arguments), 1
    resolvent = algebra.atom("resolvent", index, H0, H1, of=head.arguments), 2
    row, change = partial(atoms.joined, algebra, COMPONENT), (perturbation, 2)
    moved = row(resolvent, change, ket)
    if head.name == "state":
        return moved
    twice = row(resolvent, (moved, 1))
    losses = algebra.add(
        algebra.multiply(row(ket, change, ket), row(resolvent, resolvent)),
        algebra.multiply(twice, (ket[0], {H0: H1})),
        algebra.multiply(ket[0], (twice, {H0: H1})),
    )
    return algebra.subtract(row(resolvent, change, resolvent), losses)
