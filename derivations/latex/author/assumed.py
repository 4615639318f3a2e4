"""What an assumption about the density or the labels makes of a statement that has been read."""

import re
from collections.abc import Callable
from typing import Any

from derivations.latex.author.situation import Situation, w
from derivations.latex.author.trees import rewritten
from derivations.latex.context.survey import BARE_DENSITY, BARE_POTENTIAL
from derivations.latex.meaning.conditions import at_value
from derivations.latex.meaning.occupations import TRIAL, as_occupation
from derivations.notation import (
    HOMO,
    LUMO,
    Delta_v,
    Expression,
    Function,
    Kind,
    N,
    Psi,
    U,
    WeightTuple,
    any_Phi,
    any_Psi,
    density,
    ground,
    n,
    n_ens,
    occupation,
    t,
    v,
    v_ext,
    xi,
)
from derivations.notation.algebra import IndexSum
from derivations.notation.calculus import At, Partial
from derivations.notation.expression import Number
from derivations.notation.letters import Quantity, Slot
from derivations.notation.node import Node
from derivations.notation.orbitals import OrbitalIndex
from derivations.notation.statements import EQUALITIES, Chain, Relation, Statement
from derivations.notation.substitution import instantiated
from derivations.notation.variables import Index, Weight, WithWeight

_TOTAL = r"d(?:[FTUv]|Δ[_^]|E(?:\^\{ξ\})?_\{[A-Za-z]|E[_^]\{ξ\}\[)|\{d\}\{dξ|d/dξ"
"""The total derivative of a functional, which follows the density whatever is assumed."""
_WITH_THE_POTENTIAL = ("H", "V_ext")


def _on_each_side(statement: Statement, change: Callable[[Expression], Expression]) -> Statement:
    def rule(x: Node, _: Any) -> Node | None:
        if not isinstance(x, Chain):
            return None
        return Chain(*(y if isinstance(y, Relation) else change(y) for y in x.sequence))

    return rewritten(statement, rule)


def _at(statement: Statement, variable: Any, value: Expression) -> Statement:
    return _on_each_side(statement, lambda x: at_value(x, variable, value))


def has_free_density(statement: Statement) -> bool:
    """Whether it speaks of any density, with no n = n^ξ under a relation."""
    is_physical = any(isinstance(x, Relation) and x.at_solution for x in statement.walk())
    return not is_physical and not statement.free.isdisjoint((n, occupation))


def has_more(statement: Statement) -> bool:
    """Whether it depends on a potential or on any state, and not on the density alone."""
    quantities = (x for x in statement.walk() if isinstance(x, Quantity))
    is_physical = any(
        x.argument is None and (x.parameters or x.name in _WITH_THE_POTENTIAL) for x in quantities
    )
    has_energy = any(isinstance(x, Quantity) and x.name in ("E", "E_KS") for x in statement.walk())
    return (
        is_physical
        or has_energy
        or not statement.free.isdisjoint((v, v_ext, Delta_v, any_Psi, any_Phi))
    )


def shows_weights(statement: Node, situation: Situation) -> bool:
    """Whether it depends on the weights. With two states, a limit in ξ_1 leaves none."""
    if situation.family or xi not in statement.free:
        return w in statement.free

    def without(x: Node, visit: Any) -> Node | None:
        is_whole = isinstance(x, WithWeight) and situation.setting.states == 2
        return WeightTuple(visit(x.value)) if is_whole else None

    return xi in rewritten(statement, without).free


def _may_be_variational(statement: Statement) -> bool:
    """Whether it holds anything but functionals and the physical density operator."""
    names = {x.name for x in statement.walk() if isinstance(x, Quantity)}
    has_energy = not names.isdisjoint(("E", "E_KS", "n_ens", *_WITH_THE_POTENTIAL))
    has_trial = not statement.free.isdisjoint((v, Delta_v, any_Psi, any_Phi))
    return has_energy or has_trial or v_ext in statement.walk() or "Gamma" not in names


def _density_meant(statement: Statement, situation: Situation) -> str:
    """The name of the meaning that a bare n has here, if it has one."""
    usage = situation.usage
    relations = (x for x in statement.walk() if isinstance(x, Relation))
    is_declared = usage.is_declared(BARE_DENSITY) or usage.is_declared("at-solution")
    is_a_bound = any(x.sign not in EQUALITIES for x in relations)
    if not is_declared and is_a_bound and _may_be_variational(statement):
        return ""  # a variational bound holds either way round at the physical density
    if named := usage.meaning(BARE_DENSITY):
        return named.name
    # The dimer's n has been defined as the system's occupation, and no functional takes it here.
    is_an_occupation = (
        any(x in usage.entries for x in ("n", "Δn")) and TRIAL not in statement.walk()
    )
    if usage.assumes("at-solution") or (situation.setting.dimer and is_an_occupation):
        return "ensemble-density" if shows_weights(statement, situation) else "ground-state-density"
    return ""


def with_assumptions(statement: Statement, situation: Situation) -> Statement:
    usage, setting = situation.usage, situation.setting
    if usage.assumes("fixed-density") and not re.search(_TOTAL, situation.text):
        statement = at_fixed_density(statement, situation)
    if usage.assumes("same-state") and n in statement.free:
        for state in [x for x in (any_Psi, any_Phi) if x in statement.free][:1]:
            statement = _at(statement, n, density(state))
    named = _density_meant(statement, situation)
    if named.endswith("density") and has_free_density(statement) and has_more(statement):
        weights = situation.weights if named == "ensemble-density" else None
        physical = n_ens(weights) if weights else density(Psi(0))
        statement = _at(_at(statement, n, physical), occupation, as_occupation(physical))
    potential = usage.meaning(BARE_POTENTIAL)
    is_external = usage.assumes("at-solution") or (
        potential and potential.name == "external-potential"
    )
    is_written = BARE_POTENTIAL in situation.noticed.names and v in statement.free
    if is_external and is_written and (situation.noticed.physical or named):
        statement = _at(statement, v, v_ext)
    if usage.assumes("frontier-labels"):
        statement = _at_the_frontier(statement)
    if usage.assumes("homo-first"):
        statement = _in_order(statement, HOMO, LUMO)
    if usage.assumes("lumo-first"):
        statement = _in_order(statement, LUMO, HOMO)
    if usage.assumes("ground-state"):
        statement = _at(_at(statement, xi, ground), w, Number(0))
    if usage.assumes("equal-weights") and setting.states and setting.is_one_sector:
        share = Number(1) / setting.states
        statement = _at(statement, xi, WeightTuple(*[share] * (setting.states - 1)))
    if usage.assumes("symmetric") and setting.dimer and not has_free_density(statement):
        statement = _at(statement, Delta_v, Number(0))
    elif usage.assumes("symmetric") and setting.dimer:
        statement = _at(statement, occupation, Number(1))
    return of_neutral_states(statement, situation.noticed.neutral)


def _in_order(statement: Statement, *orbitals: Expression) -> Statement:
    free = sorted((x for x in statement.free if isinstance(x, OrbitalIndex)), key=lambda x: x.name)
    labels = dict(zip(free, orbitals, strict=False))
    return _on_each_side(statement, lambda x: instantiated(x, labels))


def _at_the_frontier(statement: Statement) -> Statement:
    labels = {
        x: LUMO if x.name in ("l", "L", "a") else HOMO
        for x in statement.free
        if isinstance(x, OrbitalIndex)
    }
    return _on_each_side(statement, lambda x: instantiated(x, labels))


def of_neutral_states(statement: Statement, names: set[str]) -> Statement:
    """The statement for those values of these indices that are states of N electrons."""

    def is_neutral(index: Expression) -> Expression:
        return Function("kronecker", N(index), N)

    def confined(x: Node, visit: Any) -> Node | None:
        if not isinstance(x, IndexSum) or x.index.name not in names:
            return None
        return IndexSum(is_neutral(x.index) * visit(x.body), x.index, *x.excluded)

    statement = rewritten(statement, confined)
    for index in sorted((x for x in statement.free if isinstance(x, Index)), key=str):
        if index.name in names:
            factor = is_neutral(index)
            statement = _on_each_side(statement, factor.__mul__)
    return statement


def at_fixed_density(statement: Statement, situation: Situation) -> Statement:
    return rewritten(statement, lambda x, _: _at_fixed_density(x, situation))


def _at_fixed_density(x: Node, situation: Situation) -> Node | None:
    """∂X[n^ξ]/∂ξ as the derivative at the fixed density n^ξ."""
    if not isinstance(x, Partial) or not (
        isinstance(x.variable, Weight) or x.variable in (w, t, U)
    ):
        return None
    has_weights = x.variable not in (t, U) or shows_weights(x, situation)
    weights = situation.weights if has_weights else ground
    physical, trial = n_ens(weights), TRIAL if situation.setting.dimer else n

    def freed(y: Node, _: Any) -> Node | None:
        if isinstance(y, At) and (y.variable, y.value) in (
            (n, physical),
            (occupation, as_occupation(physical)),
        ):
            return y.body
        if not isinstance(y, Quantity) or y.kind is Kind.DENSITY:
            return None
        if y.argument == physical:
            return Quantity(y.name, *y.parameters[:-1], trial)
        takes_one = y.weights == weights and (*y.form, Slot.DENSITY) in y.letter.forms
        return y[trial] if takes_one and (y.letter.tag or y.name == "F") else None

    body = rewritten(x.body, freed)
    if body == x.body or not x.body.free.isdisjoint((n, occupation)):
        return None
    slope = Partial(body, x.variable)
    return (
        At(slope, occupation, as_occupation(physical))
        if occupation in body.free
        else At(slope, n, physical)
    )
