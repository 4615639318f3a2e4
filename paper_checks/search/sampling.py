"""The samples of a run: which are drawn, and which are set aside."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product

from derivations.notation import Setting
from numerics.errors import KohnShamLevelCrossing, Unsolved
from paper_checks.evaluate import Workspace
from paper_checks.evaluate.precision import MIN_DIGITS
from paper_checks.samples import Sample
from paper_checks.search.builders import Interaction, Pattern
from paper_checks.search.choices import KeyedChoices
from paper_checks.search.in_setting import Stratum

ANY = Setting()
_ATTEMPTS = 60
_OFTEN_CROSSING = (15, 19, 6)


def _lattice(
    sites: int,
    electrons: int,
    multiplicity: int,
    states: int,
    interaction: Interaction = "moderate",
    pattern: Pattern = "distinct",
) -> Stratum:
    return Stratum(sites, electrons, multiplicity, states, interaction, pattern)


def _abstract(sites: int, states: int, pattern: Pattern = "distinct") -> Stratum:
    return Stratum(sites, states=states, pattern=pattern, abstract=True)


# The first samples cover every kind of system whatever the seed, the small ones first.
# Later samples are drawn without constraint.
STRATA: tuple[Stratum, ...] = (
    _lattice(3, 2, 1, 3),
    _abstract(3, 3),
    _lattice(3, 3, 2, 5, "weak"),  # reaches the permanently degenerate Kohn-Sham level
    Stratum(2, 2, states=2, pattern="distinct", mirror=True),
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


def is_generic(slot: int) -> bool:
    """Whether the slot's samples are sure to have no symmetry, and no equal or zero weights."""
    return slot < len(STRATA) and STRATA[slot].pattern == "distinct" and not STRATA[slot].mirror


def draw(seed: int, slot: int, attempt: int = 0, setting: Setting = ANY) -> Sample:
    """A slot's candidate, which depends on these arguments alone."""
    stratum = STRATA[slot] if slot < len(STRATA) else Stratum()
    return stratum.sample(KeyedChoices(f"{seed}/{slot}/{attempt}"), setting)


def usable_sample(
    seed: int, slot: int, digits: int, setting: Setting = ANY
) -> tuple[Workspace | None, Counter[str]]:
    """The first sample of a slot within the theory's assumptions, and those set aside by cause."""
    set_aside: Counter[str] = Counter()
    for attempt in range(_ATTEMPTS):
        workspace = Workspace(draw(seed, slot, attempt, setting))
        try:
            workspace.require_assumptions(digits)
        except Unsolved as error:
            set_aside[error.status] += 1
        else:
            return workspace, set_aside
    return None, set_aside


def stand_in(seed: int, slot: int, digits: int) -> Workspace | None:
    """A lattice in place of a slot's abstract system, for the claims that need electrons."""
    stratum = replace(STRATA[slot], abstract=False) if slot < len(STRATA) else Stratum()
    for attempt in range(_ATTEMPTS):
        sample = stratum.sample(KeyedChoices(f"{seed}/{slot}/electrons/{attempt}"), ANY)
        if sample.has_electrons:
            with suppress(Unsolved):
                (workspace := Workspace(sample)).require_assumptions(digits)
                return workspace
    return None


def crossings(seed: int, setting: Setting) -> Iterator[Sample]:
    """Samples whose Kohn-Sham levels cross, from the small strata in which that is common."""
    for attempt, slot in product(range(_ATTEMPTS // 6), _OFTEN_CROSSING):
        workspace = Workspace(draw(seed, slot, attempt, setting))
        try:
            workspace.require_assumptions(MIN_DIGITS)
        except KohnShamLevelCrossing:
            yield workspace.sample
        except Unsolved:
            continue
