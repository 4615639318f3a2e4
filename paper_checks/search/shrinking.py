"""The smallest counterexample that Hypothesis can shrink to."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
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
            with _without_our_constants():
                failure = _Failure(claim, digits)
                smallest = find(strategy, failure, settings=search, random=Random(seed))
        except NoSuchExample:
            continue
        is_smaller = (smallest.system.sites, smallest.states) <= (found.system.sites, found.states)
        if is_smaller and fails(claim, smallest, digits):
            return smallest
    return found


@contextmanager
def _without_our_constants() -> Iterator[None]:
    """Run from a checkout, Hypothesis would parse every module of ours for numbers to draw.

    That takes longer than the search, and no setting turns it off. So it is told that no module is
    local, as when we are installed. A release that lacks this function only costs that time.
    """
    names = getattr(sys.modules.get("hypothesis.internal.conjecture.providers"), "__dict__", {})
    if (is_local := names.get("is_local_module_file")) is None:
        yield
        return
    names["is_local_module_file"] = lambda path: False
    try:
        yield
    finally:
        names["is_local_module_file"] = is_local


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
