"""The one description of the random systems and weights, with exact rational parameters.

A run builds its samples with `KeyedChoices`, and the public strategies with Hypothesis. An option
left at None is chosen too. The first choices give the symmetric Hubbard dimer. To change a choice,
or the order in which they are made, is to change what every seed means.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from itertools import combinations
from typing import Literal

from numerics.systems import AbstractSystem, ElectronSystem, Matrix, System, spin_dimension
from paper_checks.samples import Sample
from paper_checks.search.choices import Choose

Interaction = Literal["moderate", "weak", "strong", "attractive"]
Pattern = Literal["distinct", "equal", "all equal", "last zero", "all zero"]

# Simplest, lowest and highest on-site interaction, in twentieths of the typical hopping.
_STRENGTHS: dict[Interaction, tuple[int, int, int]] = {
    "moderate": (20, 15, 60),
    "weak": (10, 1, 14),
    "strong": (80, 61, 160),
    "attractive": (-20, -50, -5),
}
_PATTERNS: tuple[Pattern, ...] = ("distinct",) * 5 + ("equal", "last zero", "all zero")
_SITES, _ELECTRONS, _MULTIPLICITIES, _STATES = range(2, 6), range(2, 5), range(1, 4), range(2, 6)
TRIAL_SEEDS = range(256)


class NoSuchLattice(ValueError):
    """No lattice meets all the options."""


@cache
def _twentieths(simplest: int, lowest: int, highest: int) -> tuple[Fraction, ...]:
    """The multiples of 1/20 in a range: halves first, and then by distance from the simplest."""
    values = sorted(range(lowest, highest + 1), key=lambda k: (k % 10 != 0, abs(k - simplest)))
    return tuple(Fraction(k, 20) for k in values)


_HOPPING, _SMALL, _SIGNED = _twentieths(20, 6, 26), _twentieths(0, 0, 10), _twentieths(0, -24, 24)


def _symmetric(size: int, entries: dict[tuple[int, int], Fraction]) -> Matrix:
    return tuple(
        tuple(entries.get((min(i, j), max(i, j)), Fraction(0)) for j in range(size))
        for i in range(size)
    )


def lattice(
    choose: Choose,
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
    sectors = [
        (size, count, spin)
        for size in ([sites] if sites else _SITES)
        for count in ([electrons] if electrons else _ELECTRONS)
        for spin in ([multiplicity] if multiplicity else _MULTIPLICITIES)
        if spin_dimension(size, count, spin) >= min_dimension
    ]
    if not sectors:
        raise NoSuchLattice(f"no such lattice has {min_dimension} states; allow more sites")
    size, count, spin = choose(sectors)
    strength = _STRENGTHS[interaction] if interaction else choose(list(_STRENGTHS.values()))
    simplest, lowest, highest = strength
    on_site = _twentieths(simplest, lowest, highest)
    kinetic, pair = {}, {(i, i): choose(on_site) for i in range(size)}
    for i, j in combinations(range(size), 2):
        if j == i + 1:
            kinetic[i, j] = -choose(_HOPPING)
            pair[i, j] = choose(_SMALL) * Fraction(simplest, 20)
        elif choose((False, True)):
            kinetic[i, j] = -choose(_SMALL)
    potential = [choose(_SIGNED) for _ in range(size)]
    if mirror:
        last = size - 1
        potential = [potential[min(i, last - i)] for i in range(size)]
        kinetic, pair = (
            {
                (i, j): table.get(min((i, j), (last - j, last - i)), Fraction(0))
                for i in range(size)
                for j in range(i, size)
            }
            for table in (kinetic, pair)
        )
    return ElectronSystem(
        kinetic=_symmetric(size, kinetic),
        pair=_symmetric(size, pair),
        potential=tuple(potential),
        electrons=count,
        multiplicity=spin,
    )


def abstract_system(
    choose: Choose, *, sites: int | None = None, min_dimension: int = 2
) -> AbstractSystem:
    """Random symmetric T and W, and noncommuting density operators that add up to N."""
    sites = sites or choose(_SITES)
    size = max(sites, min_dimension) + choose((1, 2, 3))
    electrons = choose(_ELECTRONS)
    upper = [(i, j) for i in range(size) for j in range(i, size)]

    def matrix(scale: Fraction, ladder: int = 0) -> Matrix:
        entries = {(i, j): scale * choose(_SIGNED) + ladder * i * (i == j) for i, j in upper}
        return _symmetric(size, entries)

    # Differences of neighbours around a ring cancel in the sum.
    flows = [matrix(Fraction(1, 4)) for _ in range(sites)]
    share = Fraction(electrons, sites)
    operators = tuple(
        _symmetric(size, {(i, j): share * (i == j) + ins[i][j] - outs[i][j] for i, j in upper})
        for ins, outs in zip(flows, flows[1:] + flows[:1], strict=True)
    )
    return AbstractSystem(
        kinetic=matrix(Fraction(1), ladder=1),
        interaction=matrix(Fraction(1, 5)),
        density_operators=operators,
        potential=tuple(choose(_SIGNED) for _ in range(sites)),
        electrons=electrons,
    )


def weights(choose: Choose, *, states: int, pattern: Pattern | None = None) -> tuple[Fraction, ...]:
    """The weights of `states - 1` excited states, ordered and below the ground state's."""
    shape = pattern or choose(_PATTERNS)
    # Each share exceeds the next by a step, so the order holds by construction.
    steps = [choose(range(1, 7)) for _ in range(states)]
    steps[0] += 1
    if shape == "all zero":
        steps[1:] = [0] * (states - 1)
    elif shape == "all equal":
        steps[:-1] = [0] * (states - 1)
    elif shape == "last zero" and states > 1:
        steps[-1] = 0
    elif shape == "equal" and states > 1:
        steps[choose(range(states - 1))] = 0
    shares = [sum(steps[k:]) for k in range(states)]
    return tuple(Fraction(share, sum(shares)) for share in shares[1:])


def sample(
    choose: Choose,
    build: Callable[[Choose], System] | None = None,
    *,
    states: int | None = None,
    pattern: Pattern | None = None,
) -> Sample:
    """A system with weights for 2-5 states. By default one system in six is abstract."""
    states = states or choose(_STATES)
    if build is None:
        is_abstract = choose(range(6)) == 5
        family = abstract_system if is_abstract else lattice
        system = family(choose, min_dimension=max(states, 3))
    else:
        system = build(choose)
    excited = weights(choose, states=min(states, system.dimension), pattern=pattern)
    return Sample(system, excited, seed=choose(TRIAL_SEEDS))
