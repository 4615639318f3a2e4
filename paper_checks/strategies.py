"""Hypothesis strategies for random Hamiltonians and weights, with exact rational parameters.

An option left at None is drawn too. Everything shrinks towards the symmetric Hubbard dimer.
"""

from fractions import Fraction
from itertools import combinations
from typing import Literal

from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument

from numerics.systems import AbstractSystem, ElectronSystem, Matrix, spin_dimension
from paper_checks.samples import Sample

__all__ = ["abstract_systems", "lattices", "samples", "weights"]

Interaction = Literal["moderate", "weak", "strong", "attractive"]
Pattern = Literal["distinct", "equal", "all equal", "last zero", "all zero"]

# Simplest, lowest and highest on-site interaction, in twentieths of the typical hopping.
_STRENGTHS: dict[str, tuple[int, int, int]] = {
    "moderate": (20, 15, 60),
    "weak": (10, 1, 14),
    "strong": (80, 61, 160),
    "attractive": (-20, -50, -5),
}
_PATTERNS = ("distinct",) * 5 + ("equal", "last zero", "all zero")


def _twentieths(simplest: int, lowest: int, highest: int) -> st.SearchStrategy[Fraction]:
    values = sorted(range(lowest, highest + 1), key=lambda k: (k % 10 != 0, abs(k - simplest)))
    return st.sampled_from([Fraction(k, 20) for k in values])


_HOPPING, _SMALL, _SIGNED = _twentieths(20, 6, 26), _twentieths(0, 0, 10), _twentieths(0, -24, 24)


def _symmetric(size: int, entries: dict[tuple[int, int], Fraction]) -> Matrix:
    return tuple(
        tuple(entries.get((min(i, j), max(i, j)), Fraction(0)) for j in range(size))
        for i in range(size)
    )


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
    sectors = [
        (size, count, spin)
        for size in ([sites] if sites else range(2, 6))
        for count in ([electrons] if electrons else range(2, 5))
        for spin in ([multiplicity] if multiplicity else range(1, 4))
        if spin_dimension(size, count, spin) >= min_dimension
    ]
    if not sectors:
        raise InvalidArgument(f"no such lattice has {min_dimension} states; allow more sites")
    size, count, spin = draw(st.sampled_from(sectors))
    regime: str = draw(st.sampled_from([interaction] if interaction else list(_STRENGTHS)))
    strength = _STRENGTHS[regime]
    kinetic, pair = {}, {(i, i): draw(_twentieths(*strength)) for i in range(size)}
    for i, j in combinations(range(size), 2):
        if j == i + 1:
            kinetic[i, j] = -draw(_HOPPING)
            pair[i, j] = draw(_SMALL) * Fraction(strength[0], 20)
        elif draw(st.booleans()):
            kinetic[i, j] = -draw(_SMALL)
    potential = [draw(_SIGNED) for _ in range(size)]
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


@st.composite
def abstract_systems(
    draw: st.DrawFn, *, sites: int | None = None, min_dimension: int = 2
) -> AbstractSystem:
    """Random symmetric T and W, and noncommuting density operators that add up to N."""
    sites = sites or draw(st.integers(2, 5))
    size = max(sites, min_dimension) + draw(st.integers(1, 3))
    electrons = draw(st.integers(2, 4))
    upper = [(i, j) for i in range(size) for j in range(i, size)]

    def matrix(scale: Fraction, ladder: int = 0) -> Matrix:
        entries = {(i, j): scale * draw(_SIGNED) + ladder * i * (i == j) for i, j in upper}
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
        potential=tuple(draw(_SIGNED) for _ in range(sites)),
        electrons=electrons,
    )


@st.composite
def weights(
    draw: st.DrawFn, *, states: int, pattern: Pattern | None = None
) -> tuple[Fraction, ...]:
    """The weights of `states - 1` excited states, ordered and below the ground state's."""
    shape: str = draw(st.sampled_from([pattern] if pattern else _PATTERNS))
    # Each share exceeds the next by a step, so the order holds by construction.
    steps = [draw(st.integers(1, 6)) + (k == 0) for k in range(states)]
    if shape == "all zero":
        steps[1:] = [0] * (states - 1)
    elif shape == "all equal":
        steps[:-1] = [0] * (states - 1)
    elif shape == "last zero" and states > 1:
        steps[-1] = 0
    elif shape == "equal" and states > 1:
        steps[draw(st.integers(0, states - 2))] = 0
    shares = [sum(steps[k:]) for k in range(states)]
    return tuple(Fraction(share, sum(shares)) for share in shares[1:])


@st.composite
def samples(
    draw: st.DrawFn,
    systems: st.SearchStrategy[ElectronSystem | AbstractSystem] | None = None,
    *,
    states: int | None = None,
    pattern: Pattern | None = None,
) -> Sample:
    """A system with weights for 2-5 states. By default one system in six is abstract."""
    states = states or draw(st.integers(2, 5))
    if systems is None:
        family = abstract_systems if draw(st.integers(0, 5)) == 5 else lattices
        systems = family(min_dimension=max(states, 3))
    system = draw(systems)
    excited = draw(weights(states=min(states, system.dimension), pattern=pattern))
    return Sample(system, excited, seed=draw(st.integers(0, 255)))
