"""How operators act on states, and their traces. No operator is ever held as a matrix."""

from functools import cache, reduce
from operator import add

from gmpy2 import mpfr

from derivations.notation import Expression, Kind, n, v_ext
from derivations.notation.algebra import MatrixElement, Overlap, Product
from derivations.notation.node import FACTOR, Place
from derivations.notation.operators import Outer, Trace
from derivations.notation.sympy_tools import Name
from derivations.notation.two_sites import Delta_v, DimerVariable
from derivations.notation.variables import Variable, any_Gamma
from numerics.arithmetic.precision import Reals
from paper_checks.evaluate.analysis import stands_for
from paper_checks.evaluate.environment import FIXED_N, LEVEL, Environment, dependencies, key
from paper_checks.evaluate.errors import TooLarge, Undecided
from paper_checks.evaluate.evaluator import OPERATOR_PARTS, RULES, Evaluator
from paper_checks.evaluate.precision import unit

LARGEST_TRACE = 1000
"""The most states over which a trace is summed one by one."""

_OPERAND = Variable._make(Name("<operand>"), kind=Kind.STATE)
"""The state on which an operator acts, held fixed inside its sums, derivatives and integrals."""
_MOVES_ALONG = {n: {FIXED_N}, v_ext: {LEVEL, key(Delta_v)}}

RULES.refuse(Outer, hint="an outer product has a value only where it acts on a state or is traced")


def _opened(operator: Expression) -> Expression:
    while (meaning := stands_for(operator)) is not None:
        operator = meaning
    return operator


def _operators_in(node: Expression) -> list[Place]:
    return [x for x in node.places if x.child.kind is Kind.OPERATOR]


def _body(node: Expression) -> Place | None:
    """The one operator in which a sum over an index, a derivative or the like is linear."""
    places = _operators_in(node)
    return places[0] if len(places) == 1 and places[0].linearity is FACTOR else None


@cache
def is_linear(operator: Expression) -> bool:
    """Whether it has the form aT + bW + c + v."""
    operator = _opened(operator)
    inner = _operators_in(operator)
    if isinstance(operator, Outer | Variable) or (isinstance(operator, Product) and inner[1:]):
        return False
    return all(is_linear(x.child) for x in inner)


def apply_parts(value: Evaluator, parts: Reals, vector: Reals) -> Reals:
    """(aT + bW + c + v) |vector⟩, for the array (a, b, c, v_0, v_1, ...)."""
    solver, (kinetic, interaction, constant) = value.solver, parts[:OPERATOR_PARTS]
    result = solver.apply_potential(parts[OPERATOR_PARTS:], vector)
    if kinetic:
        result = result + solver.apply_kinetic(vector) * kinetic
    if interaction:
        result = result + solver.apply_interaction(vector) * interaction
    return result + vector * constant if constant else result


def act(value: Evaluator, operator: Expression, vector: Reals, env: Environment) -> Reals:
    """operator |vector⟩."""
    if operator.kind.is_scalar:
        return vector * value(operator, env)
    if is_linear(operator):
        return apply_parts(value, value(operator, env), vector)
    value.spend()
    operator = _opened(operator)
    if isinstance(operator, Outer):
        return value.dense(operator.ket, env) * (value.dense(operator.bra, env) @ vector)
    if isinstance(operator, Variable):
        rows = value(operator, env)
        return rows @ vector @ rows
    inside = _on_the_operand(operator)
    result = value(inside, value.bind(env, key(_OPERAND), vector))
    if inside in value.incomplete_sums:
        value.incomplete_sums.add(operator)
    return result


@cache
def _on_the_operand(operator: Expression) -> Expression:
    """The state operator |x⟩, with |x⟩ moved one level in."""
    if isinstance(operator, Product):
        return Product(operator, _OPERAND)
    if operator.is_sum:
        terms = (x if x.kind is Kind.ZERO else Product(x, _OPERAND) for x in operator.children)
        return type(operator)(*terms)
    if place := _body(operator):
        return operator.replaced(place, Product(place.child, _OPERAND))
    raise Undecided(f"a product of operators has no value inside {type(operator).__name__}")


@cache
def _is_made_of_states(operator: Expression) -> bool:
    """Whether each of its terms has an outer product or a density operator as a factor."""
    operator = _opened(operator)
    inner = [_is_made_of_states(x.child) for x in _operators_in(operator)]
    if isinstance(operator, Outer | Variable):
        return True
    return all(inner) if operator.is_sum else any(inner)


def _changes(node: Expression, place: Place, others: tuple[Expression, ...]) -> bool:
    """Whether the node binds or varies a variable that the other factors depend on."""
    variables = {*place.bound, *([] if node.varied is None else [node.varied])}
    if any(isinstance(x, DimerVariable) for x in variables):  # t and U are hidden in T and W
        return bool(others)
    names = set(map(key, variables)).union(*(_MOVES_ALONG.get(x, ()) for x in variables))
    return any(names & dependencies(x) for x in others)


@cache
def as_brackets(operator: Expression, *rest: Expression) -> Expression:
    """Tr[operator × rest], with Tr[|a⟩⟨b| A] = ⟨b|A|a⟩ wherever that applies.

    What is left is the trace of a row of operators that may begin with the variable Γ.
    """
    if operator.kind is Kind.ZERO:
        return operator
    node = _opened(operator)
    if isinstance(node, Outer):
        bra, ket = node.bra, node.ket
        return MatrixElement(bra, Product(*rest), ket) if rest else Overlap(bra, ket)
    if node.is_sum and not is_linear(node):
        return type(node)(*(as_brackets(x, *rest) for x in node.children))
    if isinstance(node, Product) and not is_linear(node):
        row = [*(x for x in node.factors if not x.kind.is_scalar), *rest]
        first = next((k for k, x in enumerate(row) if _is_made_of_states(x)), 0)
        scalars = (x for x in node.factors if x.kind.is_scalar)
        return Product(*scalars, as_brackets(*row[first:], *row[:first]))
    place = _body(node)
    if place and _is_made_of_states(node) and not _changes(node, place, rest):
        return node.replaced(place, as_brackets(place.child, *rest))
    return Trace(Product(operator, *rest))


def after_gamma(node: Trace) -> tuple[Expression, ...] | None:
    """The other factors, if the body of the trace begins with the variable Γ."""
    first, *rest = node.body.factors if isinstance(node.body, Product) else (node.body,)
    return tuple(rest) if first == any_Gamma else None


@RULES.on(Trace)
def _trace(value: Evaluator, node: Trace, env: Environment) -> mpfr:
    if (brackets := as_brackets(node.body)) != node:
        total = value(brackets, env)
        if value.incomplete_sums and not value.incomplete_sums.isdisjoint(brackets.walk()):
            value.incomplete_sums.add(node)
        return total
    if (rest := after_gamma(node)) is not None:
        rows = value(any_Gamma, env)
        return reduce(add, (x @ (act(value, Product(*rest), x, env) if rest else x) for x in rows))
    size = value.sample.dimension
    if size > LARGEST_TRACE:
        raise TooLarge(f"a trace over all states is taken only up to {LARGEST_TRACE} of them")
    return reduce(add, (act(value, node.body, unit(size, k), env)[k] for k in range(size)))
