"""What one sample says about each equation, as plain JSON, and the totals over all samples.

Every total is independent of the order in which the samples arrive.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from math import log10
from typing import Any

from derivations.notation import Equation
from numerics.errors import Unsolved
from numerics.readers import system_from_toml, system_to_toml
from paper_checks.campaign.options import RunOptions
from paper_checks.evaluate import Workspace
from paper_checks.evaluate.orbitals import needs_electrons
from paper_checks.judging.approximations import errors
from paper_checks.judging.judge import Outcome, Status, judge, judge_within_assumptions, largest
from paper_checks.samples import Sample
from paper_checks.search.sampling import STRATA, is_generic, stand_in

Record = dict[str, Any]

_IN_DEPTH = 7  # these first samples also find the conditions and the approximations' errors


def record(claims: Mapping[str, Equation], options: RunOptions, slot: int) -> Record:
    """Judge the claims on the sample of one slot."""
    workspace, set_aside, reason = options.workspace(slot)
    found: Record = {"sample": slot, "set_aside": dict(set_aside), "reason": reason}
    if options.setting.words:
        found["setting"] = ",".join(options.setting.words)
    if workspace is None:
        return found | {"outcomes": None}
    if not (options.given or workspace.sample.has_electrons):
        others = {k: x for k, x in claims.items() if any(map(needs_electrons, x.statements))}
        if others and (lattice := stand_in(options.seed, slot, options.digits)):
            found["stand_in"] = _judged(others, lattice, options, {"sample": slot})
            claims = {k: x for k, x in claims.items() if k not in others}
    return _judged(claims, workspace, options, found)


def _judged(
    claims: Mapping[str, Equation], workspace: Workspace, options: RunOptions, found: Record
) -> Record:
    slot = found["sample"]
    outcomes, test = {}, judge_within_assumptions if options.given else judge
    for name, claim in claims.items():
        outcome = vars(test(claim, workspace, options.digits, conditions=slot < _IN_DEPTH)).copy()
        outcome["errors"] = errors(claim, workspace, options.digits) if slot < _IN_DEPTH else []
        outcomes[name] = {key: value for key, value in outcome.items() if value}
    if options.given and all(x["status"] is Status.SET_ASIDE for x in outcomes.values()):
        try:
            workspace.require_assumptions(options.digits)
        except Unsolved as error:
            return found | {"set_aside": {error.status: 1}, "reason": str(error), "outcomes": None}
    sample = workspace.sample
    return found | {
        "system": None if options.given else system_to_toml(sample.system),
        "weights": sample.weights_text,
        "seed": sample.seed,
        "general": sample.is_general,
        "weighted_states": sample.weighted_states,
        "outcomes": outcomes,
    }


def random_sample(found: Record) -> Sample | None:
    """The sample as the record gives it, since another release may draw another for its slot.

    None for a run on the user's system, which the record does not repeat.
    """
    if found.get("system") is None:
        return None
    system = system_from_toml(found["system"], f"sample {found['sample']}")
    return Sample.of(system, found["weights"], int(found["seed"]))


@dataclass
class ErrorTally:
    """The errors of one ≈ link."""

    measured: int = 0
    nonzero: int = 0
    microlog_sum: int = 0  # whole numbers, so that the sum does not depend on the order
    worst: float = 0.0

    def add(self, error: float) -> None:
        self.measured += 1
        if error:
            self.nonzero += 1
            self.microlog_sum += round(log10(error) * 1e6)
            self.worst = max(self.worst, error)

    @property
    def typical(self) -> float:
        return 10 ** (self.microlog_sum / 1e6 / self.nonzero) if self.nonzero else 0.0


@dataclass
class Tally:
    """The outcomes of one equation."""

    counts: Counter[Status] = field(default_factory=Counter)
    first: dict[Status, tuple[int, Outcome]] = field(default_factory=dict)
    """The lowest slot with each status."""
    failing: Sample | None = None
    """The random sample of the lowest slot that fails."""
    general: int = 0
    generic: int = 0
    """The systems of electrons, with no symmetry or special weights, on which it holds."""
    abstract: int = 0
    """The abstract systems on which it holds."""
    beyond_electrons: tuple[int, Sample] | None = None
    """The first abstract system on which it fails. A claim is about electrons, so that only
    narrows its scope."""
    vacuous: int = 0
    residual: str | None = None
    conditions: set[str] = field(default_factory=set)
    set_aside: Counter[str] = field(default_factory=Counter)
    errors: defaultdict[int, ErrorTally] = field(default_factory=lambda: defaultdict(ErrorTally))

    def add(self, found: Record, entry: Record, sample: Sample | None) -> None:
        slot = found["sample"]
        fields = {key: value for key, value in entry.items() if key != "errors"}
        outcome = replace(Outcome(**fields), status=Status(entry["status"]))
        is_abstract = sample is not None and not sample.has_electrons
        if sample and is_abstract and outcome.status is not Status.HOLDS:
            earlier = self.beyond_electrons and self.beyond_electrons[0] < slot
            if outcome.status is Status.FAILS and not earlier:
                self.beyond_electrons = slot, sample
            return
        self.counts[outcome.status] += 1
        if outcome.status not in self.first or slot < self.first[outcome.status][0]:
            self.first[outcome.status] = slot, outcome
            if outcome.status is Status.FAILS:
                self.failing = sample
        if outcome.status is Status.HOLDS:
            self.general += found["general"] and not is_abstract
            self.generic += is_generic(slot) and not is_abstract
            self.abstract += is_abstract
            self.vacuous += outcome.vacuous
            self.residual = largest([self.residual, outcome.residual])
            self.conditions.update(outcome.conditions)
        elif outcome.cause:
            self.set_aside[outcome.cause] += 1
        for link, error in enumerate(entry.get("errors", ())):
            if error is not None:
                self.errors[link].add(error)


@dataclass
class Totals:
    """A whole run, in memory that does not grow with the number of samples."""

    equations: defaultdict[str, Tally] = field(default_factory=lambda: defaultdict(Tally))
    usable: int = 0
    set_aside: Counter[str] = field(default_factory=Counter)
    reason: str | None = None
    """Why the user's system is not usable."""
    logged: dict[int, Sample] = field(default_factory=dict)
    """The first samples of a resumed log, on which mutants, orders and repairs are tried."""
    _below: int = 0  # every slot below this one is done
    _done: set[int] = field(default_factory=set)

    def __contains__(self, slot: int) -> bool:
        return slot < self._below or slot in self._done

    def __len__(self) -> int:
        return self._below + len(self._done)

    def restore(self, found: Record) -> None:
        """Add a record of an earlier run."""
        slot = found["sample"]
        if slot < len(STRATA) and slot not in self and (sample := random_sample(found)):
            self.logged[slot] = sample
        self.add(found)

    def add(self, found: Record) -> None:
        slot = found["sample"]
        if slot in self:
            return
        self.set_aside.update(found["set_aside"])
        self.reason = self.reason or found["reason"]
        if found["outcomes"] is not None:
            self.usable += 1
            for part in filter(None, (found, found.get("stand_in"))):
                sample = random_sample(part)
                for name, entry in part["outcomes"].items():
                    self.equations[name].add(part, entry, sample)
        self._done.add(slot)
        while self._below in self._done:
            self._done.remove(self._below)
            self._below += 1
