"""The smallest counterexample that Hypothesis can shrink to."""

from random import Random

from derivations.notation import Equation
from paper_checks.evaluate import Workspace
from paper_checks.evaluate.precision import MIN_DIGITS
from paper_checks.judging.judge import Status, judge_within_assumptions
from paper_checks.samples import Sample

_SIZES = ((2, 2), (2, 3), (3, 2), (3, 3), (3, 4), (4, 2), (4, 3))  # sites, states
_BUDGET = 40  # evaluations at each size


def shrink(claim: Equation, found: Sample, seed: int, digits: int) -> Sample:
    """A lattice no larger than `found` on which the claim fails too, or else `found`."""
    # Imported only now, since most runs refute nothing.
    from hypothesis import HealthCheck, Phase, find, settings
    from hypothesis.errors import NoSuchExample

    from paper_checks.search.strategies import of_size

    search = settings(
        max_examples=6,
        database=None,
        deadline=None,
        phases=(Phase.generate, Phase.shrink),
        suppress_health_check=list(HealthCheck),
    )
    for sites, states in _SIZES:
        if (sites, states) > (found.system.sites, found.states):
            break
        strategy = of_size(sites, states, claim.setting)
        try:
            smallest = find(strategy, _Failure(claim, digits), settings=search, random=Random(seed))
        except NoSuchExample:
            continue
        is_smaller = (smallest.system.sites, smallest.states) <= (found.system.sites, found.states)
        if is_smaller and fails(claim, smallest, digits):
            return smallest
    return found


class _Failure:
    """Whether the claim fails on a sample. Past the budget no new sample does."""

    __name__ = "fails"

    def __init__(self, claim: Equation, digits: int) -> None:
        self.claim, self.digits = claim, digits
        self.seen: dict[Sample, bool] = {}

    def __call__(self, sample: Sample) -> bool:
        if sample not in self.seen and len(self.seen) < _BUDGET:
            self.seen[sample] = fails(self.claim, sample, min(self.digits, MIN_DIGITS))
        return self.seen.get(sample, False)


def fails(claim: Equation, sample: Sample, digits: int) -> bool:
    """Whether the sample refutes the claim."""
    return judge_within_assumptions(claim, Workspace(sample), digits).status is Status.FAILS
