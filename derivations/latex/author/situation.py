"""All that one statement's symbols depend on."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from derivations.latex.context.declarations import Family
from derivations.latex.context.glossary import Usage
from derivations.latex.context.habits import Habits
from derivations.latex.context.shapes import Name
from derivations.latex.context.stock import Meaning
from derivations.notation import Expression, Parameter, Setting, xi

w = Parameter("w")
"""The one number on which the weights of a family depend."""


@dataclass(frozen=True)
class Own:
    """A symbol that the author has defined, or has tried to."""

    written: str
    place: str
    is_declared: bool = False
    problem: str | None = None
    """Why its definition could not be read."""
    is_outside: bool = False
    has_weights: bool = False
    is_of_a_density: bool = False
    """Whether it was defined with a coupling or an argument."""
    is_averaged: bool = False
    """Whether its definition writes out the weights that the symbol does not show."""
    states: int | None = None
    """The size of the ensemble, if the definition spells out its weights."""
    is_doubtful: bool = False
    """Whether what we take for its definition may be a result, and so may be wrong."""
    is_rival: bool = False
    """Whether we keep to the symbol's usual meaning, and this is only another reading."""


@dataclass
class Noticed:
    """What was filled in while a statement was read."""

    density: bool = False
    weights: bool = False
    """Whether a density, or weights, that the author left out had to be supplied."""
    hidden_weights: bool = False
    """Whether the ensemble's weights were supplied."""
    physical: bool = False
    """Whether a quantity of the physical system was read."""
    guessed: set[str] = field(default_factory=set)
    """The meanings that were given to symbols with a coupling, for want of a definition."""
    meanings: dict[Name, tuple[str, Meaning]] = field(default_factory=dict)
    """The symbols that have a stock meaning, each as it is written."""
    names: set[Name] = field(default_factory=set)
    neutral: set[str] = field(default_factory=set)
    """The labels that a superscript N confines to states of N electrons."""
    defined: list[Expression] = field(default_factory=list)


@dataclass(frozen=True)
class Situation:
    usage: Usage
    habits: Habits
    own: Mapping[Name, Own]
    text: str
    """The statement in compact form and in our letters."""
    setting: Setting
    has_prose: bool = True
    is_arbitrary: bool = False
    """Whether its sentence speaks of any state."""
    family: Family | None = None
    """The ensembles that it speaks of, if one number gives their weights."""
    is_functional: bool = False
    """Whether a density that is left out is the n of the statement, and not the physical one."""
    has_weights: bool = False
    """Whether the statement is about an ensemble."""
    is_definition: bool = False
    may_guess: bool = True
    """Whether a symbol with a coupling that nobody has defined gets its commonest meaning."""
    is_pointwise: bool = False
    """Whether densities, potentials and orbitals without their (r) are taken at r."""
    size: tuple[str, int, int] | None = None
    """The letter that gives the ensemble's size, its value, and how many states it has more."""
    noticed: Noticed = field(default_factory=Noticed, compare=False)

    @property
    def weights(self) -> Expression:
        return self.family.weights if self.family and self.family.weights else xi

    def binds(self, letter: str) -> bool:
        """Whether a search runs over this letter, or a bar gives it a value."""
        searched = rf"(?:min|max|inf|sup|stat)_\{{(?:[^{{}}]*,)?\{{?{re.escape(letter)}'?[,}}→:∈|]"
        return bool(re.search(rf"{searched}|_\{{(?:[^{{}}]*,)?{re.escape(letter)}=", self.text))

    @cached_property
    def varies_the_potential(self) -> bool:
        """Whether a bare v is a variable here, even if it is the external potential elsewhere."""
        return self.binds("v") or bool(
            re.search(r"(?<=[}A-Za-zα-ωΑ-Ω])(?:\[v[\]+-]|\(v\))", self.text)
        )

    @cached_property
    def varies_the_occupation(self) -> bool:
        return bool(re.search(r"(?:\}\{|/)[∂d]Δ?n(?![_(])", self.text))

    @cached_property
    def names_an_ion(self) -> bool:
        return bool(re.search(r"[_^]\{(?:[^{}]*,)?\(?N[-+±∓]1|[ξEN]_\{[-+±∓]\}|N_\{.\}", self.text))
