"""Ensemble weights as users give them: those of the excited members, in order or by name.

In each sector of spin and electron number the weights go to the lowest states, and do not rise
with energy.
"""

import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from numerics.errors import InputError
from numerics.limits import check_size
from numerics.members import (
    Member,
    Members,
    check_members,
    ground_weight,
    lowest_members,
    member_name,
    named_member,
)
from numerics.readers.numbers import exact, spell
from numerics.readers.text import located, quote, tidy
from numerics.systems import ElectronSystem, System

__all__ = ["Ensemble", "ensemble_weights", "format_weights", "parse_weights", "read_ensemble"]

Weights = tuple[Fraction, ...]
Number = Fraction | int | float | str
GivenWeights = Iterable[Number] | Mapping[Any, Number] | str | None
"""Text as for `--weights`, the weights in order, or a mapping from names or Members to them."""

_EXAMPLE = "T1=0.3,S1=0.1 or cation:D0=0.2,anion:D0=0.2"


class Ensemble(NamedTuple):
    """The members and their weights, the ground state first in both."""

    members: Members
    weights: Weights

    @classmethod
    def from_excited(cls, members: Members, excited: Iterable[Fraction]) -> "Ensemble":
        """With the ground state's weight that keeps the number of electrons."""
        excited = tuple(excited)
        return cls(members, (Fraction(ground_weight(members, excited)), *excited))

    @property
    def is_plain(self) -> bool:
        """Whether the members are the lowest states of one sector, in order, and need no names."""
        return all(x == self.members[0]._replace(place=k) for k, x in enumerate(self.members))

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(member_name(member, self.members[0].electrons) for member in self.members)

    @property
    def excited(self) -> Weights | dict[str, Fraction]:
        """The excited members' weights in the form that `read_ensemble` takes."""
        if self.is_plain:
            return self.weights[1:]
        return dict(zip(self.names[1:], self.weights[1:], strict=True))

    @property
    def text(self) -> str:
        """The value of `--weights` that asks for this ensemble."""
        return format_weights(self.excited)


def parse_weights(text: str) -> tuple[Fraction, ...]:
    """The excited states' weights, exactly; none for empty text.

    >>> parse_weights("1/3, 0.1")
    (Fraction(1, 3), Fraction(1, 10))
    """
    bare = " ".join(tidy(text).split()).strip("[]() ").removesuffix(",")
    bare = re.sub(" ?/ ?", "/", bare)
    words = re.split(" ?[,;] ?| ", bare) if bare else []
    with located("weights"):
        if "" in words:
            raise InputError(f"{quote(text)} has an empty place; write them as in 0.25,0.1")
        weights = tuple(map(exact, words))
        if re.search(r"(?<![\d./])0,\d*[1-9]\d*(?![\d./])", bare):
            raise InputError(f"{quote(text)} has a decimal comma; write them as in 0.25,0.1")
    return weights


def format_weights(weights: Iterable[Fraction] | Mapping[str, Fraction]) -> str:
    """The text that `read_ensemble` reads back."""
    if isinstance(weights, Mapping):
        return ",".join(f"{name}={spell(weight)}" for name, weight in weights.items())
    return ",".join(map(spell, weights))


def read_ensemble(excited: GivenWeights, system: System) -> Ensemble:
    """The ensemble with these excited members. Weights without names go to the lowest states.

    >>> from numerics import lattice
    >>> dimer = lattice(shape="chain", sites=2, electrons=2, hopping=1, U=1)
    >>> ensemble = read_ensemble("T1=0.3,cation:D0=0.2", dimer)
    >>> ensemble.names, format_weights(ensemble.weights)
    (('S0', 'T1', 'cation:D0'), '0.6,0.3,0.2')
    """
    if isinstance(excited, str) and re.search(r"[=:]|^\W*[sdtq]\d", tidy(excited), re.IGNORECASE):
        with located("weights"):
            return _named(_entries(excited), system)
    if isinstance(excited, Mapping):
        with located("weights"):
            return _named(excited.items(), system)
    if excited is None or not isinstance(excited, Iterable) or isinstance(excited, str):
        weights = parse_weights("" if excited is None else str(excited))
    else:
        with located("weights"):
            weights = tuple(map(exact, excited))
    with located("weights"):
        _check(weights, system.dimension)
    return Ensemble.from_excited(lowest_members(system, len(weights) + 1), weights)


def ensemble_weights(excited: GivenWeights, system: System) -> Weights:
    """All the weights, the ground state's first, of the lowest states of the system's own spin."""
    ensemble = read_ensemble(excited, system)
    if not ensemble.is_plain:
        raise InputError(
            "weights: only the lowest states of the system's own spin are possible here, in "
            "order; give their weights as in 0.25,0.1"
        )
    return ensemble.weights


def _entries(text: str) -> list[tuple[str, str]]:
    """The names and numbers in `T1=0.3,S1=0.1`."""
    bare = " ".join(tidy(text).split()).strip("[]() ").removesuffix(",")
    bare = re.sub(" ?([/=:]) ?", r"\1", bare)
    if re.search(r"=\d+,\d", bare):
        raise InputError(f"{quote(text)} has a decimal comma; write them as in {_EXAMPLE}")
    entries = []
    for word in re.split(" ?[,;] ?| ", bare):
        name, _, number = word.partition("=")
        if not (name and number):
            raise InputError(
                f"{quote(word)} is not a state with its weight; name every state or none, "
                f"as in {_EXAMPLE}"
            )
        entries.append((name, number))
    return entries


def _member(name: Any, system: System) -> Member:
    member = name if isinstance(name, Member) else named_member(str(name), system.electrons)
    if member is None:
        raise InputError(
            f"unknown state {quote(str(name))}; name singlets S0, S1, ..., doublets D0, D1, ..., "
            "triplets T1, T2, ... and quartets Q1, ..., with cation: or anion: in front for an ion"
        )
    return member


def _named(entries: Iterable[tuple[Any, Number]], system: System) -> Ensemble:
    given = [(_member(name, system), exact(weight)) for name, weight in entries]
    members = (*lowest_members(system, 1), *(member for member, _ in given))
    check_members(system, members)
    if isinstance(system, ElectronSystem):
        for member in members:
            check_size(system.sites, *member.sector, eri=bool(system.eri))
    ensemble = Ensemble.from_excited(members, (weight for _, weight in given))
    _check_named(ensemble)
    return ensemble


def _check_named(ensemble: Ensemble) -> None:
    members, weights = ensemble
    names = ensemble.names
    for name, weight in zip(names[1:], weights[1:], strict=True):
        if weight < 0:
            raise InputError(f"{name}={spell(weight)} is negative; give weights of zero or more")
    if weights[0] < 0:
        raise InputError(
            f"{ensemble.text} would leave the ground state the negative weight "
            f"{spell(weights[0])}, which is 1 less the sum of each weight times its share "
            "N_k/N of the electrons; lower the weights"
        )
    for k, member in enumerate(members):
        lower = members.index(member._replace(place=member.place - 1)) if member.place else k
        if weights[k] > weights[lower]:
            remedy = "lower the weights" if lower == 0 else f"give {names[lower]} at least as much"
            raise InputError(
                f"{names[k]} would weigh {spell(weights[k])} and {names[lower]} only "
                f"{spell(weights[lower])}, which is out of order: the weights of one spin and "
                f"electron number may not rise with energy; {remedy}"
            )


def _check(excited: tuple[Fraction, ...], dimension: int) -> None:
    for weight in excited:
        if weight < 0:
            raise InputError(f"{spell(weight)} is negative; give weights of zero or more")
    if len(excited) >= dimension:
        raise InputError(
            f"{len(excited)} excited states need {len(excited) + 1} states in all, but the system "
            f"has {dimension} of this spin; give at most {dimension - 1} weights"
        )
    ordered = sorted(excited, reverse=True)
    if list(excited) != ordered:
        raise InputError(
            f"{format_weights(excited)} are out of order: a higher state may not weigh more than "
            f"a lower one; put the largest first, as in {format_weights(ordered)}"
        )
    ground = 1 - sum(excited, Fraction(0))
    if excited and ground < excited[0]:
        equal = format_weights([Fraction(1, len(excited) + 1)] * len(excited))
        raise InputError(
            f"{format_weights(excited)} would leave the ground state {spell(ground)}, less than "
            "the first excited state, which is out of order; list the excited states only, and "
            f"lower their weights (all states weigh the same at {equal})"
        )
