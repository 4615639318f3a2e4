"""From the evidence on one equation to its verdict."""

from dataclasses import dataclass, field, replace
from typing import Any

from derivations.equations import EQUATIONS
from derivations.latex import to_text
from derivations.notation import Equation, Role, chain, variables
from derivations.notation.algebra import IndexSum
from derivations.notation.calculus import Extremum
from derivations.notation.conditions import ONE_INVERSE, ONE_ZERO, ZERO_MEAN
from derivations.notation.ranges import ends_with_the_ensemble
from derivations.notation.statements import Link
from derivations.proof import Proof
from derivations.proof.axioms import PAIR_POTENTIAL
from derivations.steps import Step
from numerics.systems import ElectronSystem
from paper_checks.campaign.options import RunOptions
from paper_checks.campaign.records import Tally, Totals
from paper_checks.evaluate.environment import is_over_states
from paper_checks.evaluate.errors import Inadmissible, NoOrbital, NotReal, NotWhole
from paper_checks.judging.approximations import approximate_links
from paper_checks.judging.conventions import AS_IN_THE_PAPER, IN_PLAIN_WORDS
from paper_checks.judging.judge import Outcome, Status
from paper_checks.judging.measures import exact_parts
from paper_checks.results import Approximation, Counterexample, MutantResult, Result, Verdict
from paper_checks.samples import Sample
from paper_checks.search.falsification import Finding
from paper_checks.wording import causes

_SEARCHED = "as far as a search against it shows; it can still fail elsewhere"
_LOCAL = "with a min or max that is a local one; the search found none beyond it"
_WHERE = {
    Inadmissible.status: "where the weights that it names are in order",
    NotReal.status: "where its roots are real",
    NoOrbital.status: "for systems that have the orbitals it names",
    NotWhole.status: "for systems whose orbital numbers and limits are whole, as N/2 is for even N",
}
"""The causes of setting a sample aside that narrow what was checked."""
_ELECTRONS, _ABSTRACT = "electrons on lattices and grids", "and abstract Hilbert spaces"
_ONLY_ELECTRONS = "it is a fact about electrons: it fails in an abstract Hilbert space"


@dataclass
class Evidence:
    """What is known of an equation besides its outcomes on the samples."""

    proof: Proof | None = None
    step: Step | None = None
    mutants: tuple[MutantResult, ...] = ()
    slopes: dict[int, list[float | None]] = field(default_factory=dict)
    """For each system, the slope of each ≈ link."""
    finding: Finding | None = None
    """What the search against a claim that is not proved found."""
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
        "proof": _within_its_scope(evidence),
        "step": evidence.step,
        "approximations": approximations,
        "notes": (equation.note,) if equation.note else (),
    }
    if evidence.failure:
        sample, outcome = evidence.failure
        residual = outcome.residual
        gap = f"differ by {residual} of the largest term"
        if outcome.witness["left"] == outcome.witness["right"]:
            gap = "are equal"  # which a strict inequality denies
        return Result(
            verdict=Verdict.REFUTED,
            reason=f"the sides {gap}, at doubled precision too",
            residual=residual,
            counterexample=Counterexample(sample, **outcome.witness),
            suggestions=evidence.suggestions,
            **common | {"notes": common["notes"] + _range_notes(equation) + outcome.conditions},
        )
    doubt = _doubt(tally, totals, options)
    if evidence.finding and evidence.finding.doubt and totals.usable:
        doubt = evidence.finding.doubt
    if equation.role is Role.DEFINITION and (not doubt or _defines_without_numerics(equation)):
        verdict, reason = Verdict.DEFINED, doubt and f"not checked against the numerics: {doubt}"
    elif doubt:
        verdict, reason = Verdict.INCONCLUSIVE, doubt
    elif equation.role is Role.APPROXIMATION:
        verdict, reason = _approximation_verdict(approximations, evidence.step)
    else:
        verdict, reason = _claim_verdict(evidence)
    scope = None
    if verdict in (Verdict.PROVED, Verdict.VERIFIED) and not options.given:
        is_wider = tally.abstract and not tally.beyond_electrons
        scope = f"{_ELECTRONS}, {_ABSTRACT}" if is_wider else _ELECTRONS
        scope = "the Hubbard dimer alone" if equation.setting.dimer else scope
        if tally.beyond_electrons:
            common["notes"] += (_ONLY_ELECTRONS,)
    return Result(
        verdict=verdict,
        reason=reason,
        residual=tally.residual,
        conditions=_conditions(equation, tally, evidence, options),
        scope=scope,
        mutants=evidence.mutants,
        **common,
    )


def _within_its_scope(evidence: Evidence) -> Proof | None:
    """The proof, unless it takes W for a pair potential and a molecule refutes the claim."""
    proof, system = evidence.proof, evidence.failure[0].system if evidence.failure else None
    is_a_molecule = isinstance(system, ElectronSystem) and bool(system.eri)
    if is_a_molecule and proof and proof.proved and PAIR_POTENTIAL in proof.axioms:
        return replace(proof, proved=False, reason="its proof holds on lattices and grids alone")
    return proof


def _conditions(
    equation: Equation, tally: Tally, evidence: Evidence, options: RunOptions
) -> tuple[str, ...]:
    found = set(tally.conditions)
    if evidence.proof and evidence.proved:
        found |= {ONE_INVERSE, ONE_ZERO, ZERO_MEAN}.intersection(evidence.proof.conditions)
    found |= {_WHERE[cause] for cause in _WHERE.keys() & tally.set_aside.keys()}
    entry = EQUATIONS.get(equation.number)
    if AS_IN_THE_PAPER in found and not (entry and entry.statements == equation.statements):
        found = found - {AS_IN_THE_PAPER} | {IN_PLAIN_WORDS}
    conditions = sorted(found)
    if options.given and tally.vacuous and tally.vacuous == tally.counts[Status.HOLDS]:
        conditions.append("neither side of the equivalence holds on this system")
    if not evidence.finding or evidence.finding.doubt:  # a search in doubt vouches for nothing
        return tuple(conditions)
    if any(isinstance(x, Extremum) and not is_over_states(x) for x in equation.walk()):
        conditions.append(_LOCAL)
    elif evidence.finding.points:
        conditions.append(_SEARCHED)
    return tuple(conditions)


def _is_posited_by_the_paper(equation: Equation) -> bool:
    """Whether the paper has all its exact links within one definition or approximation."""
    posits = (x for x in EQUATIONS.values() if x.role is not Role.CLAIM)
    links = {part for part, _ in exact_parts(equation)}
    return any(links <= {part for part, _ in exact_parts(x)} for x in posits)


def needs_scrutiny(equation: Equation, evidence: Evidence) -> bool:
    """Whether its verdict rests on samples: it claims something exact, and has no proof."""
    is_settled = equation.role is not Role.CLAIM and _is_posited_by_the_paper(equation)
    claims = (x for x, _ in exact_parts(equation) if not isinstance(x, Link) or x.left != x.right)
    return not (evidence.proved or is_settled) and any(claims)


def _defines_without_numerics(equation: Equation) -> bool:
    """A definition of the paper or of a new symbol, not a draft's meaning for one of ours."""
    return equation.role is Role.DEFINITION and (
        _is_posited_by_the_paper(equation)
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
        if NotReal.status in tally.set_aside and not (tally.generic or options.given):
            return "a root is not real, except on samples with a symmetry or special weights"
        if not (tally.general or options.given or options.setting.dimer):
            return f"it has no value on any sample with three sites and three states: {why}"
    if tally.counts[Status.HOLDS] == tally.abstract:
        return "it has a value on no system of electrons"
    if tally.vacuous == tally.counts[Status.HOLDS] and not options.given:
        return "neither side of the equivalence holds on any sample, so it was not put to the test"
    return None


def _range_notes(equation: Equation) -> tuple[str, ...]:
    sides = (x for link, _ in exact_parts(equation) if isinstance(link, Link) for x in link[::2])
    sums = (x for side in sides for x in side.walk() if isinstance(x, IndexSum))
    sums = (x for x in sums if not ends_with_the_ensemble(x) and not _is_bounded(x))
    return tuple(
        f"{to_text(x)} runs over all states, not the ensemble's" for x in dict.fromkeys(sums)
    )


def _is_bounded(total: IndexSum) -> bool:
    return any(isinstance(x, variables.Step) and x.lower == total.index for x in total.walk())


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
