"""What a search tries to bring about, for each part of a claim that is no analytic identity.

An identity between analytic functions fails almost everywhere if it fails at all, so generic
samples settle it. An inequality, a minimum, an equivalence, an absolute value or a root may fail
in one corner only.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from derivations.notation import Equation, Equivalence, Expression, Kind
from derivations.notation.algebra import Absolute, Power
from derivations.notation.analysis import Function
from derivations.notation.calculus import Extremum
from derivations.notation.expression import Number
from derivations.notation.node import Node
from derivations.notation.statements import INEQUALITIES, Link
from paper_checks.evaluate import Evaluator
from paper_checks.evaluate.analysis import expanded_terms
from paper_checks.evaluate.environment import Environment
from paper_checks.evaluate.precision import norm
from paper_checks.judging.instances import instances
from paper_checks.judging.measures import exact_parts
from paper_checks.judging.residuals import compare, largest_term

_ZERO = Number(0)
_TIGHT = 1e-12
_BRANCHED = ("arcsin", "arccos", "arctan")  # arcsin(sin x) = x holds on one branch only


@dataclass(frozen=True)
class Aim:
    """A point at which every link of `holds` does, and one of `fails` does not."""

    fails: tuple[Link, ...]
    holds: tuple[Link, ...] = ()
    refutes: bool = True
    """Whether such a point refutes the claim, or is only a good place to test it."""
    moves: frozenset[str] | None = None
    """The only variables that are to move, if not all."""

    @property
    def nodes(self) -> list[Expression]:
        return [side for link in (*self.fails, *self.holds) for side in (link.left, link.right)]

    @property
    def is_strict(self) -> bool:
        return any(link.sign in "<>" for link in self.fails)

    @property
    def equalities(self) -> list[Link]:
        """What must hold exactly, and so takes a root rather than a region."""
        return [link for link in self.holds if link.sign == "="]

    def margins(self, value: Evaluator, env: Environment) -> tuple[float, float]:
        """How far the point is from the aim, negative once it is reached, and the scale of that.

        The equalities that must hold are left to the root finder.
        """
        found = [max((failure(value, x, env, bool(self.holds)) for x in self.fails), key=_share)]
        held = (failure(value, x, env, True) for x in self.holds if x.sign != "=")
        found += [(-excess, scale) for excess, scale in held]
        excess, scale = min(found, key=_share)
        return -excess, scale

    def closest(self, value: Evaluator) -> tuple[float, float]:
        """The margin of the instance of the free indices that is closest to the aim."""
        found = [self.margins(value, env) for env in instances(value, self.nodes)]
        if not self.is_strict:  # E_ν ≥ E_0 is tight for ν = 0, which says nothing of the others
            found = [x for x in found if abs(_share(x)) > _TIGHT] or found
        return min(found, key=_share, default=(1.0, 1.0))


def _share(found: tuple[float, float]) -> float:
    return found[0] / (found[1] or 1)


def failure(
    value: Evaluator, link: Link, env: Environment, any_potential: bool
) -> tuple[float, float]:
    """By how much a link fails, negative if an inequality has room; and its largest term."""
    found = compare(value, link, env, any_potential=any_potential, past_zero=link.sign in "≤≥")
    terms = expanded_terms(link.left) + expanded_terms(link.right)
    scale = max(found.scale, largest_term(value, terms, [env]) if terms[2:] else 0)
    return float(found.relaxed if link.sign in INEQUALITIES else norm(found.relaxed)), float(scale)


def differences(value: Evaluator, links: Sequence[Link], env: Environment) -> Any:
    """Every number that vanishes where these equalities hold."""
    found = (compare(value, link, env, any_potential=True).relaxed for link in links)
    return np.concatenate([np.ravel(x) for x in found])


def aims(claim: Equation) -> list[Aim]:
    found: list[Aim] = []
    for part, _ in exact_parts(claim):
        if isinstance(part, Equivalence):
            left, right = (side.links for side in part.sides)
            found += [Aim(left, right), Aim(right, left)]
            continue
        inner = [x for side in (part.left, part.right) for x in side.walk()]
        kinks = [aim for node in inner for aim in _past_a_kink(node)]
        extrema = [x for x in inner if isinstance(x, Extremum)]
        has_branches = any(isinstance(x, Function) and x.name in _BRANCHED for x in inner)
        extrema = [x for x in extrema if x.variable.kind is not Kind.SCALAR]  # those are scanned
        if not extrema and (kinks or has_branches or part.sign in INEQUALITIES):
            found.append(Aim((part,)))
        found += [*_bounds(part), *kinks, *map(lower_start, extrema)]
    return list(dict.fromkeys(found))


def _past_a_kink(node: Node) -> Iterator[Aim]:
    """Either sign of what stands in an absolute value or squared under a root; of a - b in max."""
    bodies = [node.body] if isinstance(node, Absolute) else []
    if isinstance(node, Function) and node.name in ("min", "max"):
        first, second = node.arguments
        bodies = [first - second]
    if isinstance(node, Power) and node.exponent.denominator > 1:
        squares = (x for x in node.base.walk() if isinstance(x, Power))
        bodies = [node.base, *(x.base for x in squares)]
    for body in bodies:
        yield from (Aim((Link(body, sign, _ZERO),), refutes=False) for sign in "≤≥")


def _bounds(link: Link) -> Iterator[Aim]:
    """min f = c, or min f ≥ c, says that f ≥ c everywhere."""
    for node, other, signs in ((link.left, link.right, "≥>"), (link.right, link.left, "≤<")):
        if isinstance(node, Extremum) and not isinstance(other, Extremum):
            is_lower = node.is_lower
            if link.sign == "=" or (link.sign in signs) == is_lower:
                yield Aim((Link(node.body, "≥" if is_lower else "≤", other),))


def lower_start(node: Extremum) -> Aim:
    """The best point of a min or max on a fixed system, from which the evaluator then starts."""
    link = Link(node.body, "≥" if node.is_lower else "≤", _ZERO)
    return Aim((link,), refutes=False, moves=frozenset({node.variable.name}))
