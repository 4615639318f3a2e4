"""From the evidence on one equation to its verdict."""

from dataclasses import dataclass, field
from typing import Any

from derivations.equations import EQUATIONS
from derivations.latex import to_text
from derivations.notation import Equation, Role, chain
from derivations.notation.algebra import IndexSum
from derivations.notation.ranges import ends_with_the_ensemble
from derivations.notation.statements import Link
from derivations.notation.variables import Index, Level
from derivations.proof import Proof
from derivations.steps import Step
from paper_checks.campaign.options import RunOptions
from paper_checks.campaign.records import Tally, Totals
from paper_checks.evaluate.environment import dependencies
from paper_checks.judging.approximations import approximate_links
from paper_checks.judging.judge import Outcome, Status
from paper_checks.judging.measures import exact_parts
from paper_checks.results import Approximation, Counterexample, MutantResult, Result, Verdict
from paper_checks.samples import Sample
from paper_checks.search.stress import DRAWS
from paper_checks.wording import causes


@dataclass
class Evidence:
    """What is known of an equation besides its outcomes on the samples."""

    proof: Proof | None = None
    step: Step | None = None
    mutants: tuple[MutantResult, ...] = ()
    slopes: dict[int, list[float | None]] = field(default_factory=dict)
    """For each system, the slope of each ≈ link."""
    searched_widely: bool = False
    outlier: Sample | None = None
    """What the wider search found against a claim that is not an analytic identity."""
    failure: tuple[Sample, Outcome] | None = None
    """The smallest counterexample."""
    suggestions: tuple[str, ...] = ()

    @property
    def proved(self) -> bool:
        return self.proof is not None and self.proof.proved


def conclude(
    equation: Equation, tally: Tally, evidence: Evidence, totals: Totals, options: RunOptions
) -> Result:
    approximations = _approximations(equation, tally, evidence)
    common: dict[str, Any] = {
        "number": equation.number,
        "label": equation.label,
        "equation": equation,
        "samples": tally.counts[Status.HOLDS] + tally.counts[Status.FAILS],
        "set_aside": dict(sorted(tally.set_aside.items())),
        "proof": evidence.proof,
        "step": evidence.step,
        "approximations": approximations,
        "notes": (equation.note,) if equation.note else (),
    }
    if evidence.failure:
        sample, outcome = evidence.failure
        residual = outcome.residual
        return Result(
            verdict=Verdict.REFUTED,
            reason=f"the sides differ by {residual} of the largest term, at doubled precision too",
            residual=residual,
            counterexample=Counterexample(sample, **outcome.witness),
            suggestions=evidence.suggestions,
            **common | {"notes": common["notes"] + _range_notes(equation)},
        )
    doubt = _doubt(tally, totals, options)
    if not (doubt or options.given or evidence.proved or _defines_without_numerics(equation)):
        doubt = _beyond_the_samples(equation, tally)
    if equation.role is Role.DEFINITION and (not doubt or _defines_without_numerics(equation)):
        verdict, reason = Verdict.DEFINED, doubt and f"not checked against the numerics: {doubt}"
    elif doubt:
        verdict, reason = Verdict.INCONCLUSIVE, doubt
    elif equation.role is Role.APPROXIMATION:
        verdict, reason = _approximation_verdict(approximations, evidence.step)
    else:
        verdict, reason = _claim_verdict(evidence)
    conditions = sorted(tally.conditions)
    if options.given and tally.vacuous and tally.vacuous == tally.counts[Status.HOLDS]:
        conditions.append("neither side of the equivalence holds on this system")
    if evidence.searched_widely:
        conditions.append(f"as far as {DRAWS} more systems show; it can still fail elsewhere")
    return Result(
        verdict=verdict,
        reason=reason,
        residual=tally.residual,
        conditions=tuple(conditions),
        mutants=evidence.mutants,
        **common,
    )


def _defines_without_numerics(equation: Equation) -> bool:
    """A definition of the paper or of a new symbol, not a draft's meaning for one of ours."""
    return equation.role is Role.DEFINITION and (
        equation == EQUATIONS.get(equation.number)
        or all(isinstance(x, Link) and x.left == x.right for x, _ in exact_parts(equation))
    )


def _doubt(tally: Tally, totals: Totals, options: RunOptions) -> str | None:
    """Why the samples do not show that the equation holds, though none refutes it."""
    if not totals.usable:
        return totals.reason or f"no usable sample: {causes(totals.set_aside)}"
    if Status.UNDECIDED in tally.first:
        slot, outcome = tally.first[Status.UNDECIDED]
        return f"{outcome.reason} (sample {slot})"
    if Status.SET_ASIDE in tally.first:
        why = tally.first[Status.SET_ASIDE][1].reason
        if not tally.counts[Status.HOLDS]:
            return f"it has a value on no sample: {why}"
        if not (tally.general or options.given):
            return f"it has no value on any sample with three sites and three states: {why}"
    if tally.vacuous == tally.counts[Status.HOLDS] and not options.given:
        return "neither side of the equivalence holds on any sample, so it was not put to the test"
    return None


def _beyond_the_samples(equation: Equation, tally: Tally) -> str | None:
    """A claim about an ensemble must meet one with more states than the claim names."""
    named = [x.number for x in equation.walk() if isinstance(x, Level)]
    highest = max([0, *named, *(x.lowest for x in equation.walk() if isinstance(x, Index))])
    uses_weights = any({"xi", "zeta"} & dependencies(x) for x in equation.statements)
    if not uses_weights or highest + 1 < tally.widest:
        return None
    return (
        f"it names state {highest}, and no sample gave weight to a higher one; "
        "use more --samples, or --system with more weights"
    )


def _range_notes(equation: Equation) -> tuple[str, ...]:
    sums = (x for x in equation.walk() if isinstance(x, IndexSum) and not ends_with_the_ensemble(x))
    return tuple(
        f"{to_text(x)} runs over all states, not the ensemble's" for x in dict.fromkeys(sums)
    )


def _claim_verdict(evidence: Evidence) -> tuple[Verdict, str | None]:
    proof = evidence.proof
    if evidence.proved:
        return Verdict.PROVED, None
    if evidence.mutants and not any(mutant.caught for mutant in evidence.mutants):
        return Verdict.INCONCLUSIVE, "it holds on every sample, but so does each of its mutants"
    return Verdict.VERIFIED, f"not proved: {proof.reason}" if proof else None


def _approximations(
    equation: Equation, tally: Tally, evidence: Evidence
) -> tuple[Approximation, ...]:
    found = []
    for place, (link, _) in enumerate(approximate_links(equation)):
        per_system = (evidence.slopes[slot][place] for slot in sorted(evidence.slopes))
        slopes = tuple(slope for slope in per_system if slope is not None)
        sizes = tally.errors[place]
        typical, worst = (
            f"{x:.2g}" if sizes.measured else None for x in (sizes.typical, sizes.worst)
        )
        order = round(min(slopes)) if slopes else None
        found.append(Approximation(to_text(chain(*link)), order, slopes, typical, worst))
    return tuple(found)


def _approximation_verdict(
    links: tuple[Approximation, ...], step: Step | None
) -> tuple[Verdict, str | None]:
    if step and step.required and not step.follows:
        return Verdict.INCONCLUSIVE, f"it does not follow from its premises: {step.reason}"
    if any(link.worst_error is None for link in links):
        return Verdict.INCONCLUSIVE, "its error has a value on no sample"
    if all(link.worst_error == "0" for link in links):
        return Verdict.APPROXIMATE, "its error vanishes on every sample"
    if all(link.order is None for link in links):
        return Verdict.APPROXIMATE, "its error follows no whole power of the interaction"
    return Verdict.APPROXIMATE, None
