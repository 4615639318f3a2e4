"""What is tried on a remainder that the normal form leaves, each only where it can help."""

from collections.abc import Callable, Mapping
from functools import partial

from derivations.proof import atoms
from derivations.proof.algebra import Algebra
from derivations.proof.configurations import Configurations, through_the_pair_interaction
from derivations.proof.constraints import follows_from, relations
from derivations.proof.denominators import without_logarithmic_slopes
from derivations.proof.integrals import vanishes_with_its_slope
from derivations.proof.labels import Label
from derivations.proof.operators import as_traces
from derivations.proof.orbitals import symmetrised
from derivations.proof.terms import Polynomial


def why_it_vanishes(
    algebra: Algebra,
    value: Polynomial,
    tidy: Callable[[Polynomial], Polynomial],
    ions: Mapping[Label, Label],
    *,
    has_traces: bool,
) -> str | None:
    """The step that takes a remainder to zero, as a sentence; None if there is none."""

    def as_written() -> bool:
        return follows_from(algebra, value, relations(algebra, value, tidy))

    def in_orbitals(*, pairs: bool) -> bool:
        states = Configurations(algebra, ions)
        rest = symmetrised(algebra, states.in_orbitals(value))
        rest = through_the_pair_interaction(algebra, rest) if pairs else rest
        return not rest or follows_from(algebra, rest, relations(algebra, rest, tidy, states))

    has_pairs = algebra.has_made("pair")
    options: list[tuple[bool, Callable[[], bool], str]] = [
        (
            has_traces,
            lambda: not as_traces(algebra, value),
            "Take the traces in the basis of the eigenstates.",
        ),
        (
            algebra.has_made("primitive"),
            partial(vanishes_with_its_slope, algebra, value),
            "This is zero at the integral's lower end, and so is its derivative in the upper end.",
        ),
        (
            algebra.has_made("function"),
            lambda: not without_logarithmic_slopes(algebra, value),
            "Multiply by what stands in a logarithm, which is not zero.",
        ),
        (bool(algebra.blends), as_written, "Use the density constraint with its sum written out."),
        (
            has_pairs or algebra.has_made(*atoms.OF_ORBITALS),
            partial(in_orbitals, pairs=False),
            "Write the Kohn-Sham states through their orbitals.",
        ),
        (
            has_pairs,
            partial(in_orbitals, pairs=True),
            "Write the Kohn-Sham states through their orbitals, and W as a pair potential.",
        ),
    ]
    return next(
        (text for applies, test, text in options if applies and algebra.attempt(test)), None
    )
