"""A wider search for inequalities, which can hold on most systems and still be false.

An identity between analytic functions fails almost everywhere if it fails at all, so a few
generic samples settle it. An inequality has no such property.
"""

from dataclasses import replace
from fractions import Fraction

from hypothesis import strategies as st

from derivations.notation import Equation, chain, equation
from derivations.notation.statements import INEQUALITIES, Link
from numerics.systems import ElectronSystem
from paper_checks.judge import exact_parts
from paper_checks.samples import Sample
from paper_checks.sampling import draw
from paper_checks.shrinking import fails
from paper_checks.strategies import lattices, samples

DRAWS = 120
_FACTORS = st.sampled_from([Fraction(1), Fraction(1), Fraction(1, 10), Fraction(5)])
_UNITS = st.sampled_from([Fraction(1), Fraction(1), Fraction(1, 10**4), Fraction(10**4)])


def inequalities(claim: Equation) -> list[Link]:
    return [x for x, _ in exact_parts(claim) if isinstance(x, Link) and x.sign in INEQUALITIES]


@st.composite
def _extreme_lattices(draw: st.DrawFn) -> ElectronSystem:
    """Lattices with 1-6 electrons, far from the usual ratios of t, U and v, in any unit."""
    sites = draw(st.integers(2, 4))
    electrons = draw(st.integers(1, min(6, 2 * sites - 1)))
    system, unit = draw(lattices(sites=sites, electrons=electrons)), draw(_UNITS)
    tilt = unit * draw(_FACTORS)
    return replace(
        system.scaled(unit * draw(_FACTORS)),
        kinetic=tuple(tuple(unit * t for t in row) for row in system.kinetic),
        potential=tuple(tilt * v for v in system.potential),
    )


def search(claims: list[Equation], seed: int, digits: int) -> list[Sample | None]:
    """For each claim, a sample that breaks one of its inequalities, if one is found."""
    drawn = [draw(samples(_extreme_lattices()), f"{seed}/wide/{k}") for k in range(DRAWS)]
    bounds = (equation("", "", *(chain(*link) for link in inequalities(x))) for x in claims)
    return [next((x for x in drawn if fails(bound, x, digits)), None) for bound in bounds]
