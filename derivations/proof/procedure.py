"""The one procedure by which every equation is proved."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import partial

from derivations.notation import Equation, Equivalence, NotationError, Setting
from derivations.notation.conditions import UP_TO_A_CONSTANT
from derivations.notation.statements import APPROXIMATELY, Chain, Link
from derivations.proof import axioms
from derivations.proof.algebra import OverBudget
from derivations.proof.atoms import OF_ORBITALS
from derivations.proof.cases import has_both_ions
from derivations.proof.equivalences import as_functions, connection, essential, kind_of
from derivations.proof.links import Judge
from derivations.proof.narration import LEGEND, Narrator, ProofStep
from derivations.proof.printing import formula
from derivations.proof.reduction import Reducer
from derivations.proof.restatement import restated
from derivations.proof.terms import Unsupported

DEFAULT = 400_000
"""The work allowed for one proof. A unit is about one atom handled once."""

_ON_THE_WAY = "that must hold all along each integral and at each limit's point, so no levels cross"
_OWN_SECTOR = "for orbital-optimised states of the ground state's sector"


@dataclass(frozen=True)
class Proof:
    """The result of an attempt. One that fails says nothing about whether the equation is true."""

    proved: bool
    scope: str
    axioms: tuple[str, ...] = ()
    """The names of the entries of `AXIOMS` that the reduction used."""
    conditions: tuple[str, ...] = ()
    steps: tuple[ProofStep, ...] = ()
    remainder: str | None = None
    """What is left of the first link that does not reduce to zero."""
    reason: str | None = None
    """Why the equation is not proved."""


def prove(equation: Equation, *, budget: int = DEFAULT, narrated: bool = True) -> Proof:
    """Reduce every link of an equation to zero from the axioms, within a budget of work.

    To put the reduction into words is a third of the work. Unless `narrated`, there are no `steps`.

    >>> from derivations.equations import EQUATIONS
    >>> prove(EQUATIONS["71"]).proved
    True
    >>> prove(EQUATIONS["72"]).conditions
    ('on densities that sum to zero',)
    >>> prove(EQUATIONS["14"]).reason
    'it restates an axiom: normalised weights'
    """
    try:
        return _Attempt(equation, budget, narrated).run()
    except OverBudget:
        reason = f"the reduction needs more than its budget of {budget} units of work"
    except RecursionError:
        reason = "the expression is nested too deeply"
    except (Unsupported, NotationError) as error:
        reason = str(error)
    return Proof(False, _scope(equation.setting), reason=reason)


def _scope(setting: Setting, used: Collection[str] = (), *, has_orbitals: bool = False) -> str:
    sizes = "sites" if setting.states else "sites and of ensemble states"
    spaces = "lattice, grid or molecule" if has_orbitals else "finite Hilbert space"
    spaces = "lattice or grid" if axioms.PAIR_POTENTIAL in used else spaces
    systems = f"any {spaces} and any number of {sizes}"
    if setting != Setting():
        ions = ", among them the cation and the anion" if has_both_ions(setting) else ""
        systems = f"{setting}{ions}; otherwise {systems}"
    levels = "are not degenerate" if setting.is_one_sector else "are not degenerate within a sector"
    involved = "levels and orbital energies" if has_orbitals else "levels"
    scope = f"{systems}, wherever both sides are defined and the {involved} involved {levels}"
    return f"{scope}; {_ON_THE_WAY}" if axioms.PATHS in used else scope


class _Attempt:
    def __init__(self, equation: Equation, budget: int, narrated: bool):
        self.statements, self.narrated = equation.statements, narrated
        self.judge = Judge(Reducer(budget, equation.setting), equation)
        self.algebra, self.narrator = self.judge.algebra, Narrator(self.judge)
        self.conditions: list[str] = []

    def run(self) -> Proof:
        links = [link for x in self.statements if isinstance(x, Chain) for link in x.links]
        equivalences = [x for x in self.statements if isinstance(x, Equivalence)]
        if any(link.sign == APPROXIMATELY for link in links):
            raise Unsupported("an approximation is measured, not proved")
        if not links and not equivalences:
            raise Unsupported("the equation states nothing")
        self.narrator.steps.append(LEGEND)
        for number, link in enumerate(links, 1):
            name = f"link {number} of {len(links)}" if len(links) > 1 else "the equation"
            if (remainder := self._link(link, name)) is not None:
                return self._result(f"{name} does not reduce to zero", remainder)
        for equivalence in equivalences:
            if (remainder := self._equivalence(equivalence)) is not None:
                return self._result("one statement is not seen to imply the other", remainder)
        if not equivalences and (names := restated(self.judge, links)):
            if names == [axioms.DEFINITIONS]:
                return self._result("it restates a definition")
            return self._result(f"it restates an axiom: {', '.join(names)}")
        return self._result(None)

    def _result(self, reason: str | None, remainder: str | None = None) -> Proof:
        used = (axioms.DEFINITIONS, *self.narrator.axioms(self.algebra.used))
        scope = _scope(self.algebra.setting, used, has_orbitals=self.algebra.has_made(*OF_ORBITALS))
        if self.algebra.has_made("orbital") and not self.algebra.setting.is_one_sector:
            self.conditions.append(_OWN_SECTOR)
        conditions = tuple(dict.fromkeys(self.conditions))
        steps = tuple(self.narrator.steps) if self.narrated else ()
        return Proof(reason is None, scope, used, conditions, steps, remainder, reason)

    def _link(self, link: Link, name: str) -> str | None:
        outcome, narrator = self.judge.decide(link), self.narrator
        with self.algebra.aside():
            if self.narrated:
                narrator.say(f"To show {name}.", narrator.link(link))
                narrator.reduction(link)
                narrator.conclusion(link, outcome)
            if not outcome.holds:
                return formula(self.algebra, outcome.remainder)
        self.conditions += [*outcome.relaxed, *self.judge.reducer.mode.conventions.conditions]
        self.conditions += [f"where {narrator.write(x)} is not zero" for x in outcome.divisors]
        return None

    def _equivalence(self, equivalence: Equivalence) -> str | None:
        judge, narrator = self.judge, self.narrator
        if any([link.sign for link in side.links] != ["="] for side in equivalence.sides):
            raise Unsupported("an equivalence is only proved between two single equalities")
        links = [side.links[0] for side in equivalence.sides]
        if len(lifted := [x for x in map(as_functions, links) if x]) == len(links):
            links = lifted
        found = judge.with_fewest_conventions(partial(connection, judge, *links))
        with self.algebra.aside():
            narrator.say("To show the equivalence.", " ⇔ ".join(map(narrator.link, links)))
            differences = [formula(self.algebra, essential(judge, link)) for link in links]
            for name, link, difference in zip("AB", links, differences, strict=True):
                narrator.reduction(link)
                narrator.say(
                    "Left minus right, without a potential's constant.", f"{name} = {difference}"
                )
            if found is None:
                return " against ".join(differences)
            narrator.connection(found)
        if any("v" in kind_of(link).slots for link in links):
            self.conditions.append(UP_TO_A_CONSTANT)
        self.conditions += judge.reducer.mode.conventions.conditions
        return None
