"""How good an approximation is: its error, and its order as the interaction goes to zero."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from math import log10

from derivations.notation import Equation
from derivations.notation.statements import APPROXIMATELY, Chain, Link
from numerics.errors import Unsolved
from paper_checks.evaluate import Undecided, Workspace
from paper_checks.evaluate.precision import power_of_ten
from paper_checks.judging.instances import instances
from paper_checks.judging.residuals import residual
from paper_checks.samples import Sample

COUPLINGS = (Fraction(1, 10**4), Fraction(1, 10**5), Fraction(1, 10**6))
_DIGITS = (22, 60, 160)
"""An error of order k is 10^-6k at the smallest coupling, so a high order takes more digits."""
_SLACK = 0.15  # how far a slope may lie from a whole number


def approximate_links(equation: Equation) -> list[tuple[Link, Chain]]:
    chains = [statement for statement in equation.statements if isinstance(statement, Chain)]
    return [(link, x) for x in chains for link in x.links if link.sign == APPROXIMATELY]


def errors(equation: Equation, workspace: Workspace, digits: int) -> list[float | None]:
    """The largest absolute error of each ≈ link: 0 if it is noise, None if it has no value."""
    found: list[float | None] = []
    for link, statement in approximate_links(equation):
        try:
            with workspace.evaluator(digits, (statement,)) as value:
                measured = residual(value, link, instances(value, (link.left, link.right)))
                error = (
                    float(measured.difference)
                    if measured.difference > power_of_ten(-digits)
                    else 0.0
                )
                found.append(None if measured.gap else error)
        except (Unsolved, Undecided):
            found.append(None)
    return found


def slopes(equations: Sequence[Equation], sample: Sample) -> list[list[float | None]]:
    """For each ≈ link of each equation, the power of the coupling in its error on one system.

    None unless neighbouring pairs of couplings give the same whole number.
    """
    scaled = [Workspace(replace(sample, system=sample.system.scaled(c))) for c in COUPLINGS]
    full = Workspace(sample)
    return [[_slope(series) for series in _resolved_errors(x, scaled, full)] for x in equations]


def _resolved_errors(
    equation: Equation, scaled: Sequence[Workspace], full: Workspace
) -> list[tuple[float | None, ...]]:
    """For each link, its errors at the small couplings, with digits enough to see them."""
    for digits in _DIGITS:
        series = list(zip(*(errors(equation, x, digits) for x in scaled), strict=True))
        unseen = [place for place, found in enumerate(series) if 0.0 in found]
        if not unseen or not any(errors(equation, full, digits)[place] for place in unseen):
            break
    return series


def _slope(series: Sequence[float | None]) -> float | None:
    points = [(log10(c), log10(e)) for c, e in zip(COUPLINGS, series, strict=True) if e]
    found = [(b[1] - a[1]) / (b[0] - a[0]) for a, b in pairwise(points)]
    if len(points) < len(COUPLINGS) or any(abs(x - round(found[-1])) > _SLACK for x in found):
        return None
    return round(found[-1], 3) + 0.0
