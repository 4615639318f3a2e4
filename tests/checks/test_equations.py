"""The paper under pytest: one property-based test for each equation."""

from functools import lru_cache

import pytest
from hypothesis import assume, given, seed, settings

from derivations.equations import EQUATIONS
from derivations.notation import Role, Setting
from numerics.errors import Unsolved
from paper_checks.evaluate import Workspace
from paper_checks.judging.judge import Status, judge
from paper_checks.judging.mutants import mutants
from paper_checks.search.mutation import SmallSamples
from paper_checks.strategies import abstract_systems, lattices, samples

DIGITS = 50
SYSTEMS = lattices(sites=3, min_dimension=4) | abstract_systems(sites=3, min_dimension=3)
SMALL = SmallSamples(seed=0, setting=Setting())


@lru_cache(maxsize=16)
def usable(sample):
    """The one seed gives every equation the same samples, so they share the solved points."""
    workspace = Workspace(sample)
    try:
        workspace.require_assumptions(DIGITS)
    except Unsolved:
        return None
    return workspace


@pytest.mark.parametrize("number", EQUATIONS)
@seed(2)
@settings(max_examples=4, derandomize=False)
@given(sample=samples(SYSTEMS, states=3))
def test_equation(number, sample):
    workspace = usable(sample)
    assume(workspace)
    outcome = judge(EQUATIONS[number], workspace, DIGITS, conditions=False)
    assume(outcome.status is not Status.SET_ASIDE)
    assert outcome.status is Status.HOLDS, outcome
    assert outcome.residual is None or float(outcome.residual) < 10**-DIGITS


@pytest.mark.parametrize("number", [x.number for x in EQUATIONS.values() if x.role is Role.CLAIM])
def test_its_check_can_fail(number):
    claim = EQUATIONS[number]
    outcomes = (SMALL.test(x.equation, 20, passes=1, known=claim) for x in mutants(claim)[::-1])
    assert any(outcome.status is Status.FAILS for outcome in outcomes)
