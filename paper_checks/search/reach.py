"""Samples that reach what a claim names.

The number of electrons, of sites and of states are whole numbers, so a claim can hold for every
one that the ordinary samples have and fail for the next: (N-2)(N-3)(N-4) = 0, or ξ_{ν+5} = 0.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from math import isqrt, prod
from typing import NamedTuple, Self

from derivations.notation import Equation, N, Setting
from derivations.notation.algebra import IndexSum, Integral, Pairing, Power, Product, Quotient, Sum
from derivations.notation.expression import Number
from derivations.notation.letters import Quantity
from derivations.notation.node import Node
from derivations.notation.statements import Chain
from derivations.notation.variables import Index, Level, Shifted, Weight, WeightTuple, WithWeight
from numerics.systems import System
from paper_checks.evaluate.environment import dependencies
from paper_checks.samples import Sample
from paper_checks.search.aims import aims
from paper_checks.search.builders import Interaction, Pattern
from paper_checks.search.choices import KeyedChoices
from paper_checks.search.in_setting import Stratum

MOST_STATES, MOST_ELECTRONS = 36, 33
_ORDINARY_STATES, _ORDINARY_ELECTRONS = 3, 4  # what every run meets in its first samples
_ATTEMPTS = 8
_SHARP, _SHARP_WITH_A_SUM = 4, 2
_HUGE = 10**9


class Kind(NamedTuple):
    """A kind of sample beyond the ordinary ones."""

    sites: int
    electrons: int
    states: int
    pattern: Pattern = "distinct"
    grid: bool = False
    demand: str | None = None
    """What the claim names that only this kind reaches."""

    def candidates(self, seed: int, setting: Setting) -> Iterator[Sample]:
        for attempt in range(_ATTEMPTS):
            key = f"{seed}/far/{self.sites}/{self.electrons}/{self.states}/{attempt}"
            interaction: Interaction = "weak" if attempt > 1 else "moderate"  # seldom on a crossing
            stratum = Stratum(
                self.sites,
                self.electrons,
                1 + self.electrons % 2,
                self.states,
                interaction,
                self.pattern,
            )
            sample = stratum.sample(KeyedChoices(key), setting)
            yield replace(sample, system=_on_a_grid(sample.system)) if self.grid else sample


def _on_a_grid(system: System) -> System:
    """With a diagonal that makes T positive, as the Laplacian's does."""
    top = max(sum(map(abs, row), Fraction(0)) for row in system.kinetic)
    rows = enumerate(system.kinetic)
    return replace(system, kinetic=tuple((*x[:i], top, *x[i + 1 :]) for i, x in rows))


_ALWAYS = (Kind(3, 1, 3), Kind(3, 5, 3), Kind(4, 6, 3), Kind(3, 2, 3, grid=True), Kind(4, 2, 7))


@dataclass(frozen=True)
class Reach:
    """The ensemble and the electron number that a claim could tell from all smaller ones."""

    states: int
    electrons: int
    is_dimer: bool = False
    is_loose: bool = False
    """Whether it is a bound with numbers that sharp bounds do not have. A sum or an extensive
    quantity can outgrow such a bound far beyond any sample."""

    @classmethod
    def of(cls, claim: Equation) -> Self:
        nodes = set(claim.walk())
        levels = [x.number for x in nodes if isinstance(x, Level)]
        levels += [x.lowest for x in nodes if isinstance(x, Index)]
        levels += [len(x.excited) for x in nodes if isinstance(x, WeightTuple)]
        shift = max([0, *(abs(x.offset) for x in nodes if isinstance(x, Shifted))])
        needs = frozenset().union(*map(dependencies, claim.statements))
        has_ensemble = bool(needs & {"xi", "zeta"} or claim.free_indices)
        states = max([0, *levels]) + shift + 2 if has_ensemble else 0
        # A number can stand for a count, or for a count's inverse.
        count, is_loose = max(map(_size, claim.statements)), False
        if aims(claim):
            if any(isinstance(x, Weight | IndexSum) for x in nodes) and has_ensemble:
                states = max(states, count + 2)
            if needs & {"xi", "zeta"}:  # an average passes level k only with twice as many states
                states, count = max(states, 2 * max([0, *levels]) + 4), max([count, *levels])
            has_a_sum = any(isinstance(x, IndexSum) or _counts_sites(x) for x in nodes)
            is_loose = count > (_SHARP_WITH_A_SUM if has_a_sum else _SHARP)
        else:  # a polynomial has no more roots than factors
            count = min(count, sum(x.size for x in claim.statements))
        counts_electrons = any(
            isinstance(x, Quantity) and x.letter is N.letter for x in nodes
        ) or any(map(_counts_sites, nodes))
        setting = claim.setting
        electrons = (
            count + 1 if counts_electrons and not (setting.electrons or setting.dimer) else 0
        )
        return cls(
            0 if setting.states or setting.dimer else states,
            electrons,
            setting.dimer,
            is_loose and not setting.dimer,
        )

    def sites(self, needed: int) -> list[int]:
        """The sizes of the lattices that have these states and electrons."""
        sizes = [_sites_for(min(max(self.states, needed), MOST_STATES))]
        return [x for x in (*sizes, min(self.electrons, MOST_ELECTRONS) // 2 + 1) if x > 5]

    @property
    def beyond(self) -> str | None:
        """What it names that no sample can have."""
        if self.states > MOST_STATES:
            return f"an ensemble of more than {MOST_STATES} states"
        if self.electrons > MOST_ELECTRONS:
            return f"more than {MOST_ELECTRONS} electrons"
        return None

    def kinds(self) -> list[Kind]:
        found = [] if self.is_dimer else list(_ALWAYS)
        if (states := min(self.states, MOST_STATES)) > _ORDINARY_STATES:
            demand, sites = f"an ensemble of {states} states", _sites_for(states)
            found += [Kind(sites, 2, states, demand=demand), Kind(sites, 2, states, "all equal")]
        # One hole, or two, keep the Hilbert space small however many electrons there are.
        for electrons in range(_ORDINARY_ELECTRONS + 1, min(self.electrons, MOST_ELECTRONS) + 1):
            sites = max(electrons // 2 + 1, 3)
            found.append(Kind(sites, electrons, 2, demand=f"{electrons} electrons"))
        if self.electrons > _ORDINARY_ELECTRONS:
            found.append(Kind(min(self.electrons, MOST_ELECTRONS), 1, 2))
        return list({x._replace(demand=None): x for x in found}.values())


@cache
def _size(node: Node) -> int:
    """The largest count that the written numbers can stand for, alone or together."""
    if isinstance(node, Number):
        return min(max(node.value.numerator, node.value.denominator), _HUGE)
    if isinstance(node, WeightTuple | WithWeight):  # these name an ensemble, and bound nothing
        return 1
    sizes = [_size(child) for child in node.children]
    if isinstance(node, Power):  # Σ ξ^(9/10) outgrows 2 only with a thousand states
        above, below = abs(node.exponent.numerator), node.exponent.denominator
        return min(max(sizes[0] ** min(above, 64), below if below > 3 else 1), _HUGE)
    if isinstance(node, Product | Quotient | Chain):
        return min(prod(sizes), _HUGE)
    if isinstance(node, Sum):
        return max(*sizes, sum(_size(x) for x in node.terms if isinstance(x, Number)))
    return max(sizes, default=1)


def _counts_sites(node: object) -> bool:
    """Whether it sums over the sites something that need not fall off, such as a density."""
    if isinstance(node, Pairing):
        return "v" not in node.left.kind.slots + node.right.kind.slots
    return isinstance(node, Integral) and node.kind.is_scalar


def _sites_for(states: int) -> int:
    """Two electrons on L sites have L(L+1)/2 singlets, of which one is to stay outside."""
    return (isqrt(8 * states + 1) + 1) // 2
