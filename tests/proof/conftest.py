from functools import cache

import pytest

from derivations.notation import equation
from derivations.proof import prove
from paper_checks.judging.judge import Status, judge
from paper_checks.search.sampling import usable_sample

_SLOTS = (0, 22, 2, 6)


@cache
def _workspace(setting, slot):
    return usable_sample(0, slot, 20, setting)[0]


class Judges:
    """Holds the prover against the evaluator, on a few samples."""

    def __init__(self):
        self.workspaces = [usable_sample(0, slot, 20)[0] for slot in (12, 0, 6, 2)]

    def statuses(self, claim):
        """What the evaluator says on samples of the claim's setting, the smallest first."""
        found = (_workspace(claim.setting, slot) for slot in _SLOTS)
        return (judge(claim, x, 20, conditions=False).status for x in found)

    def first_decision(self, claim):
        return next((x for x in self.statuses(claim) if x in (Status.HOLDS, Status.FAILS)), None)

    def fails_somewhere(self, claim):
        return Status.FAILS in self.statuses(claim)

    def proved(self, statement):
        """The proof of a statement, which must also hold on a sample."""
        claim = equation("", "", statement)
        proof = prove(claim)
        assert proof.proved, (proof.reason, proof.remainder)
        assert judge(claim, self.workspaces[0], 20, conditions=False).status is Status.HOLDS
        return proof

    def not_proved(self, statement):
        proof = prove(equation("", "", statement))
        assert not proof.proved
        assert "restates" not in proof.reason

    def refuted(self, statement):
        """A statement is not proved, and fails on some sample."""
        self.not_proved(statement)
        claim = equation("", "", statement)
        outcomes = (judge(claim, x, 20, conditions=False) for x in self.workspaces)
        assert any(outcome.status is Status.FAILS for outcome in outcomes)


@pytest.fixture(scope="session")
def judges():
    return Judges()
