"""The setting of a claim: the systems and ensembles that it speaks of."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from difflib import get_close_matches
from typing import Any


class SettingError(ValueError):
    """An assumption is unknown, or contradicts another."""


_LEAST = {"electrons": 1, "multiplicity": 1, "states": 1, "neutral": 1}
_MOST = 99
_DIMER = {"electrons": 2, "multiplicity": 1}
_DIMER_SINGLETS = 3


@dataclass(frozen=True)
class Setting:
    """By default: any number of electrons on any finite lattice, and the lowest states of one spin.

    `mixed_spin` and `n_centred` widen that, and the others narrow it.

    >>> setting = Setting.parse(["n-centred", "electrons=2"])
    >>> setting.words
    ('electrons=2', 'n-centred')
    >>> print(setting)
    2 electrons; N-centred ensembles
    """

    electrons: int | None = None
    multiplicity: int | None = None
    """Of the ground state."""
    states: int | None = None
    """The members of the ensemble, the ground state among them."""
    repulsive: bool = False
    dimer: bool = False
    """The Hubbard dimer with two electrons in a singlet, and a potential of zero mean."""
    mixed_spin: bool = False
    """Members may have other spins than the ground state."""
    n_centred: bool = False
    """Members may be ions, and ξ_0 = 1 - Σ ξ_k N_k/N keeps N electrons in the ensemble."""
    neutral: int | None = None
    """In an N-centred ensemble, the first members: they have N electrons, and no others have."""

    def __post_init__(self) -> None:
        for name, least in _LEAST.items():
            value = getattr(self, name)
            if value is not None and not (type(value) is int and least <= value <= _MOST):
                raise SettingError(f"{name} must be a whole number from {least} to {_MOST}")
        for name, value in _DIMER.items() if self.dimer else ():
            if getattr(self, name) not in (None, value):
                raise SettingError(f"the dimer has {name}={value}; leave one assumption out")
        electrons, spin = self.electrons, self.multiplicity
        if electrons and spin and (spin > electrons + 1 or (electrons + spin) % 2 == 0):
            raise SettingError(f"{electrons} electrons cannot have multiplicity {spin}")
        if self.neutral and self.states and self.neutral > self.states:
            raise SettingError(f"{self.states} states cannot hold {self.neutral} neutral ones")
        if self.dimer and self.is_one_sector and (self.states or 0) > _DIMER_SINGLETS:
            raise SettingError(f"the dimer has {_DIMER_SINGLETS} singlets; ask for fewer states")

    @classmethod
    def parse(cls, words: Iterable[str] | str | Setting) -> Setting:
        """From assumptions as `--assume` takes them; commas may stand between them."""
        if isinstance(words, Setting):
            return words
        texts = [words] if isinstance(words, str) else words
        found = cls()
        for word in widest_first(x.strip() for text in texts for x in text.split(",")):
            found = found & cls(**_assumption(word))
        return found

    def __and__(self, other: Setting) -> Setting:
        """The assumptions of both."""
        for name in _LEAST:
            ours, theirs = getattr(self, name), getattr(other, name)
            if ours and theirs and ours != theirs:
                raise SettingError(f"{name} cannot be both {ours} and {theirs}; assume one")
        return replace(self, **{x.name: y for x in fields(other) if (y := getattr(other, x.name))})

    @property
    def is_one_sector(self) -> bool:
        """Whether all states have one spin and electron number, and so one order."""
        return not (self.mixed_spin or self.n_centred)

    @property
    def words(self) -> tuple[str, ...]:
        """What `parse` reads back."""
        values = {x.name.replace("_", "-"): getattr(self, x.name) for x in fields(self)}
        return tuple(name if x is True else f"{name}={x}" for name, x in values.items() if x)

    def __str__(self) -> str:
        systems = ["the Hubbard dimer"] if self.dimer else []
        systems += (
            [f"{self.electrons} electron{'' if self.electrons == 1 else 's'}"]
            if self.electrons
            else []
        )
        systems += [f"multiplicity {self.multiplicity}"] if self.multiplicity else []
        systems += ["repulsive interactions"] if self.repulsive else []
        kinds = [
            x
            for x, given in (("N-centred", self.n_centred), ("mixed-spin", self.mixed_spin))
            if given
        ]
        ensembles = f"{' '.join(kinds)} ensembles" if kinds else "ensembles of one spin"
        if self.states:
            ensembles += f" with {self.states} state{'' if self.states == 1 else 's'}"
        if self.neutral:
            ensembles += f", of which the first {self.neutral} have N electrons"
        return "; ".join(filter(None, [", ".join(systems), ensembles]))


_FLAGS = ("repulsive", "dimer", "mixed-spin", "n-centred")


def widest_first(words: Iterable[str]) -> list[str]:
    """The order to assume them in: the dimer has four states only with ions or a triplet."""
    return sorted(words, key=lambda x: not x.lower().startswith(("mixed", "n-", "n_")))


def _assumption(word: str) -> dict[str, Any]:
    name, equals, value = (x.strip() for x in word.lower().replace("_", "-").partition("="))
    name = name.replace("centered", "centred")
    if name in _FLAGS and not equals:
        return {name.replace("-", "_"): True}
    if name in _LEAST:
        if not (value.isascii() and value.isdigit() and len(value) < 9):
            raise SettingError(f"the assumption {word!r} needs a whole number, as in {name}=2")
        return {name: int(value)}
    near = get_close_matches(name, [*_FLAGS, *_LEAST], n=1)
    hint = f"did you mean {near[0]}? " if near and near[0] != name else ""
    known = ", ".join([*(f"{x}=K" for x in _LEAST), *_FLAGS])
    raise SettingError(f"unknown assumption {word!r}; {hint}There are {known}")
