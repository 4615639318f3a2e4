"""Values of the named quantities, and of states and operators."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, reduce
from operator import add
from typing import TYPE_CHECKING, Any, NamedTuple

from gmpy2 import mpfr

from derivations.notation import Expression, Kind, n
from derivations.notation.algebra import (
    DensityOf,
    DensityOperator,
    MatrixElement,
    Negative,
    Overlap,
    Product,
    Sum,
)
from derivations.notation.letters import Quantity, definition
from numerics.arithmetic.precision import Reals, identity
from numerics.states.solver import Spectrum
from paper_checks.evaluate.analysis import GAUGE, LEVEL, is_inverted_state, key
from paper_checks.evaluate.errors import NoValue
from paper_checks.evaluate.precision import unit
from paper_checks.evaluate.trial import Environment

if TYPE_CHECKING:
    from paper_checks.evaluate.evaluator import Evaluator


class Eigenstate(NamedTuple):
    """A state whose many-body vector is built only if it is needed."""

    spectrum: Spectrum
    number: int


def as_array(value: Any) -> Any:
    return value.spectrum.vector(value.number) if isinstance(value, Eigenstate) else value


def _existing(value: Evaluator, state: int) -> int:
    if state >= value.system.dimension:
        raise NoValue(f"the system has no state {state}")
    return state


def _eigenstate(value: Evaluator, spectrum: Spectrum, state: int) -> Eigenstate:
    if _existing(value, state) < value.sample.states and not spectrum.is_unique(state):
        value.met_multiplet = True
    return Eigenstate(spectrum, state)


def _quantity(value: Evaluator, node: Quantity, env: Environment) -> Any:
    if is_inverted_state(node):
        weights, coupling, state, density = (value(x, env) for x in node.parameters)
        return _eigenstate(value, value.points.invert(density, weights, coupling), state)
    meaning = definition(node)
    if meaning is None:
        return _primitive(value, node.name, [value(x, env) for x in node.parameters], env)
    if node.name in ("v_Hxc", "v_Hx") and node.signature == "wn" and node.args[-1] == n:
        # These carry the constant of v_s - v.
        where = env[GAUGE], env["n"].value, value(node.args[1], env)
        shift = value.trial.gauges.shift
        return value(meaning, env) + (shift(*where, mpfr(0)) - shift(*where, mpfr(1)))
    return value(meaning, env)


def _primitive(value: Evaluator, name: str, parameters: list[Any], env: Environment) -> Any:
    system = value.system
    match name, parameters:
        case "N", []:
            return mpfr(system.electrons)
        case "identity", []:
            return identity(system.sites)
        case (("T" | "W"), []):
            return unit(system.sites + 2, "TW".index(name))
        case "E", [coupling, state, potential]:
            spectrum, mean = value.points.diagonalise(potential, coupling)
            return spectrum.energy(_existing(value, state)) + mean * system.electrons
        case "Psi", [coupling, state, potential]:
            return _eigenstate(value, value.points.diagonalise(potential, coupling)[0], state)
        case "v_int", [weights, coupling, density]:
            gauges, where = value.trial.gauges, (env[GAUGE], density, weights)
            potential = value.points.invert(density, weights, coupling).potential
            level = env[LEVEL].value + gauges.shift(*where, coupling)
            return potential + (level - potential @ gauges.vector(*where))
        case "Phi", [state]:
            spectrum = value.points.orbital_optimised(env["v_ext"].value, _existing(value, state))
            return _eigenstate(value, spectrum, state)
    raise AssertionError(f"{name} is primitive and has no rule")


@cache
def _is_linear(operator: Expression) -> bool:
    """Whether it has the form aT + bW + v, with no product of operators."""
    if isinstance(operator, Product):
        return sum(factor.kind is Kind.OPERATOR for factor in operator.args) == 1 and all(
            map(_is_linear, operator.args)
        )
    return not isinstance(operator, Sum | Negative) or all(map(_is_linear, operator.args))


def act(value: Evaluator, operator: Expression, vector: Reals, env: Environment) -> Reals:
    """operator |vector⟩."""
    if operator.kind.is_scalar:
        return vector * value(operator, env)
    if _is_linear(operator):
        parts, solver = value(operator, env), value.solver
        result = solver.apply_potential(parts[2:], vector)
        if parts[0]:
            result = result + solver.apply_kinetic(vector) * parts[0]
        if parts[1]:
            result = result + solver.apply_interaction(vector) * parts[1]
        return result
    if isinstance(operator, Product):
        return reduce(lambda x, factor: act(value, factor, x, env), operator.args[::-1], vector)
    total = reduce(add, (act(value, term, vector, env) for term in operator.args))
    return -total if isinstance(operator, Negative) else total


def _matrix_element(value: Evaluator, node: MatrixElement, env: Environment) -> mpfr:
    bra, operator, ket = node.args
    state = value(ket, env)
    if bra is ket and isinstance(state, Eigenstate) and _is_linear(operator):
        (spectrum, k), parts = state, value(operator, env)
        total = parts[2:] @ spectrum.density(k) if any(parts[2:]) else mpfr(0)
        if parts[0]:
            total += parts[0] * spectrum.kinetic(k)
        if parts[1]:
            total += parts[1] * spectrum.interaction(k)
        return total
    return value.dense(bra, env) @ value(Product(operator, ket), env)


def _density(value: Evaluator, node: DensityOf, env: Environment) -> Reals:
    state = value(node.args[0], env)
    if isinstance(state, Eigenstate):
        return state.spectrum.density(state.number)
    return value.solver.transition_density(state, state)


def _overlap(value: Evaluator, node: Overlap, env: Environment) -> mpfr:
    return value.dense(node.args[0], env) @ value.dense(node.args[1], env)


def _density_operator(value: Evaluator, node: DensityOperator, env: Environment) -> Reals:
    return unit(value.system.sites + 2, 2 + env[key(node.args[0])])


RULES: dict[type, Callable[[Evaluator, Any, Environment], Any]] = {
    Quantity: _quantity,
    MatrixElement: _matrix_element,
    Overlap: _overlap,
    DensityOf: _density,
    DensityOperator: _density_operator,
}
