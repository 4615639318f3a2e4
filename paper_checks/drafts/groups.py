"""The result of a group of sub-equations, from those of its parts."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain
from typing import TypeVar

from derivations.proof import Proof
from paper_checks.judging.judge import largest
from paper_checks.results import Result, Verdict

T = TypeVar("T")

_WORST_FIRST = (
    *(Verdict.REFUTED, Verdict.CONDITIONAL, Verdict.INCONCLUSIVE, Verdict.UNREAD),
    *(Verdict.APPROXIMATE, Verdict.VERIFIED, Verdict.PROVED, Verdict.DEFINED, Verdict.SKIPPED),
)


def group_of(parts: Sequence[Result]) -> Result:
    """The worst part, with the evidence of the others where that adds up."""
    worst = min(parts, key=lambda x: (_WORST_FIRST.index(x.verdict), x.is_outside))
    group = replace(
        worst,
        parts=tuple(parts),
        reason=worst.reason and f"({worst.number}): {worst.reason}",
        mutants=tuple(chain.from_iterable(x.mutants for x in parts)),
        approximations=tuple(chain.from_iterable(x.approximations for x in parts)),
        conditions=_union(x.conditions for x in parts),
        notes=_union(x.notes for x in parts),
        spellings=_union(x.spellings for x in parts),
    )
    if not worst.holds:
        return group
    claims = [x for x in parts if x.holds]
    return replace(
        group,
        samples=min(x.samples for x in claims),
        residual=largest([x.residual for x in parts]),
        scope=_narrowest(x.scope for x in claims),
        proof=_joined([x.proof for x in claims if x.proof], worst.proof),
    )


def _union(lists: Iterable[Iterable[T]]) -> tuple[T, ...]:
    return tuple(dict.fromkeys(chain.from_iterable(lists)))


def _narrowest(scopes: Iterable[str | None]) -> str | None:
    """A wider scope is a narrower one and more."""
    return min(filter(None, scopes), key=len, default=None)


def _joined(proofs: list[Proof], worst: Proof | None) -> Proof | None:
    if not (worst and worst.proved):
        return worst
    return replace(
        worst,
        scope="; ".join(dict.fromkeys(x.scope for x in proofs)),
        axioms=_union(x.axioms for x in proofs),
        conditions=_union(x.conditions for x in proofs),
        steps=_union(x.steps for x in proofs),
    )
