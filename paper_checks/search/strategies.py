"""The builders of random samples, with Hypothesis making their choices."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument

from derivations.notation import Setting
from numerics.systems import AbstractSystem, ElectronSystem
from paper_checks.samples import Sample
from paper_checks.search import builders
from paper_checks.search.builders import Interaction, Pattern
from paper_checks.search.choices import Choose, T
from paper_checks.search.in_setting import Stratum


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
def of_size(draw: st.DrawFn, sites: int, states: int, setting: Setting) -> Sample:
    """Lattices of so many sites and states, or the nearest that the setting has."""
    if setting == Setting():
        return draw(samples(lattices(sites=sites, min_dimension=states), states=states))
    return Stratum(sites, states=states).sample(_choices(draw), setting)


@st.composite
def samples(
    draw: st.DrawFn,
    systems: st.SearchStrategy[ElectronSystem | AbstractSystem] | None = None,
    *,
    states: int | None = None,
    pattern: Pattern | None = None,
    assume: Setting | Iterable[str] | str = (),
) -> Sample:
    """A system with weights for 2-5 states. By default one system in six is abstract.

    With `assume`, such as "n-centred", it is a lattice and an ensemble within that setting.
    """
    if (setting := Setting.parse(assume)) != Setting():
        if systems is not None:
            raise InvalidArgument("a setting brings its own systems; give one of the two")
        setting = setting & Setting(states=states)
        return Stratum(pattern=pattern).sample(_choices(draw), setting)
    build = None if systems is None else lambda _: draw(systems)
    return builders.sample(_choices(draw), build, states=states, pattern=pattern)
