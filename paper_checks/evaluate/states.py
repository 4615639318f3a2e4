"""Values of the named quantities, and of states and operators."""

from functools import cache
from operator import mul
from typing import Any

import numpy as np
from gmpy2 import mpfr

from derivations.notation.algebra import (
    DensityOf,
    DensityOperator,
    MatrixElement,
    Overlap,
    Product,
)
from derivations.notation.letters import Quantity, definition
from derivations.notation.operators import TrialState
from numerics.arithmetic.precision import ONE, ZERO, Reals, identity, padded
from numerics.errors import KohnShamLevelCrossing
from numerics.states.spectrum import Spectrum
from paper_checks.evaluate.analysis import has_a_constant, is_a_maximum
from paper_checks.evaluate.environment import FIXED_N, GAUGE, LEVEL, Environment, is_inverted
from paper_checks.evaluate.errors import NoValue, Undecided
from paper_checks.evaluate.evaluator import OPERATOR_PARTS, RULES, Eigenstate, Evaluator
from paper_checks.evaluate.operators import is_linear
from paper_checks.evaluate.orbitals import OF_ELECTRONS, of_electrons
from paper_checks.evaluate.points import reflection
from paper_checks.evaluate.precision import unit


def _eigenstate(value: Evaluator, spectrum: Spectrum, state: int) -> Eigenstate | Reals:
    if value.existing(state) < value.sample.states and not spectrum.is_unique(state):
        value.met_multiplet = True
    if value.turns_multiplets and not spectrum.is_unique(state):
        shares = reflection(spectrum.level(state), state)
        return np.sum([spectrum.vector(k) * share for k, share in shares.items()], axis=0)
    return Eigenstate(spectrum, state)


@cache
def _route(node: Quantity) -> Any:
    """The evaluator has put its definition in the place of any other quantity."""
    if is_inverted(node):
        return _inverted
    if node.name in OF_ELECTRONS:
        return of_electrons
    if is_a_maximum(node):
        return _even_on_a_crossing
    return _shifted_with_the_potentials if has_a_constant(node) else _primitive


@RULES.on(Quantity)
def _quantity(value: Evaluator, node: Quantity, env: Environment) -> Any:
    return _route(node)(value, node, env)


def _defined(value: Evaluator, node: Quantity, env: Environment) -> Any:
    meaning: Any = definition(node)
    return value(meaning, env)


def _inverted(value: Evaluator, node: Quantity, env: Environment) -> Any:
    weights, coupling, *state = [value(x, env) for x in node.parameters[:-1]]
    density = env[FIXED_N].value
    if state:
        return _eigenstate(value, value.points.invert(density, weights, coupling), *state)
    try:
        potential = value.points.invert(density, weights, coupling).potential
    except KohnShamLevelCrossing:
        potential = value.points.maximum(density, weights, coupling).potential
    gauges, where = value.trial.gauges, (env[GAUGE], density, weights)
    level = env[LEVEL].value + gauges.shift(*where, coupling)
    return potential + (level - potential @ gauges.vector(*where))


def _even_on_a_crossing(value: Evaluator, node: Quantity, env: Environment) -> mpfr:
    """There it is ⟨T⟩ of the mixture in which the levels that meet share their weights."""
    try:
        return _defined(value, node, env)
    except KohnShamLevelCrossing:
        return value.points.maximum(env[FIXED_N].value, value(node.weights, env), ZERO).value


def _shifted_with_the_potentials(value: Evaluator, node: Quantity, env: Environment) -> Reals:
    where, shift = (
        (env[GAUGE], env[FIXED_N].value, value(node.weights, env)),
        value.trial.gauges.shift,
    )
    return _defined(value, node, env) + (shift(*where, ZERO) - shift(*where, ONE))


def _primitive(value: Evaluator, node: Quantity, env: Environment) -> Any:
    system = value.system
    match node.name, [value(x, env) for x in node.parameters]:
        case "N", []:
            return mpfr(system.electrons)
        case "identity", []:
            return identity(system.sites)
        case "N", [state]:
            return mpfr(value.sample.layout.member(value.existing(state)).electrons)
        case (("T" | "W" | "unit"), []):
            return unit(system.sites + OPERATOR_PARTS, ("T", "W", "unit").index(node.name))
        case "E", [coupling, state, potential]:
            spectrum, mean = value.points.diagonalise(potential, coupling)
            return (
                spectrum.energy(value.existing(state))
                + mean * value.sample.layout.member(state).electrons
            )
        case "Psi", [coupling, state, potential]:
            return _eigenstate(value, value.points.diagonalise(potential, coupling)[0], state)
        case "Phi", [state]:
            return _orbital_optimised(value, env["v_ext"].value, value.existing(state))
    raise Undecided(f"the evaluator has no rule for the primitive {node.name}")


def _orbital_optimised(value: Evaluator, potential: Reals, state: int) -> Eigenstate | Reals:
    sector, place = value.sample.layout.locate(state)
    if sector:
        raise NoValue("orbital-optimised states have the ground state's spin and electron number")
    spectrum = value.points.orbital_optimised(potential, place)
    if value.sample.members:
        return padded(spectrum.vector(place), value.sample.dimension)
    return _eigenstate(value, spectrum, state)


@RULES.on(TrialState)
def _trial_state(value: Evaluator, node: TrialState, env: Environment) -> Reals:
    rows, state = value(node.frame, env), value.existing(value(node.index, env))
    return rows[state] if state < len(rows) else value.trial.continued(rows, state + 1)[state]


@RULES.on(MatrixElement)
def _matrix_element(value: Evaluator, node: MatrixElement, env: Environment) -> mpfr:
    state = value(node.ket, env)
    if node.bra == node.ket and isinstance(state, Eigenstate) and is_linear(node.operator):
        spectrum, k = state
        kinetic, interaction, total, *potential = value(node.operator, env).tolist()
        if any(potential):
            total += sum(map(mul, potential, spectrum.density(k).tolist()))
        if kinetic:
            total += kinetic * spectrum.kinetic(k)
        if interaction:
            total += interaction * spectrum.interaction(k)
        return total
    return value.dense(node.bra, env) @ value(Product(node.operator, node.ket), env)


@RULES.on(DensityOf)
def _density(value: Evaluator, node: DensityOf, env: Environment) -> Reals:
    state = value(node.state, env)
    if isinstance(state, Eigenstate):
        return state.spectrum.density(state.number)
    return value.solver.transition_density(state, state)


@RULES.on(Overlap)
def _overlap(value: Evaluator, node: Overlap, env: Environment) -> mpfr:
    return value.dense(node.bra, env) @ value.dense(node.ket, env)


@RULES.on(DensityOperator)
def _density_operator(value: Evaluator, node: DensityOperator, env: Environment) -> Reals:
    return unit(value.system.sites + OPERATOR_PARTS, OPERATOR_PARTS + value(node.position, env))
