"""Random samples that lie within a setting."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import count, product

from derivations.notation import Setting, SettingError
from numerics.members import Member, Members
from numerics.systems import ElectronSystem, System, spin_dimension
from paper_checks.samples import Sample
from paper_checks.search import builders
from paper_checks.search.builders import Interaction, Pattern
from paper_checks.search.choices import Choose

Sector = tuple[int, int, int]
"""Sites, electrons and multiplicity."""

_DIMER = (2, 2, 1)
LARGEST = 1000
"""The most states that a sector of a random sample may have."""
_REPULSIVE: tuple[Interaction, ...] = ("moderate", "weak", "strong")
_OTHER_SECTOR = (Fraction(1), Fraction(1, 2), Fraction(3), Fraction(1, 4))
"""By how much a further sector's weights are scaled, since no order holds between sectors."""


@dataclass(frozen=True)
class Stratum:
    """A kind of sample. What is None is chosen; a setting overrides what it must."""

    sites: int | None = None
    electrons: int | None = None
    multiplicity: int | None = None
    states: int | None = None
    interaction: Interaction | None = None
    pattern: Pattern | None = None
    mirror: bool = False
    abstract: bool = False

    def sample(self, choose: Choose, setting: Setting) -> Sample:
        if setting != Setting():
            return self._within(choose, setting)
        if self.sites is None:
            return builders.sample(choose, states=self.states, pattern=self.pattern)
        build: Callable[[Choose], System]
        build = partial(self._lattice, sector=(self.sites, self.electrons, self.multiplicity))
        if self.abstract:
            build = partial(
                builders.abstract_system, sites=self.sites, min_dimension=self.states or 2
            )
        return builders.sample(choose, build, states=self.states, pattern=self.pattern)

    def _lattice(
        self, choose: Choose, sector: tuple[int, int | None, int | None]
    ) -> ElectronSystem:
        sites, electrons, multiplicity = sector
        return builders.lattice(
            choose,
            sites=sites,
            electrons=electrons,
            multiplicity=multiplicity,
            interaction=self.interaction,
            min_dimension=2 if electrons else max(self.states or 2, 2),
            mirror=self.mirror,
        )

    def _within(self, choose: Choose, setting: Setting) -> Sample:
        states = self.states or choose(range(2, 6))
        if setting.n_centred:  # so that some have excited states beside their ions
            states += choose((0, 1, 2))
        while setting.dimer and not has_room(setting, _DIMER, states):
            states -= 1
        states = setting.states or (setting.neutral + 2 if setting.neutral else states)
        sector = self._sector(choose, setting, states)
        stratum = self
        if setting.repulsive and self.interaction not in _REPULSIVE:
            stratum = replace(self, interaction=choose(_REPULSIVE))
        system = stratum._lattice(choose, sector)
        if setting.dimer:
            U, (left, right) = system.pair[0][0], system.potential
            pair, half = ((U, Fraction(0)), (Fraction(0), U)), (right - left) / 2
            system = replace(system, pair=pair, potential=(-half, half))
        chosen = members(choose, setting, sector, states)
        return Sample(
            system, self._weights(choose, chosen), choose(builders.TRIAL_SEEDS), (), chosen
        )

    def _sector(self, choose: Choose, setting: Setting, states: int) -> Sector:
        """The sector of the setting that is nearest to this kind, and has room for the states."""
        for sites in [2] if setting.dimer else count(self.sites or choose(range(2, 6))):
            found = [x for x in sectors(setting, sites) if has_room(setting, x, states)]
            if found or setting.dimer or sites > 2 * (setting.electrons or 0) + states + 20:
                break
        if not found:
            raise SettingError(
                f"no small lattice lies within the setting ({setting}); use --system"
            )
        electrons, spin = (
            self.electrons or choose(range(2, 5)),
            self.multiplicity or choose((1, 2, 3)),
        )
        return min(found, key=lambda x: (abs(x[1] - electrons), abs(x[2] - spin)))

    def _weights(self, choose: Choose, chosen: Members) -> tuple[Fraction, ...]:
        excited = builders.weights(choose, states=len(chosen), pattern=self.pattern)
        factors = {x: choose(_OTHER_SECTOR) for x in dict.fromkeys(y.sector for y in chosen)}
        factors[chosen[0].sector] = Fraction(1)
        shares = [
            w * factors[x.sector] for w, x in zip((1 - sum(excited), *excited), chosen, strict=True)
        ]
        return normalised(shares, chosen)


def normalised(shares: list, chosen: Members) -> tuple:
    """The excited members' weights in these proportions, with Σ ξ_k N_k = N."""
    held = sum(share * x.electrons for share, x in zip(shares, chosen, strict=True))
    return tuple(share * chosen[0].electrons / held for share in shares[1:])


def sectors(setting: Setting, sites: int) -> list[Sector]:
    """The ground state's sectors that the setting allows on so many sites."""
    if setting.dimer:
        return [_DIMER] if sites == 2 else []
    counts = [setting.electrons] if setting.electrons else range(1, 2 * sites)
    spins = [setting.multiplicity] if setting.multiplicity else range(1, sites + 2)
    return [x for x in product([sites], counts, spins) if 2 <= spin_dimension(*x) <= LARGEST]


def _kinds(setting: Setting, sector: Sector) -> list[Member]:
    """The lowest state of each sector that a member may come from: own, ions, other spins."""
    sites, electrons, multiplicity = sector
    found = [Member(electrons, multiplicity, 0)]
    if setting.n_centred:
        found += [Member(k, 1 + k % 2, 0) for k in (electrons - 1, electrons + 1)]
    if setting.mixed_spin:
        found += [Member(electrons, multiplicity + change, 0) for change in (2, -2, 4)]
    return [x for x in found if 0 < spin_dimension(sites, *x.sector) <= LARGEST]


def has_room(setting: Setting, sector: Sector, states: int) -> bool:
    kinds = _kinds(setting, sector)
    is_mixed = any(x.electrons == sector[1] for x in kinds[1:])
    room = sum(spin_dimension(sector[0], *x.sector) for x in kinds)
    has_ions = sum(x.electrons != sector[1] for x in kinds) == 2
    # One electron has one spin, and with that assumption nothing is mixed.
    return (
        room >= states
        and spin_dimension(*sector) >= (setting.neutral or 0)
        and (is_mixed or not setting.mixed_spin or setting.electrons == 1)
        and has_ions == setting.n_centred
    )


def members(choose: Choose, setting: Setting, sector: Sector, states: int) -> Members:
    """Both ions and another spin come first, as far as the setting has them; then any states."""
    own, *others = kinds = _kinds(setting, sector)
    ions = [x for x in others if x.electrons != own.electrons]
    if setting.neutral and ions:
        rest = [ions[k % 2]._replace(place=k // 2) for k in range(states - setting.neutral)]
        return (*(own._replace(place=k) for k in range(setting.neutral)), *rest)
    spins = [x for x in others if x not in ions]
    picked = [*ions[:: choose((1, -1))], *([choose(spins)] if spins else [])][: states - 1]
    while len(picked) < states - 1:
        room = [
            x
            for x in (own, *kinds)
            if [own, *picked].count(x) < spin_dimension(sector[0], *x.sector)
        ]
        picked.insert(choose(range(len(picked), -1, -1)), choose(room))
    picked.insert(0, own)
    return tuple(x._replace(place=picked[:k].count(x)) for k, x in enumerate(picked))


def _is_one_bond(system: ElectronSystem) -> bool:
    """Whether T is -t between two sites, with t > 0, and nothing else shifts the energies."""
    (first, bond), (_, second) = system.kinetic
    return bond < 0 and not (first or second or system.core_energy)


def setting_of(sample: Sample, assumed: Setting) -> Setting:
    """What is assumed, widened to hold a given sample. Raises SettingError if it lies outside."""
    system = sample.system
    kinds = {x.sector for x in sample.members}
    # Named states out of order are no more in order than those of two spins.
    is_mixed = bool(sample.members) and (
        not sample.has_ions or len(kinds) > len({x[0] for x in kinds})
    )
    setting = assumed & Setting(mixed_spin=is_mixed, n_centred=sample.has_ions)
    is_lattice = isinstance(system, ElectronSystem) and not system.eri
    pair = system.pair if isinstance(system, ElectronSystem) else ()
    has = {"electrons": system.electrons, "multiplicity": sample.ensemble.members[0].multiplicity}
    for name, value in (has | {"states": sample.states}).items():
        if getattr(setting, name) not in (None, value):
            raise SettingError(
                f"{name}={getattr(setting, name)} is assumed, but the system has {value}"
            )
    if setting.repulsive and any(x < 0 for row in pair for x in row):
        raise SettingError("repulsive is assumed, but the system has an attractive interaction")
    if setting.dimer and not (
        is_lattice
        and (system.sites, *has.values()) == _DIMER
        and not sum(system.potential)
        and isinstance(system, ElectronSystem)
        and _is_one_bond(system)
        and (not pair or (pair[0][0] == pair[1][1] and not pair[0][1]))
    ):
        raise SettingError(
            "dimer is assumed: two sites with a hopping t > 0, one U and no V, "
            "a singlet of two electrons, and a potential of zero mean"
        )
    neutral = [x.electrons == system.electrons for x in sample.ensemble.members]
    if setting.neutral and neutral != [k < setting.neutral for k in range(len(neutral))]:
        raise SettingError(
            f"neutral={setting.neutral} is assumed; name those states first in --weights"
        )
    ions = sum(sample.ion(added) is not None for added in (-1, 1))
    if setting.n_centred and setting.states and ions < min(2, setting.states - 1):
        raise SettingError(
            "an N-centred ensemble of so many states has ions; name them in --weights"
        )
    return setting
