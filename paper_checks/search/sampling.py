"""The samples of a run: which are drawn, and which are set aside."""

from collections import Counter
from random import Random

from hypothesis import given, settings
from hypothesis import strategies as st

from numerics.errors import Unsolved
from paper_checks.evaluate import Workspace
from paper_checks.samples import Sample
from paper_checks.strategies import Interaction, Pattern, abstract_systems, lattices, samples

_ATTEMPTS = 60


def _lattice(
    sites: int,
    electrons: int,
    multiplicity: int,
    states: int,
    interaction: Interaction = "moderate",
    pattern: Pattern = "distinct",
) -> st.SearchStrategy[Sample]:
    systems = lattices(
        sites=sites, electrons=electrons, multiplicity=multiplicity, interaction=interaction
    )
    return samples(systems, states=states, pattern=pattern)


def _abstract(sites: int, states: int, pattern: Pattern = "distinct") -> st.SearchStrategy[Sample]:
    systems = abstract_systems(sites=sites, min_dimension=states)
    return samples(systems, states=states, pattern=pattern)


# The first samples cover every kind of system whatever the seed, the small ones first.
# Later samples are drawn without constraint.
STRATA = (
    _lattice(3, 2, 1, 3),
    _abstract(3, 3),
    _lattice(3, 3, 2, 5, "weak"),  # reaches the permanently degenerate Kohn-Sham level
    samples(lattices(sites=2, electrons=2, mirror=True), states=2, pattern="distinct"),
    _lattice(3, 2, 1, 3, pattern="all zero"),
    _lattice(3, 4, 1, 3, "attractive"),
    _lattice(4, 2, 1, 4),
    _lattice(5, 4, 1, 3),
    _lattice(5, 3, 2, 2, "strong"),
    _lattice(4, 4, 1, 3),
    _lattice(4, 3, 2, 3, "attractive"),
    _lattice(4, 2, 3, 3, "strong"),
    _abstract(4, 3),
    _lattice(3, 2, 1, 4, "weak", "last zero"),
    _lattice(3, 3, 2, 3, "weak", "equal"),
    _lattice(3, 4, 1, 3, "strong"),
    _lattice(3, 4, 3, 3),
    _lattice(3, 2, 3, 2, "attractive"),
    _lattice(3, 2, 1, 4, pattern="equal"),
    _lattice(3, 3, 2, 3, "strong"),
    _abstract(3, 3, "equal"),
    _lattice(3, 2, 1, 2, "strong"),
    _lattice(2, 2, 1, 3, "strong"),
    _lattice(2, 2, 1, 2, "attractive"),
)


def draw(strategy: st.SearchStrategy[Sample], key: str) -> Sample:
    """The example that `key` stands for.

    Hypothesis's fuzzing entry turns bytes into an example. Unlike its search, that depends
    on no state and does not favour the simplest values.
    """
    drawn: list[Sample] = []

    @settings(database=None)
    @given(strategy)
    def take(sample: Sample) -> None:
        drawn.append(sample)

    take.hypothesis.fuzz_one_input(Random(key).randbytes(8192))  # type: ignore[attr-defined]
    return drawn[0]


def usable_sample(seed: int, slot: int, digits: int) -> tuple[Workspace | None, Counter[str]]:
    """The first sample of a slot within the theory's assumptions, and those set aside by cause."""
    strategy = STRATA[slot] if slot < len(STRATA) else samples()
    set_aside: Counter[str] = Counter()
    for attempt in range(_ATTEMPTS):
        workspace = Workspace(draw(strategy, f"{seed}/{slot}/{attempt}"))
        try:
            workspace.require_assumptions(digits)
        except Unsolved as error:
            set_aside[error.status] += 1
        else:
            return workspace, set_aside
    return None, set_aside
