"""All that is tried against a claim that holds on the ordinary samples and is not proved."""

from dataclasses import replace
from itertools import islice

from derivations.notation import Equation, Kind
from derivations.notation.calculus import Extremum
from numerics.errors import Unsolved
from paper_checks.evaluate import Workspace
from paper_checks.evaluate.analysis import (
    is_a_maximum,
    is_self_consistent,
    unfolded,
    uses_kohn_sham_states,
)
from paper_checks.evaluate.precision import MIN_DIGITS
from paper_checks.judging.judge import Status, judge_within_assumptions
from paper_checks.samples import Sample
from paper_checks.search.aims import aims, lower_start
from paper_checks.search.falsification import Finding, best_place, falsify
from paper_checks.search.reach import Reach
from paper_checks.search.sampling import crossings

_CROSSINGS = 2


def scrutinise(claim: Equation, seed: int, digits: int, given: Sample | None = None) -> Finding:
    """Search against it; and unless it is about a `given` system, try samples of its reach."""
    try:
        finding = falsify(claim, wanted := aims(claim), seed, digits, given)
    except Unsolved as error:  # the given system lacks what the claim names
        return Finding(doubt=str(error))
    if given or finding.counterexample:
        return finding
    for sample in islice(
        crossings(seed, claim.setting), _CROSSINGS if _suits_a_crossing(claim) else 0
    ):
        if judge_within_assumptions(claim, Workspace(sample), MIN_DIGITS).status is Status.FAILS:
            return replace(finding, counterexample=sample)
    reach = Reach.of(claim)
    if wanted and not finding.points:
        finding.doubt = "the search against it found no point at which it has a value"
    missed = [reach.beyond] if reach.beyond else []
    for kind in reach.kinds():
        for sample in kind.candidates(seed, claim.setting):
            status = judge_within_assumptions(claim, Workspace(sample), MIN_DIGITS).status
            if status is Status.FAILS:
                return replace(finding, counterexample=sample)
            if status is Status.HOLDS or not kind.demand:
                break
        else:
            missed.append(kind.demand or "")
    if missed and not finding.doubt:
        finding.doubt = f"it could fail only for {missed[0]}, which no sample reaches; use --system"
    if reach.is_loose and not finding.doubt:
        finding.doubt = (
            "nothing was found against it, but a bound with such numbers can fail only in a far "
            "larger system or a narrow range; use --system"
        )
    return finding


def _suits_a_crossing(claim: Equation) -> bool:
    """Whether it is about T_s, v_s or E_Hxc, and needs no Kohn-Sham state."""
    if any(map(uses_kohn_sham_states, claim.statements)):
        return False
    nodes = [x for statement in claim.statements for x in unfolded(statement)]
    return any(map(is_a_maximum, nodes)) and not any(map(is_self_consistent, nodes))


def at_the_best_extrema(claim: Equation, sample: Sample, seed: int) -> Sample:
    """The sample with each min and max started from the best point that a search finds.

    Otherwise a local extremum could refute what is true of the global one.
    """
    for node in claim.walk():
        if isinstance(node, Extremum) and node.variable.kind is not Kind.SCALAR:
            sample = best_place(claim, lower_start(node), seed, sample)
    return sample
