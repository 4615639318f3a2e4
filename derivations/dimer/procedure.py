"""Proofs of claims in the setting `dimer`, for every ensemble of singlets that it allows."""

from collections.abc import Iterator

from sympy import factor

from derivations.dimer import axioms, field, gauge
from derivations.dimer.bounds import is_positive
from derivations.dimer.calculator import Calculator, Labels
from derivations.dimer.composition import Substitution, written
from derivations.dimer.constraint import Ensemble, resolved, vanishes
from derivations.dimer.field import ZERO, Exact, Field, Generator, OutOfReach, using
from derivations.dimer.instances import choices, domain, require_singlets
from derivations.dimer.radicals import Domain
from derivations.dimer.series import Series
from derivations.dimer.spectrum import SINGLETS
from derivations.dimer.witness import generic
from derivations.notation import Equation, Expression, Setting, chain, variables
from derivations.notation.analysis import Expansion
from derivations.notation.conditions import ZERO_MEAN
from derivations.notation.printing import to_text
from derivations.notation.statements import INEQUALITIES, Chain, Link
from derivations.proof import Proof, ProofStep
from derivations.proof.axioms import DEFINITIONS

BUDGET = 150_000
"""The work allowed for one link with one number of states; see `Field.spend` for the unit."""
_SHOWN_TERMS = 40

_MODEL = ProofStep(
    "Each quantity is unfolded to its definition. An energy is a root of the characteristic"
    " polynomial, an expectation value comes from the projector adj(E - H)/tr adj(E - H), and the"
    " potential dv(t, U, w1, w2, n) of a density follows each variable so as to keep that density.",
    "E³ - 2UE² + (U² - 4t² - dv²)E + 4t²U = 0",
)


def prove(equation: Equation, *, budget: int = BUDGET) -> Proof:
    """A proof that speaks of the dimer alone."""
    setting = equation.setting
    steps, used, conditions = [_MODEL], {axioms.DIMER}, set()
    try:
        require_singlets(setting)
        for link, states, weighted in _cases(equation):
            with using(Field(budget)) as numbers:
                case = _Case(link, setting, states, weighted)
                steps.append(case.decide())
            used |= numbers.axioms
            conditions |= case.conditions
    except OutOfReach as error:
        return Proof(False, _scope(setting), reason=str(error))
    except RecursionError:
        return Proof(False, _scope(setting), reason="the expression is nested too deeply")
    names = (DEFINITIONS, *(x.name for x in axioms.AXIOMS if x.name in used))
    return Proof(True, _scope(setting), names, tuple(conditions), tuple(steps))


def _scope(setting: Setting) -> str:
    singlets = {None: "one, two or three singlets", 1: "singlet", 2: "two singlets"}
    states = singlets.get(setting.states, "three singlets")
    interaction = "U ≥ 0" if setting.repulsive else "U"
    return (
        f"the Hubbard dimer alone, with its lowest {states}: any t > 0, {interaction}, Δv and"
        " weights, wherever both sides are defined"
    )


def _states_named(statement: Chain) -> int:
    numbers = [x.lowest for x in statement.free if isinstance(x, variables.Index)]
    for x in statement.walk():
        if isinstance(x, variables.Level):
            numbers.append(x.number)
        elif isinstance(x, variables.WeightTuple):
            numbers.append(len(x.excited))
    return 1 + max(numbers, default=0)


def _cases(equation: Equation) -> Iterator[tuple[Link, int, int]]:
    """Each link with the members and how many have weight: a named state joins with none."""
    given = equation.setting.states
    for statement in equation.statements:
        if not isinstance(statement, Chain):
            raise OutOfReach("an equivalence is not covered")
        if (least := _states_named(statement)) > SINGLETS:
            raise OutOfReach("it names a state beyond the three singlets")
        for states in [given] if given else range(least, SINGLETS + 1):
            yield from ((link, max(states, least), states) for link in statement.links)


class _Case:
    """One link with one number of states."""

    def __init__(self, link: Link, setting: Setting, states: int, weighted: int) -> None:
        self.link, self.setting, self.weighted = link, setting, weighted
        self.calculator = Calculator(states, centred=True)
        self.conditions: set[str] = set()
        self.unweighted = Substitution(
            dict.fromkeys(self.calculator.free_weights(variables.xi)[weighted - 1 :], ZERO)
        )

    def decide(self) -> ProofStep:
        """The step that shows it; raises OutOfReach if there is none."""
        left, relation, right = self.link
        instances = [*choices(self.link, self.calculator.states)]
        if relation == "=" and isinstance(left, Expansion) != isinstance(right, Expansion):
            ordered = (left, right) if isinstance(left, Expansion) else (right, left)
            for labels in instances:
                self._expansion(*ordered, labels)
            return self._step("the series of the remainder starts no lower than its stated order")
        sides = [x for labels in instances for x in self._entries(left, right, labels)]
        where = domain(self.link, self.setting, Calculator(self.weighted))
        if relation == "=":
            return self._equality(sides, where)
        if relation not in INEQUALITIES or not (left.kind.is_scalar and right.kind.is_scalar):
            raise OutOfReach("only equalities, and inequalities between numbers, are covered")
        weights = map(self.unweighted, self.calculator.weights(variables.xi, frozenset()))
        physical = Ensemble(field.HOPPING.value, field.REPULSION.value, *weights)
        for a, b in sides:
            margin = b - a if relation in "≤<" else a - b
            if not is_positive(margin, physical, where, strict=relation in "<>"):
                raise OutOfReach("the sign of the difference of its sides is not known")
        return self._step("the difference of its sides has that sign throughout")

    def _step(self, finding: str, value: str | None = None) -> ProofStep:
        states = "one state" if self.weighted == 1 else f"{self.weighted} states"
        claim = to_text(chain(*self.link))
        return ProofStep(f"With {states}, {finding}.", f"{claim} = {value}" if value else claim)

    def _finished(self, value: Exact) -> Exact:
        if gauge.needs_a_gauge(value):
            self.conditions.add(ZERO_MEAN)
        return self.unweighted(gauge.in_uniform_gauge(value))

    def _entries(
        self, left: Expression, right: Expression, labels: Labels
    ) -> Iterator[tuple[Exact, Exact]]:
        a, b = (self.calculator.table(x, labels) for x in (left, right))
        for key in max(a, b, key=len):  # a literal 0 fits any shape
            yield self._finished(a.get(key, ZERO)), self._finished(b.get(key, ZERO))

    def _equality(self, sides: list[tuple[Exact, Exact]], where: Domain) -> ProofStep:
        try:  # far quicker than a reduction that fails
            may_hold = all(generic().agree(*x) for x in sides) or _has_parameters(self.link)
        except ArithmeticError:
            may_hold = True
        if not may_hold or not all(vanishes(a - b, where) for a, b in sides):
            raise OutOfReach("its sides do not reduce to the same value")
        finding = "its sides are equal by the equations of the roots and the density constraint"
        shown = min((resolved(x, where) for x in sides[0]), key=_terms) if len(sides) == 1 else None
        if shown is None or _terms(shown) > _SHOWN_TERMS:
            return self._step(finding)
        names: dict[Generator, object] = {field.OCCUPATION: field.TRIAL.label}
        return self._step(finding, str(factor(written(shown, names))).replace("**", "^"))

    def _expansion(self, expansion: Expansion, other: Expression, labels: Labels) -> None:
        if expansion.variable in (variables.xi, variables.zeta):
            raise OutOfReach("an expansion in all the weights is not covered")
        of = self.calculator
        variable = of.varied(expansion.variable, labels)
        if variable in self.calculator.free_weights(variables.xi)[self.weighted - 1 :]:
            raise OutOfReach("it expands in a weight that is no variable of this ensemble")
        point, scale = (
            self._finished(of.number(x, labels)) for x in (expansion.point, expansion.scale)
        )
        series = Series(variable, point)
        for a, b in self._entries(other, expansion.body, labels):
            if not series.is_bounded((a - b) / scale):
                raise OutOfReach("its remainder is not seen to have the stated order")


def _terms(value: Exact) -> int:
    return sum(map(len, value.powers)) + sum(
        _terms(y) for x in value.generators for y in x.arguments
    )


def _has_parameters(link: Link) -> bool:
    """The sample point may lie outside their ranges."""
    return any(isinstance(x, variables.Parameter) for x in link.left.free | link.right.free)
