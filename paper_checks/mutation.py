"""Mutants put to the test: to show that a check can fail, and to find what mends an equation."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import reduce
from itertools import islice

from derivations.latex import to_text
from derivations.notation import Equation, Expression, NotationError, at, chain, equation
from derivations.notation.expression import Number
from derivations.notation.statements import INEQUALITIES, Relation
from paper_checks.evaluate import Workspace
from paper_checks.judge import Outcome, Status, judge
from paper_checks.mutants import Mutant, mutants
from paper_checks.results import MutantResult
from paper_checks.samples import Sample
from paper_checks.sampling import usable_sample

_SLOTS = 7  # the small samples, which include each special case
_SUGGESTIONS = 3


class Testbed:
    """The first random samples of a run, drawn as they are needed."""

    def __init__(self, seed: int, digits: int) -> None:
        self.seed, self.digits = seed, digits
        self._drawn: list[Workspace | None] = []

    def outcomes(self, claim: Equation, known: Equation | None = None) -> Iterator[Outcome]:
        for slot in range(_SLOTS):
            if slot == len(self._drawn):
                self._drawn.append(usable_sample(self.seed, slot, self.digits)[0])
            if workspace := self._drawn[slot]:
                yield judge(claim, workspace, self.digits, conditions=False, known=known)

    def holds(self, claim: Equation) -> bool:
        """Whether it holds on most of these samples and fails on none."""
        held = 0
        for outcome in self.outcomes(claim):
            if outcome.status in (Status.FAILS, Status.UNDECIDED):
                return False
            held += outcome.status is Status.HOLDS
        return 2 * held > _SLOTS


def hunt(claims: Sequence[Equation], seed: int, digits: int) -> list[tuple[MutantResult, ...]]:
    """Try to refute every mutant of each claim."""
    testbed = Testbed(seed, digits)
    return [tuple(_try(mutant, claim, testbed) for mutant in mutants(claim)) for claim in claims]


def _try(mutant: Mutant, original: Equation, testbed: Testbed) -> MutantResult:
    seen = []
    for outcome in testbed.outcomes(mutant.equation, known=original):
        if outcome.status is Status.FAILS:
            return MutantResult(mutant.description, caught=True)
        seen.append(outcome)
    unclear = [x for x in seen if x.status is Status.UNDECIDED]
    if unclear or not any(x.status is Status.HOLDS for x in seen):
        reason = f"not decided: {(unclear or seen)[0].reason if seen else 'no usable sample'}"
    else:
        reason = f"still true: {_why_true(mutant, testbed)}"
    return MutantResult(mutant.description, caught=False, reason=reason)


def _why_true(mutant: Mutant, testbed: Testbed) -> str:
    """Found by evaluation: the part that was changed is zero, or keeps its value."""
    before, after = mutant.before, Number(0) if mutant.after is None else mutant.after
    if isinstance(before, Expression) and isinstance(after, Expression):
        with suppress(NotationError):
            sides = (
                reduce(
                    lambda x, bound: at(x, *bound) if bound[0] in x.free else x,
                    mutant.bindings,
                    side,
                )
                for side in (before, after)
            )
            local = chain(*sides)
            if testbed.holds(equation("", "", local)):
                return to_text(local)
    if any(isinstance(x, Relation) and x.sign in INEQUALITIES for x in mutant.equation.walk()):
        return "the changed inequality also holds on every sample tried"
    return "the part changes, but its change drops out of the expression around it"


def repairs(claim: Equation, counterexample: Sample, seed: int, digits: int) -> tuple[str, ...]:
    """Single changes after which the claim holds on its counterexample and on random samples."""
    workspace, testbed = Workspace(counterexample), Testbed(seed, digits)
    found = (
        mutant.description
        for mutant in mutants(claim)
        if judge(mutant.equation, workspace, digits, conditions=False).status is Status.HOLDS
        and testbed.holds(mutant.equation)
    )
    return tuple(islice(found, _SUGGESTIONS))
