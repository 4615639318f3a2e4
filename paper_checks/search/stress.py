"""A wider search against claims that can hold on most systems and still be false.

An identity between analytic functions fails almost everywhere if it fails at all, so a few
generic samples settle it. An inequality, an equivalence, an absolute value or a root does not.
"""

from dataclasses import replace
from fractions import Fraction

from hypothesis import strategies as st

from derivations.notation import Equation, Equivalence
from derivations.notation.algebra import Absolute, Power
from derivations.notation.statements import INEQUALITIES, Relation
from numerics.systems import ElectronSystem
from paper_checks.samples import Sample
from paper_checks.search.sampling import draw
from paper_checks.search.shrinking import fails
from paper_checks.strategies import lattices, samples

DRAWS = 120
_FACTORS = st.sampled_from([Fraction(1), Fraction(1), Fraction(1, 10), Fraction(5)])
_UNITS = st.sampled_from([Fraction(1), Fraction(1), Fraction(1, 10**4), Fraction(10**4)])


def needs_search(claim: Equation) -> bool:
    return any(
        isinstance(x, Equivalence | Absolute)
        or (isinstance(x, Relation) and x.sign in INEQUALITIES)
        or (isinstance(x, Power) and x.args[1].q > 1)
        for x in claim.walk()
    )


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
    """For each claim, a sample that refutes it, if one is found."""
    strategies = (
        samples(_extreme_lattices(), states=2 + k % 7, pattern=None if k % 4 else "all equal")
        for k in range(DRAWS)
    )
    drawn = [draw(strategy, f"{seed}/wide/{k}") for k, strategy in enumerate(strategies)]
    return [next((x for x in drawn if fails(claim, x, digits)), None) for claim in claims]
