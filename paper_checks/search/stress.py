"""A wider search against claims that can hold on most systems and still be false.

An identity between analytic functions fails almost everywhere if it fails at all, so a few
generic samples settle it. An inequality, an equivalence, an absolute value or a root does not.
"""

from dataclasses import replace
from fractions import Fraction

from derivations.notation import Equation, Equivalence
from derivations.notation.algebra import Absolute, Power
from derivations.notation.statements import INEQUALITIES, Relation
from numerics.systems import ElectronSystem
from paper_checks.samples import Sample
from paper_checks.search.builders import lattice, sample
from paper_checks.search.choices import Choose, KeyedChoices
from paper_checks.search.shrinking import fails

DRAWS = 120
_FACTORS = (Fraction(1), Fraction(1), Fraction(1, 10), Fraction(5))
_UNITS = (Fraction(1), Fraction(1), Fraction(1, 10**4), Fraction(10**4))


def needs_search(claim: Equation) -> bool:
    return any(
        isinstance(x, Equivalence | Absolute)
        or (isinstance(x, Relation) and x.sign in INEQUALITIES)
        or (isinstance(x, Power) and x.args[1].q > 1)
        for x in claim.walk()
    )


def _extreme_lattice(choose: Choose) -> ElectronSystem:
    """Lattices with 1-6 electrons, far from the usual ratios of t, U and v, in any unit."""
    sites = choose((2, 3, 4))
    electrons = choose(range(1, min(6, 2 * sites - 1) + 1))
    system, unit = lattice(choose, sites=sites, electrons=electrons), choose(_UNITS)
    tilt = unit * choose(_FACTORS)
    return replace(
        system.scaled(unit * choose(_FACTORS)),
        kinetic=tuple(tuple(unit * t for t in row) for row in system.kinetic),
        potential=tuple(tilt * v for v in system.potential),
    )


def extreme_sample(seed: int, number: int) -> Sample:
    """The samples take 2-8 states in turn, and every fourth weighs its states alike."""
    return sample(
        KeyedChoices(f"{seed}/wide/{number}"),
        _extreme_lattice,
        states=2 + number % 7,
        pattern=None if number % 4 else "all equal",
    )


def search(claims: list[Equation], seed: int, digits: int) -> list[Sample | None]:
    """For each claim, a sample that refutes it, if one is found."""
    drawn = [extreme_sample(seed, k) for k in range(DRAWS)]
    return [next((x for x in drawn if fails(claim, x, digits)), None) for claim in claims]
