"""Integrals over the coupling, a weight or a parameter, by the fundamental theorem of calculus.

An antiderivative is sought among combinations of guesses. A wrong guess does no harm, since each
is differentiated. What is left over becomes the atom of `primitives.py`.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

from derivations.notation import Expression, NotationError
from derivations.notation.analysis import DefiniteIntegral
from derivations.notation.calculus import Partial
from derivations.notation.node import Linearity
from derivations.proof import atoms, axioms
from derivations.proof.algebra import ONE, Algebra
from derivations.proof.calculus import Direction, Name, along, substitute, written_out
from derivations.proof.elimination import Span
from derivations.proof.ensembles import Ensemble, ensemble_at
from derivations.proof.functions import function
from derivations.proof.labels import POSITION, opened
from derivations.proof.limits import is_smooth
from derivations.proof.primitives import DUMMY, fresh_tag, parted, primitive
from derivations.proof.reducer import RULES, Reducer, name_of
from derivations.proof.terms import Factor, Polynomial, Term, Unsupported

_ROUNDS = 3
"""How often the terms that are left give new guesses, as in an integration by parts."""


@RULES.on(DefiniteIntegral)
def _integral(reducer: Reducer, node: DefiniteIntegral) -> Polynomial:
    algebra, variable = reducer.algebra, name_of(node.variable)
    ends = reducer.value(node.upper), reducer.value(node.lower)
    integrand = written_out(algebra, reducer.value(node.body))
    written = []
    for guess in _undifferentiated(reducer, node.body):
        with suppress(Unsupported):
            written.append(reducer.value(guess))
    rest, found = antiderivative(algebra, integrand, variable, written)
    algebra.use(axioms.PATHS)
    if found and not (reducer.mode.floating or reducer.mode.loose):
        reducer.antiderivatives[node] = found, algebra.subtract(integrand, rest)
    tag = fresh_tag(algebra, rest)
    rest = substitute(algebra, rest, variable, algebra.atom(DUMMY, tag=tag))
    upper, lower = (
        algebra.add(substitute(algebra, found, variable, x), primitive(algebra, tag, rest, x))
        for x in ends
    )
    return algebra.subtract(upper, lower)


def _undifferentiated(reducer: Reducer, node: Expression) -> Iterator[Expression]:
    """Each term of an integrand that holds a written derivative, without that derivative."""
    reducer.algebra.spend(1)
    if isinstance(node, Partial):
        yield node.body
        return
    for place in node.places:
        if place.linearity is not Linearity.NONE:
            for inner in _undifferentiated(reducer, place.child):
                with suppress(NotationError):
                    yield inner if node.is_sum else node.replaced(place, inner)


def antiderivative(
    algebra: Algebra, integrand: Polynomial, variable: Name, guesses: list[Polynomial]
) -> tuple[Polynomial, Polynomial]:
    """What is left of the integrand, and an antiderivative of all the rest."""
    span = Span(algebra, partial(_difficulty, algebra, variable))
    tried: list[Polynomial] = []
    rest, found = span.reduced(integrand)
    for _ in range(_ROUNDS):
        with algebra.aside():
            guesses = guesses + [x for term in rest for x in _guesses(algebra, term, variable)]
        for guess in guesses:
            algebra.spend(len(tried))
            if rest and guess not in tried and is_smooth(algebra, guess, variable):
                tried.append(guess)
                slope = along(algebra, guess, [Direction(variable, ONE)])
                span.add(written_out(algebra, slope), guess)
                rest, found = span.reduced(integrand)
    return rest, found


def _difficulty(algebra: Algebra, variable: Name, term: Term) -> tuple[int, int]:
    """The derivatives in the coupling that a term holds, and its factors that vary."""
    heads = [algebra.heads[x] for x, _ in term if variable in algebra.names_under(x)]
    return sum(int(x.tag) for x in heads if x.name == "level"), len(heads)


def _guesses(algebra: Algebra, term: Term, variable: Name) -> Iterator[Polynomial]:
    """What may have this term in its derivative."""
    heads, x = algebra.heads, algebra.atom(variable[0], tag=variable[1])
    outside, inside = parted(algebra, term, variable)
    powers = [factor for factor in inside if (factor,) in x]
    if len(powers) == len(inside):
        yield algebra.multiply({term: 1}, x)
    for factor in dict.fromkeys(inside):
        head, rest = heads[factor[0]], list(term)
        rest.remove(factor)
        if head.name == "function":
            lower = partial(_integrated, algebra)
        elif head.name == "level" and variable in algebra.names_under(factor[0]):
            lower = partial(_lowered, algebra)
            ensemble = ensemble_at(algebra, term, term.index(factor))
            for whole in _energies(algebra, ensemble) if ensemble else ():
                yield algebra.expand([*outside, *powers], [(whole, {})])
        else:
            continue
        if (found := _in_place(algebra, factor, rest, lower)) is not None:
            yield found


def _in_place(
    algebra: Algebra,
    factor: Factor,
    rest: list[Factor],
    rule: Callable[[Factor], Polynomial | None],
) -> Polynomial | None:
    labels = tuple(map(opened, factor[1]))
    found = rule((factor[0], labels))
    names = dict(zip(labels, factor[1], strict=True))
    return None if found is None else algebra.expand(rest, [(found, names)])


def _integrated(algebra: Algebra, factor: Factor) -> Polynomial | None:
    """exp, sin and cos are their own antiderivatives, or each other's, but for a factor."""
    name = {"exp": "exp", "sin": "cos", "cos": "sin"}.get(algebra.heads[factor[0]].tag)
    return None if name is None else function(algebra, name, *algebra.arguments(factor))


def _lowered(algebra: Algebra, factor: Factor) -> Polynomial | None:
    """A level with one derivative in the coupling fewer."""
    head = algebra.heads[factor[0]]
    order, labels = int(head.tag), factor[1][: len(head.sorts)]
    point = algebra.arguments(factor)
    return atoms.level(algebra, point, *labels, couplings=order - 1) if order else None


def _energies(algebra: Algebra, ensemble: Ensemble) -> Iterator[Polynomial]:
    """F[n] = Σ_k w_k E_k - (u|n) if the potential u is that of a density n; and the energy."""
    weights, state, point = ensemble
    if (found := atoms.constraint(algebra, point)) is not None:
        external = atoms.joined(algebra, POSITION, (point[1], 1), (found[1], 1))
        yield algebra.subtract(atoms.averaged(algebra, found[0], point), external)
    yield atoms.averaged(algebra, weights, point) if weights else atoms.level(algebra, point, state)


def vanishes_with_its_slope(algebra: Algebra, value: Polynomial) -> bool:
    """Whether a value is zero at an integral's lower end, and constant in its upper end."""
    primitives = (x for term in value for x in term if algebra.heads[x[0]].name == "primitive")
    ends = [algebra.heads[head].arguments[1] for head in dict.fromkeys(x for x, _ in primitives)]
    for upper in ends:
        (name, tag), *others = algebra.names(upper) or [("", "")]
        if (
            others
            or name not in ("alpha", "parameter")
            or not is_smooth(algebra, value, (name, tag))
        ):
            continue
        if written_out(algebra, along(algebra, value, [Direction((name, tag), ONE)])):
            continue
        for lower in (x for x in ends if set(x) <= {()}):
            if not written_out(algebra, substitute(algebra, value, (name, tag), lower)):
                return True
    return False
