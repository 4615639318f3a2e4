"""The members of an ensemble: states from any sectors of electron number and spin.

The ground state takes the weight that keeps N electrons in the ensemble,

    xi_0 = 1 - sum over the excited members of xi_k N_k / N
"""

import re
from collections.abc import Collection
from dataclasses import replace
from itertools import accumulate
from typing import Any, NamedTuple

from numerics.errors import InputError
from numerics.systems import ElectronSystem, System

__all__ = ["Member", "Members", "ground_weight", "lowest_members", "member_name"]


class Member(NamedTuple):
    """State number `place`, from 0 in order of energy, of one electron number and spin."""

    electrons: int
    multiplicity: int
    """2S + 1; 0 in an abstract space, which has no spin."""
    place: int

    @property
    def sector(self) -> tuple[int, int]:
        return self.electrons, self.multiplicity


Members = tuple[Member, ...]
"""The ground state of the system's own sector, and then the excited members in any order."""

_LETTERS = {1: "S", 2: "D", 3: "T", 4: "Q"}
_NAME = re.compile(
    r"(?:(?P<ion>cation|anion)(?P<charge>[1-9]\d{0,2})?:)?"
    r"(?:(?P<letter>[sdtq])|m(?P<multiplicity>[1-9]\d{0,2})_)(?P<number>\d{1,6})",
    re.IGNORECASE | re.ASCII,
)


def lowest_members(system: System, count: int) -> Members:
    """The lowest states of the system's own electron number and spin."""
    multiplicity = system.multiplicity if isinstance(system, ElectronSystem) else 0
    return tuple(Member(system.electrons, multiplicity, place) for place in range(count))


def ground_weight(members: Members, excited: Collection[Any]) -> Any:
    """xi_0, in the number type of the excited members' weights."""
    held = sum(weight * x.electrons for weight, x in zip(excited, members[1:], strict=True))
    return 1 - held / members[0].electrons if len(excited) else 1


def _first_number(multiplicity: int) -> int:
    """Singlets and doublets count from 0, as ground states do, and higher spins from 1."""
    return 0 if multiplicity <= 2 else 1


def member_name(member: Member, electrons: int) -> str:
    """Its name beside a system of so many electrons.

    >>> member_name(Member(2, 3, 0), 2), member_name(Member(1, 2, 0), 2)
    ('T1', 'cation:D0')
    """
    if not member.multiplicity:
        return str(member.place)
    spin = _LETTERS.get(member.multiplicity, f"M{member.multiplicity}_")
    name = f"{spin}{member.place + _first_number(member.multiplicity)}"
    if not (charge := electrons - member.electrons):
        return name
    ion = "cation" if charge > 0 else "anion"
    return f"{ion}:{name}" if abs(charge) == 1 else f"{ion}{abs(charge)}:{name}"


def named_member(name: str, electrons: int) -> Member | None:
    """The member that `member_name` calls so; None if the text is not such a name."""
    if not (parts := _NAME.fullmatch(name.replace(" ", ""))):
        return None
    if parts["letter"]:
        multiplicity = 1 + "SDTQ".index(parts["letter"].upper())
    else:
        multiplicity = int(parts["multiplicity"])
    charge = int(parts["charge"] or 1) if parts["ion"] else 0
    held = electrons + charge if (parts["ion"] or "").lower() == "anion" else electrons - charge
    member = Member(held, multiplicity, int(parts["number"]) - _first_number(multiplicity))
    if member.place < 0:
        lowest = member_name(member._replace(place=0), electrons)
        raise InputError(f"there is no state {name}: the lowest of that spin is {lowest}")
    return member


def sector_system(system: System, member: Member) -> System:
    """The same Hamiltonian, for the electron number and spin of this member."""
    if member.sector == lowest_members(system, 1)[0].sector:
        return system
    if not isinstance(system, ElectronSystem):
        raise InputError(
            "an abstract space has no other spin or electron number; "
            "give the weights without names, as in 0.25,0.1"
        )
    return replace(system, electrons=member.electrons, multiplicity=member.multiplicity)


def _check_exists(system: System, member: Member) -> None:
    dimension, name = sector_system(system, member).dimension, member_name(member, system.electrons)
    if not 0 <= member.electrons <= 2 * system.sites:
        raise InputError(
            f"{name} would have {member.electrons} electrons, and {system.sites} sites or orbitals "
            f"hold from 0 to {2 * system.sites}; leave this ion out"
        )
    if not dimension:
        most = min(member.electrons, 2 * system.sites - member.electrons) + 1
        spins = range(1 + member.electrons % 2, most + 1, 2)
        lowest = [member_name(Member(member.electrons, m, 0), system.electrons) for m in spins]
        raise InputError(
            f"there is no state {name}: {member.electrons} electrons on {system.sites} sites or "
            f"orbitals cannot have multiplicity {member.multiplicity}; "
            f"the lowest states that they have are {', '.join(lowest[:4])}"
        )
    if not 0 <= member.place < dimension:
        last = member_name(member._replace(place=dimension - 1), system.electrons)
        raise InputError(f"there is no state {name}: the states of its kind end at {last}")


def check_members(system: System, members: Members) -> None:
    """Raise InputError unless these are the lowest states of their sectors, the ground first."""
    ground = lowest_members(system, 1)[0]
    if not members or members[0] != ground:
        raise InputError(f"the first member must be the system's ground state, {ground}")
    seen, everyone = {ground}, set(members)
    for member in members[1:]:
        name = member_name(member, system.electrons)
        _check_exists(system, member)
        if member == ground:
            raise InputError(f"{name} is the ground state, whose weight follows; leave it out")
        if member in seen:
            raise InputError(f"{name} is given twice; keep one")
        if member.place and (below := member._replace(place=member.place - 1)) not in everyone:
            lower = member_name(below, system.electrons)
            raise InputError(
                f"{name} is given without {lower}, but the weights of one spin and electron "
                f"number go to its lowest states; give {lower} at least the weight of {name}"
            )
        seen.add(member)


class Layout:
    """How the states of the sectors that occur are numbered together.

    The members come first. The other states follow sector by sector, in the order in which the
    sectors first occur, and by rising energy in each. Vectors join the sectors in that order too.
    """

    def __init__(self, system: System, members: Members | None = None) -> None:
        members = lowest_members(system, 1) if members is None else members
        check_members(system, members)
        self.is_plain = members == lowest_members(system, len(members))
        """Whether state k is simply state k of the system's own sector."""
        self.members = members[:1] if self.is_plain else members
        """As many as it takes to fix the numbering."""
        self._sectors = list(dict.fromkeys(member.sector for member in members))
        self.systems = [sector_system(system, Member(*sector, 0)) for sector in self._sectors]
        self.offsets = [0, *accumulate(part.dimension for part in self.systems)]
        self.dimension = self.offsets[-1]
        self._located = [(self._sectors.index(x.sector), x.place) for x in self.members]
        self._counts = [sum(s == k for s, _ in self._located) for k in range(len(self.systems))]
        rest = (part.dimension - n for part, n in zip(self.systems, self._counts, strict=True))
        self._starts = list(accumulate(rest, initial=len(self.members)))
        """Where the further states of each sector begin."""

    def locate(self, k: int) -> tuple[int, int]:
        """The number of state k's sector, and its place there."""
        if not 0 <= k < self.dimension:
            raise IndexError(f"there is no state {k}: the system has {self.dimension}")
        if k < len(self._located):
            return self._located[k]
        sector = sum(start <= k for start in self._starts) - 1
        return sector, self._counts[sector] + k - self._starts[sector]

    def index(self, sector: int, place: int) -> int:
        """The inverse of `locate`."""
        if place < self._counts[sector]:
            return self._located.index((sector, place))
        return self._starts[sector] + place - self._counts[sector]

    def member(self, k: int) -> Member:
        """State k, whether or not it is one of the members."""
        sector, place = self.locate(k)
        return Member(*self._sectors[sector], place)

    def label(self, k: int) -> str:
        """What messages call state k: its number, unless the members need names."""
        return str(k) if self.is_plain else member_name(self.member(k), self.members[0].electrons)

    def first(self, count: int) -> Members:
        """The first so many states."""
        return tuple(map(self.member, range(count)))

    def by_sector(self, count: int) -> list[list[int]]:
        """For each sector, its states by rising place: up to its last among the first `count`.

        Every sector gets at least its lowest state.
        """
        if self.is_plain:
            return [list(range(count))]
        reach = [1] * len(self.systems)
        for sector, place in map(self.locate, range(count)):
            reach[sector] = max(reach[sector], place + 1)
        return [[self.index(s, place) for place in range(n)] for s, n in enumerate(reach)]
