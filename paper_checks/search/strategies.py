"""The builders of random samples, with Hypothesis making their choices."""

from collections.abc import Sequence
from fractions import Fraction

from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument

from numerics.systems import AbstractSystem, ElectronSystem
from paper_checks.samples import Sample
from paper_checks.search import builders
from paper_checks.search.builders import Interaction, Pattern
from paper_checks.search.choices import Choose, T


def _choices(draw: st.DrawFn) -> Choose:
    """Choices that Hypothesis makes, and shrinks towards the first option."""

    def choose(options: Sequence[T], /) -> T:
        return options[draw(st.sampled_from(range(len(options))))]

    return choose


@st.composite
def lattices(
    draw: st.DrawFn,
    *,
    sites: int | None = None,
    electrons: int | None = None,
    multiplicity: int | None = None,
    interaction: Interaction | None = None,
    min_dimension: int = 2,
    mirror: bool = False,
) -> ElectronSystem:
    """Chains with further bonds: 2-5 sites, 2-4 electrons, singlets, doublets and triplets.

    With `mirror`, the lattice is its own mirror image.
    """
    try:
        return builders.lattice(
            _choices(draw),
            sites=sites,
            electrons=electrons,
            multiplicity=multiplicity,
            interaction=interaction,
            min_dimension=min_dimension,
            mirror=mirror,
        )
    except builders.NoSuchLattice as error:
        raise InvalidArgument(str(error)) from None


@st.composite
def abstract_systems(
    draw: st.DrawFn, *, sites: int | None = None, min_dimension: int = 2
) -> AbstractSystem:
    """Random symmetric T and W, and noncommuting density operators that add up to N."""
    return builders.abstract_system(_choices(draw), sites=sites, min_dimension=min_dimension)


@st.composite
def weights(
    draw: st.DrawFn, *, states: int, pattern: Pattern | None = None
) -> tuple[Fraction, ...]:
    """The weights of `states - 1` excited states, ordered and below the ground state's."""
    return builders.weights(_choices(draw), states=states, pattern=pattern)


@st.composite
def samples(
    draw: st.DrawFn,
    systems: st.SearchStrategy[ElectronSystem | AbstractSystem] | None = None,
    *,
    states: int | None = None,
    pattern: Pattern | None = None,
) -> Sample:
    """A system with weights for 2-5 states. By default one system in six is abstract."""
    build = None if systems is None else lambda _: draw(systems)
    return builders.sample(_choices(draw), build, states=states, pattern=pattern)
