"""Mutants put to the test: to show that a check can fail, and to find what mends an equation."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import reduce
from itertools import islice

from derivations.latex import to_text
from derivations.notation import Equation, Expression, NotationError, Setting, at, chain, equation
from derivations.notation.statements import Link
from derivations.notation.variables import WeightTuple, WithWeight
from derivations.proving import prove
from paper_checks.evaluate import Workspace
from paper_checks.evaluate.environment import dependencies, is_over_states, key
from paper_checks.evaluate.errors import Inadmissible, NotReal, NoValue
from paper_checks.evaluate.precision import MIN_DIGITS
from paper_checks.evaluate.ranges import free_parameters
from paper_checks.judging.judge import Outcome, Status, judge
from paper_checks.judging.measures import exact_parts
from paper_checks.judging.mutants import Mutant, mutants
from paper_checks.results import MutantResult
from paper_checks.samples import Sample
from paper_checks.search.sampling import STRATA, usable_sample
from paper_checks.search.scrutiny import scrutinise

# Two generic samples, then the special ones: symmetric, zero weights, the whole Hilbert
# space, degenerate Kohn-Sham levels, four sites. All are of electrons, as claims are.
_SLOTS = (0, 5, 3, 4, 22, 2, 6)
_GENERIC = 2
_SUGGESTIONS = 3

Logged = Mapping[int, Sample] | None


class SmallSamples:
    """Some small samples of a run: those that its log holds, and others drawn when needed."""

    def __init__(self, seed: int, setting: Setting, logged: Logged = None) -> None:
        self.seed, self.setting = seed, setting
        self._drawn: dict[int, Workspace | None] = {
            slot: Workspace(sample) for slot, sample in (logged or {}).items()
        }

    def outcomes(
        self, claim: Equation, digits: int, known: Equation | None, slots: Iterable[int] = _SLOTS
    ) -> Iterator[Outcome]:
        hopeless = set()  # the ensembles whose order its weights cannot have
        for slot in slots:
            if slot not in self._drawn:
                self._drawn[slot] = usable_sample(self.seed, slot, digits, self.setting)[0]
            workspace = self._drawn[slot]
            if not (workspace and workspace.sample.has_electrons):
                continue
            if (ensemble := (workspace.sample.states, workspace.sample.members)) not in hopeless:
                outcome = judge(claim, workspace, digits, conditions=False, known=known)
                if outcome.cause == Inadmissible.status and not _names_sampled_weights(claim):
                    hopeless.add(ensemble)
                yield outcome

    def test(
        self, claim: Equation, digits: int, *, passes: int, known: Equation | None = None
    ) -> Outcome:
        """The first failure; else a pass once it holds that often, or on all where it can."""
        seen = [Outcome(Status.SET_ASIDE, reason="no usable sample")]
        is_dear = any(map(is_over_states, claim.walk()))  # an undecided search used all its work
        for outcome in self.outcomes(claim, digits, known):
            seen.append(outcome)
            if outcome.status is Status.FAILS:
                return outcome
            if sum(x.status is Status.HOLDS for x in seen) == passes:
                break
            if is_dear and sum(x.status is Status.UNDECIDED for x in seen) == _GENERIC:
                break
        preference = [Status.UNDECIDED, Status.HOLDS, Status.SET_ASIDE]
        return min(reversed(seen), key=lambda x: preference.index(x.status))


def _names_sampled_weights(claim: Equation) -> bool:
    """Whether its particular weights depend on more than numbers of its own."""
    named = (x for x in claim.walk() if isinstance(x, WeightTuple | WithWeight))
    return any(not dependencies(x) <= set(map(key, free_parameters([x]))) for x in named)


def _is_identity(claim: Equation) -> bool:
    """Whether it has only equalities, which a generic sample is enough to break."""
    return all(isinstance(part, Link) and part.sign == "=" for part, _ in exact_parts(claim))


def hunt(
    claims: Sequence[Equation], seed: int, digits: int = MIN_DIGITS, logged: Logged = None
) -> list[tuple[MutantResult, ...]]:
    """Try to refute every mutant of claims of one setting. What few digits refute, more would."""
    small = SmallSamples(seed, claims[0].setting, logged)
    return [tuple(_try(x, claim, small, digits) for x in mutants(claim)) for claim in claims]


def _try(mutant: Mutant, original: Equation, small: SmallSamples, digits: int) -> MutantResult:
    passes = _GENERIC if _is_identity(original) else len(_SLOTS)
    outcome = small.test(mutant.equation, digits, passes=passes, known=original)
    if outcome.status is Status.FAILS:
        return MutantResult(mutant.description, caught=True)
    if outcome.status is Status.HOLDS:
        return MutantResult(mutant.description, False, _why_true(mutant, small, digits))
    if outcome.cause in (NoValue.status, NotReal.status, Inadmissible.status):
        return MutantResult(mutant.description, False, f"it has no value: {outcome.reason}")
    return MutantResult(mutant.description, False, f"not decided: {outcome.reason}")


def _why_true(mutant: Mutant, small: SmallSamples, digits: int) -> str:
    """Found by evaluation: the smallest part around the change that keeps its value."""
    for trace in mutant.traces:
        with suppress(NotationError):
            local = chain(*(reduce(_bound, trace.bindings, side) for side in trace[:2]))
            outcome = small.test(equation("", "", local), digits, passes=_GENERIC)
            if outcome.status is Status.HOLDS:
                return f"still true, since {to_text(local)}"
    return "the changed statement is another one that holds on every sample tried"


def _bound(body: Expression, binding: tuple[Expression, Expression]) -> Expression:
    return at(body, *binding) if binding[0] in body.free else body


def repairs(
    claim: Equation, counterexample: Sample, seed: int, digits: int, logged: Logged = None
) -> tuple[str, ...]:
    """Single changes after which the claim holds on its counterexample, and passes as a claim."""
    workspace, small = Workspace(counterexample), SmallSamples(seed, claim.setting, logged)
    candidates = {
        x.equation: x for k in (2, Fraction(1, 2)) for x in mutants(claim, factor=Fraction(k))
    }

    def hints() -> Iterator[str]:
        for changed, mutant in candidates.items():
            here = judge(changed, workspace, digits)
            if here.status is Status.HOLDS and _survives(changed, small, seed, digits):
                yield "; ".join([mutant.description, *here.conditions])

    return tuple(islice(hints(), _SUGGESTIONS))


def _survives(claim: Equation, small: SmallSamples, seed: int, digits: int) -> bool:
    if small.test(claim, digits, passes=len(_SLOTS)).status is not Status.HOLDS:
        return False
    if prove(claim).proved:
        return True
    outcomes = list(small.outcomes(claim, MIN_DIGITS, None, range(len(STRATA))))
    if any(x.status in (Status.FAILS, Status.UNDECIDED) for x in outcomes):
        return False
    if all(x.vacuous for x in outcomes if x.status is Status.HOLDS):
        return False
    finding = scrutinise(claim, seed, digits)
    return not (finding.counterexample or finding.doubt)
