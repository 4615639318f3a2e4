"""Definitions that are exactly one of our quantities, known by their form.

Our quantity is then used in their place, which is cheap to compute and open to the prover.
"""

from collections import Counter
from fractions import Fraction

from derivations.notation import (
    E_H,
    E,
    Expression,
    F,
    Kind,
    Psi,
    T,
    T_s,
    TrialEnsemble,
    W,
    any_Gamma,
    density,
    frame,
    ground,
    n,
    n_ens,
    trial_state,
    v,
    w_ee,
)
from derivations.notation.algebra import (
    IndexSum,
    Integral,
    MatrixElement,
    Negative,
    Pairing,
    Product,
    Quotient,
    Sum,
    Value,
)
from derivations.notation.analysis import Limit
from derivations.notation.calculus import ConstrainedSearch, Extremum, FunctionalDerivative
from derivations.notation.expression import Number
from derivations.notation.letters import LETTERS, Quantity, Slot
from derivations.notation.operators import Trace
from derivations.notation.variables import Weight

_SUMS = ("E_Hxc", "E_xc", "E_x", "E_c")


def recognised(body: Expression) -> Expression:
    forms = (_constrained_search, _legendre_transform, _weighted_sum, _hartree_energy, _potential)
    return next(filter(None, (form(body) for form in (*forms, _first_order))), body)


def _first_order(x: Expression) -> Expression | None:
    """(F^α - T_s)/α tends to E_Hx as α → 0."""
    if not isinstance(x, Limit) or x.point != Number(0) or x.side < 0:
        return None
    if not isinstance(x.body, Quotient) or x.body.denominator != x.variable:
        return None
    for y in x.body.numerator.walk():
        if isinstance(y, Quantity) and y.name == "F" and y.coupling == x.variable and y.argument:
            weights = y.weights or ground
            if y.index is None and are_alike(x.body.numerator, y - T_s(weights)[y.argument]):
                return Quantity("E_Hx", weights, y.argument)
    return None


def are_alike(first: Expression, second: Expression) -> bool:
    """Whether they are the same sum of functionals, once Hxc and its parts are written out."""
    difference = _terms(first)
    difference.subtract(_terms(second))
    return not any(difference.values())


def _terms(x: Expression) -> Counter[Expression]:
    terms = Counter[Expression]()
    if isinstance(x, Sum | Negative):
        for y in x.children:
            (terms.subtract if isinstance(x, Negative) else terms.update)(_terms(y))
        return terms
    if isinstance(x, Value):
        return Counter({Value(y, *x.positions): k for y, k in _terms(x.body).items()})
    if (
        isinstance(x, Quantity)
        and x.weights is not None
        and (*x.form, Slot.DENSITY) in x.letter.forms
    ):
        return _terms(x[n_ens(x.weights)]) if x.letter.tag else Counter([x])
    if isinstance(x, Quantity) and x.argument is not None:
        if x.weights is None and (Slot.WEIGHTS, *x.form) in x.letter.forms:
            return _terms(Quantity(x.name, ground, *x.parameters))
        if x.name in _SUMS and len(x.parameters) == 2:
            return _terms(x.letter.forms[x.form].define(*x.parameters) or Number(0))
        if x.coupling in (Number(0), Number(1)) and x.name == "F" and x.index is None:
            return Counter([(F if x.coupling.value else T_s)(x.weights)[x.argument]])
    return Counter([x])


def _potential(x: Expression) -> Expression | None:
    """δE_xc/δn is v_xc, and likewise for the other parts."""
    slope = x.body if isinstance(x, Value) else x
    if not isinstance(slope, FunctionalDerivative) or slope.coordinate != n:
        return None
    energy = slope.body
    name = f"v_{energy.letter.tag}" if isinstance(energy, Quantity) else ""
    if name not in LETTERS or energy.letter.head != "E" or energy.argument != n:
        return None
    if energy.form not in LETTERS[name].forms:
        return None
    potential = Quantity(name, *energy.parameters)
    return potential(*x.positions) if isinstance(x, Value) else potential


def _factors(x: Expression) -> tuple[Fraction, list[Expression], list[Expression]]:
    """A product under integrals as its number, its other factors, and what is integrated over."""
    if isinstance(x, Number):
        return x.value, [], []
    if isinstance(x, Negative | Integral):
        number, factors, points = _factors(x.body)
        is_negative = isinstance(x, Negative)
        return (
            (-number, factors, points) if is_negative else (number, factors, [*points, x.position])
        )
    if isinstance(x, Quotient) and isinstance(x.denominator, Number) and x.denominator.value:
        number, factors, points = _factors(x.numerator)
        return number / x.denominator.value, factors, points
    if not isinstance(x, Product):
        return Fraction(1), [x], []
    number, factors, points = Fraction(1), [], []
    for own, more, bound in map(_factors, x.factors):
        number, factors, points = number * own, factors + more, points + bound
    return number, factors, points


def _functional(operator: Expression, weights: Expression, target: Expression) -> Expression | None:
    """The least value of T + αW at a given density."""
    if operator == T:
        return T_s(weights)[target]
    terms = list(operator.terms) if isinstance(operator, Sum) else []
    if len(terms) != 2 or T not in terms:
        return None
    terms.remove(T)
    if terms == [W]:
        return F(weights)[target]
    number, factors, points = _factors(terms[0])
    couplings = [x for x in factors if x != W]
    is_scaled = (number, len(factors), len(couplings), points) == (1, 2, 1, [])
    return F(weights, *couplings)[target] if is_scaled and couplings[0].kind.is_scalar else None


def _constrained_search(x: Expression) -> Expression | None:
    if not isinstance(x, ConstrainedSearch) or not x.is_lower:
        return None
    body, variable = x.body, x.variable
    ensembles = [y for y in x.density.walk() if isinstance(y, TrialEnsemble)]
    trial = ensembles[0] if ensembles else variable
    if x.density != density(trial) if trial.kind is not Kind.STATES else True:
        return None
    weights = trial.weights if ensembles else ground
    operator = None
    if isinstance(body, MatrixElement) and body.bra == body.ket == variable:
        operator = body.operator
    elif isinstance(body, Trace) and (variable == any_Gamma or ensembles):
        number, factors, _ = _factors(body.body)
        others = [y for y in factors if y != trial]
        operator = others[0] if (number, len(factors), len(others)) == (1, 2, 1) else None
    elif variable == frame and (average := _average(body)) and average[0] == weights:
        _, index, term = average
        if isinstance(term, MatrixElement) and term.bra == term.ket == trial_state(index):
            operator = term.operator
    return operator and _functional(operator, weights, x.target)


def _paired(x: Expression) -> set[Expression]:
    """The two functions of (v|n) or ∫ v(r) n(r)."""
    if isinstance(x, Pairing):
        return {x.left, x.right}
    number, factors, points = _factors(x)
    are_values = all(isinstance(y, Value) and list(y.positions) == points for y in factors)
    return {y.body for y in factors} if number == 1 and len(factors) == 2 and are_values else set()


def _legendre_transform(x: Expression) -> Expression | None:
    if not isinstance(x, Extremum) or x.is_lower or x.variable != v or not isinstance(x.body, Sum):
        return None
    energy, *rest = x.body.terms
    paired = _paired(rest[0].body) if len(rest) == 1 and isinstance(rest[0], Negative) else set()
    if v not in paired or len(paired) != 2 or not isinstance(energy, Quantity):
        return None
    (target,) = paired - {v}
    weights, couplings = energy.weights, [x for x in (energy.coupling,) if x is not None]
    lowest = E(weights, *couplings)[v] if weights else E(*couplings, 0)[v]
    is_ours = energy == lowest and target.kind is Kind.DENSITY and v not in target.free
    return F(weights or ground, *couplings)[target] if is_ours else None


def _average(x: Expression) -> tuple[Expression, Expression, Expression] | None:
    """The weights, the index and the term of Σ_k ξ_k term."""
    if not isinstance(x, IndexSum) or x.excluded or x.index.lowest:
        return None
    number, factors, points = _factors(x.body)
    weights = [y for y in factors if isinstance(y, Weight) and y.index == x.index]
    if (number, len(factors), len(weights), points) != (1, 2, 1, []):
        return None
    return weights[0].weights, x.index, next(y for y in factors if y not in weights)


def _weighted_sum(x: Expression) -> Expression | None:
    if (average := _average(x)) is None:
        return None
    weights, index, term = average
    if isinstance(term, Value) and term.body == density(Psi(index)):
        return n_ens(weights)(*term.positions)
    return {E(index): E(weights), density(Psi(index)): n_ens(weights)}.get(term)


def _hartree_energy(x: Expression) -> Expression | None:
    number, factors, points = _factors(x)
    densities = [y.body for y in factors if isinstance(y, Value) and y.body.kind is Kind.DENSITY]
    if number != Fraction(1, 2) or len(points) != 2 or len(densities) != 2:
        return None
    own = [densities[0](point) for point in points]
    forms = (Counter([*own, w_ee(*order)]) for order in (points, points[::-1]))
    return E_H[densities[0]] if Counter(factors) in forms else None
