"""The variables and the named quantities on the dimer, and the nodes that it leaves out."""

from sympy import Symbol

from derivations.dimer import field, gauge, model, tables
from derivations.dimer.calculator import RULES, Calculator, Labels, label, unknown_for, within
from derivations.dimer.constraint import Ensemble, potential
from derivations.dimer.field import HALF, ONE, ZERO, Exact, OutOfReach, unknown
from derivations.dimer.spectrum import energy
from derivations.dimer.tables import SITES, Table, added, scalar, vector
from derivations.notation import (
    Expression,
    Kind,
    algebra,
    analysis,
    calculus,
    operators,
    orbitals,
    two_sites,
    variables,
)
from derivations.notation.expression import Abbreviation, abbreviations
from derivations.notation.letters import Quantity, definition
from derivations.notation.statements import Chain, Equivalence, Relation

RULES.refuse(Relation, Chain, Equivalence, hint="give a statement to holds()")
RULES.refuse(
    *(variables.Index, variables.Ion, variables.Level, variables.Shifted, variables.Position),
    *(variables.GroundStateWeights, variables.WeightSet, variables.WeightTuple),
    *(variables.WithWeight, two_sites.Site, orbitals.Orbital, orbitals.OrbitalIndex),
    hint="indices, positions and sets of weights are read only as labels",
)
RULES.refuse(
    *(algebra.Overlap, calculus.StationaryState, calculus.ConstrainedSearch),
    *(operators.Outer, operators.Trace, operators.TrialState),
    hint="it knows expectation values in eigenstates only",
)
RULES.refuse(analysis.DefiniteIntegral, hint="it finds no antiderivatives")
RULES.refuse(analysis.Infinity, analysis.Expansion, hint="it has no value of its own")

ORBITALS = range(1, 3)


@RULES.on(*abbreviations())
def _abbreviation(of: Calculator, x: Abbreviation, labels: Labels) -> Table:
    return of(x.meaning, labels)


@RULES.on(variables.Variable, variables.Parameter, two_sites.DimerVariable)
def _variable(of: Calculator, x: variables.Variable, labels: Labels) -> Table:
    if x.kind is Kind.SCALAR:
        return scalar(unknown_for(x).value)
    if x == variables.n:
        return vector(gauge.DENSITY)
    if x == variables.other_n:
        return _density(unknown(Symbol("n'")).value)
    if x == variables.v:
        return vector(gauge.about(field.MEAN.value, field.ARBITRARY.value))
    if x == variables.v_ext:
        on_sites = gauge.about if of.centred else gauge.in_gauge
        return vector(on_sites(field.LEVEL.value, field.EXTERNAL.value))
    raise OutOfReach(f"the variable {x.name} is not covered")


def _density(occupation: Exact) -> Table:
    return vector((occupation, gauge.ELECTRONS - occupation))


@RULES.on(two_sites.DimerDensity)
def _dimer_density(of: Calculator, x: two_sites.DimerDensity, labels: Labels) -> Table:
    return _density(of.number(x.occupation, labels))


@RULES.on(two_sites.DimerPotential)
def _dimer_potential(of: Calculator, x: two_sites.DimerPotential, labels: Labels) -> Table:
    return vector(gauge.about(ZERO, of.number(x.difference, labels)))


@RULES.on(variables.Weight)
def _weight(of: Calculator, x: variables.Weight, labels: Labels) -> Table:
    return scalar(of.weights(x.weights, labels)[of.state(x.index, labels)])


@RULES.on(variables.Delta)
def _delta(of: Calculator, x: variables.Delta, labels: Labels) -> Table:
    return scalar(of.state(x.first, labels) == of.state(x.second, labels))


@RULES.on(variables.Step)
def _step(of: Calculator, x: variables.Step, labels: Labels) -> Table:
    lower, upper = of.state(x.lower, labels), of.state(x.upper, labels)
    return scalar(lower < upper if x.strict else lower <= upper)


@RULES.on(variables.Member)
def _member(of: Calculator, x: variables.Member, labels: Labels) -> Table:
    return scalar(of.state(x.index, labels) < of.states)


@RULES.on(Quantity)
def _quantity(of: Calculator, x: Quantity, labels: Labels) -> Table:
    if (meaning := definition(x)) is not None:
        return of(meaning, labels)
    hopping, repulsion = field.HOPPING.value, field.REPULSION.value
    state = 0 if x.index is None else of.state(x.index, labels)
    match x.name:
        case "N":
            return scalar(gauge.ELECTRONS)
        case "N_occ":
            return scalar(ONE)
        case "unit":  # the two occupations add up to 2
            return added(x.kind, [tables.operator(y, HALF) for y in model.OCCUPATIONS])
        case "identity":
            return _kernel(ONE, ZERO)
        case "hopping":
            return _kernel(ZERO, -hopping)
        case "w_ee":
            return _kernel(repulsion, ZERO)
        case "T":
            return tables.operator(tables.HOPS, hopping)
        case "W":
            return tables.operator(model.DOUBLE_OCCUPATION, repulsion)
        case "E":
            hamiltonian, mean = of.hamiltonian(x, labels)
            return scalar(energy(hamiltonian, state) + gauge.ELECTRONS * mean)
        case "v_int":
            coupled = of.number(x.coupling, labels) * repulsion
            ensemble = Ensemble(hopping, coupled, *of.weights(x.weights, labels))
            difference = potential(ensemble, field.TRIAL.value - ONE)
            return vector(gauge.in_gauge(field.LEVEL.value + field.OFFSET.value, difference))
        case "epsilon":  # the lowest and the highest singlet fill one orbital twice
            hamiltonian, mean = of.hamiltonian(x, labels)
            filled = 2 * (_existing(of, x.orbitals[0], labels) - 1)
            return scalar(HALF * energy(hamiltonian, filled) + mean)
        case "theta":  # each singlet lifts one more electron
            return scalar(state if _existing(of, x.orbitals[0], labels) == 2 else 2 - state)
    raise OutOfReach(f"the dimer has no value for {x.name}")


def _kernel(diagonal: Exact, bond: Exact) -> Table:
    return {(i, j): diagonal if i == j else bond for i in SITES for j in SITES}


def _whole(value: Exact) -> int:
    if value.powers or value.scale.denominator != 1:
        raise OutOfReach("the number of an orbital is not whole")
    return int(value.scale)


def _existing(of: Calculator, orbital: Expression, labels: Labels) -> int:
    if orbital.spin:
        raise OutOfReach("spin orbitals are not covered")
    if (number := _whole(of.number(orbitals.OrbitalNumber(orbital), labels))) not in ORBITALS:
        raise OutOfReach(f"the dimer has no orbital {number}")
    return number


@RULES.on(orbitals.OrbitalNumber)
def _orbital_number(of: Calculator, x: orbitals.OrbitalNumber, labels: Labels) -> Table:
    return scalar(label(x.orbital, labels))


@RULES.on(orbitals.OrbitalSum)
def _orbital_sum(of: Calculator, x: orbitals.OrbitalSum, labels: Labels) -> Table:
    first, last = (_whole(of.number(y, labels)) for y in (x.first, x.last))
    if x.index.spin or first < ORBITALS[0] or last > ORBITALS[-1]:
        raise OutOfReach("a sum runs over others than the two spatial orbitals")
    return added(x.kind, [of(x.body, within(labels, x.index, p)) for p in range(first, last + 1)])
