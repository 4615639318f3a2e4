"""The space that a search moves in: systems, weights and trial values, as free coordinates.

Coordinates of order 1 give an ordinary sample. Those near `LIMIT` give the extremes: hopping that
nearly vanishes, huge interactions and potentials, tied or zero weights, and densities at the edge
of what is representable.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, combinations
from typing import Any

import numpy as np

from derivations.notation import Setting
from numerics.arithmetic.precision import Floats
from numerics.members import Members
from numerics.systems import ElectronSystem, System, spin_dimension
from paper_checks.evaluate.ranges import Range
from paper_checks.samples import Sample
from paper_checks.search.in_setting import normalised

LIMIT = 4.5
STATES = ("Psi", "Phi", "frame", "Gamma")
"""The variables whose coordinates are coefficients, which must not all vanish."""
_MIXED = 4  # the states that a density operator mixes

Coordinates = dict[str, Floats]
Values = dict[str, list[Any]]
"""The numbers of a sample by name: floats during a search, and Fractions for a verdict."""

_DENSITIES = ["n", "n'"]
_POTENTIALS = ["v", "v'"]
_STEPS = ("xi", "zeta")  # each weight exceeds the next by a step, so any steps keep them in order


@dataclass(frozen=True)
class Landscape:
    """The samples of one size, or the trial values on one `given` sample."""

    sites: int
    members: Members
    variables: frozenset[str]
    """The trial variables that move."""
    given: Sample | None = None
    unit: float = 1.0
    """The energy by which potentials of a given system matter."""
    decades: float = 0.0
    """How far a coordinate of 1 takes the unit of energy."""
    plain: bool = False
    """Whether it has only a chain's hopping and on-site interactions."""
    ladder: tuple[int, ...] = ()
    """Multiples of U that are added to v_ext. There configurations resonate, and a lattice is
    at its most sensitive, in a range too narrow to be met by chance."""
    setting: Setting = field(default_factory=Setting)
    ranges: Mapping[str, Range] = field(default_factory=dict, hash=False)
    """Those of the claim's own numbers."""

    @property
    def states(self) -> int:
        return len(self.members)

    @cached_property
    def shape(self) -> dict[str, int]:
        """The number of coordinates under each name."""
        sites, pairs = self.sites, self.sites * (self.sites - 1) // 2
        sector = sites, *self.members[0].sector
        dimension = self.given.system.dimension if self.given else spin_dimension(*sector)
        trial = {"n": sites + 1, "v": sites + 2, "dn": sites, "alpha": 1, "zeta": self.states}
        trial |= {"Psi": dimension, "Phi": dimension, "f": sites**2}
        trial["Gamma"] = dimension * min(dimension, _MIXED)
        trial["frame"] = sum(
            dimension if x.sector == self.members[0].sector else spin_dimension(sites, *x.sector)
            for x in self.members
        )
        trial |= {"n'": trial["n"], "v'": trial["v"]} | dict.fromkeys(self.ranges, 1)
        sizes = {name: size for name, size in trial.items() if name in self.variables}
        if self.given:
            return sizes
        sizes |= {"hopping": pairs, "U": sites + 1, "v_ext": sites + 1, "xi": self.states}
        if not self.plain:
            sizes |= {"V": pairs, "diagonal": 1}
        return sizes | ({"unit": 1} if self.decades else {})

    @property
    def size(self) -> int:
        return sum(self.shape.values())

    def values(self, point: Floats, density: Callable[[Sample, Floats], Floats]) -> Values:
        """`density` is a sample's ensemble density in a potential, which keeps n representable."""
        ends = list(accumulate(self.shape.values()))
        x = dict(zip(self.shape, np.split(np.clip(point, -LIMIT, LIMIT), ends), strict=False))
        unit = self.unit * 10 ** (self.decades * x["unit"][0]) if "unit" in x else self.unit
        found = {} if self.given else self._system(x, unit)
        found |= {name: _steps(x[name]) for name in _STEPS if name in x}
        found |= {name: x[name] for name in (*STATES, "f", "dn") if name in x}
        external = (
            np.array(self.given.system.potential, float)
            if self.given
            else np.array(self._potential(list(found["v_ext"])))
        )
        if "alpha" in x:
            found["alpha"] = np.clip(0.5 + 0.4 * x["alpha"], 0, 1)
        found |= {name: _within(ends, x[name]) for name, ends in self.ranges.items() if name in x}
        for name in (name for name in _POTENTIALS if name in x):
            found[name] = external + unit * (_push(x[name][1:]) + _sparse(x[name][0]))
        values = {name: array.tolist() for name, array in found.items()}
        for name in (name for name in _DENSITIES if name in x):
            values[name] = density(self.sample(values), external + unit * _push(x[name])).tolist()
        return values

    def _system(self, x: Coordinates, unit: float) -> Coordinates:
        in_chain = np.array([j == i + 1 for i, j in combinations(range(self.sites), 2)])
        further = 0 if self.plain else _sparse(x["hopping"])
        found = {
            "hopping": np.where(in_chain, np.exp(0.6 * np.sinh(0.8 * x["hopping"])), further),
            "U": 2 * np.sinh(x["U"][0] + 0.5) + 0.5 * np.sinh(x["U"][1:]),
            "v_ext": 0.7 * np.sinh(1.4 * x["v_ext"][1:]) + _sparse(x["v_ext"][0]),
        }
        if not self.plain:  # as on a grid, where T has a positive diagonal
            found |= {"V": _sparse(x["V"]), "diagonal": 4 * np.maximum(_sparse(x["diagonal"]), 0)}
        if self.setting.repulsive:
            found |= {name: np.abs(found[name]) for name in found.keys() & {"U", "V"}}
        if self.ladder:
            found["v_ext"] += np.array(self.ladder) * found["U"] / (2 if self.setting.dimer else 1)
        if self.setting.dimer:  # one U, and Δv/2
            found |= {name: found[name][:1] for name in ("U", "v_ext")}
        return {name: unit * array for name, array in found.items()}

    def sample(self, values: Mapping[str, list[Any]]) -> Sample:
        """The sample with these numbers. It meets every constraint exactly if they are exact."""
        at = {name: list(values[name]) for name in sorted(self.variables) if name in values}
        for name, total in (*((x, self.members[0].electrons) for x in _DENSITIES), ("dn", 0)):
            if name in at:
                free = max(range(self.sites), key=lambda r: at[name][r] * (2 - at[name][r]))
                at[name][free] += total - sum(at[name])
        at |= {name: [ends.clipped(*at[name])] for name, ends in self.ranges.items() if name in at}
        if "zeta" in at:
            at["zeta"] = list(self._weights(at["zeta"]))
        base = self.given or Sample(
            self._lattice(values), self._weights(values["xi"]), members=self.members
        )
        return replace(
            base, at=tuple((dict(base.at) | {k: tuple(x) for k, x in at.items()}).items())
        )

    def _potential(self, numbers: list[Any]) -> tuple[Any, ...]:
        return (-numbers[0], numbers[0]) if self.setting.dimer else tuple(numbers)

    def _weights(self, steps: list[Any]) -> tuple[Any, ...]:
        """Each member's share is the sum of its step and those of the higher ones in its sector."""
        pairs = list(zip(self.members, map(abs, steps), strict=True))
        shares = [sum(x for b, x in pairs if b.sector == a.sector and b >= a) for a in self.members]
        return normalised(shares, self.members)

    def _lattice(self, values: Mapping[str, list[Any]]) -> System:
        sites = range(self.sites)

        def matrix(diagonal: list[Any], bonds: list[Any]) -> tuple[tuple[Any, ...], ...]:
            entries = dict(zip(combinations(sites, 2), bonds, strict=False))
            entries |= {(i, i): entry for i, entry in enumerate(diagonal)}
            return tuple(
                tuple(entries.get((min(i, j), max(i, j)), Fraction(0)) for j in sites)
                for i in sites
            )

        return ElectronSystem(
            kinetic=matrix(
                values.get("diagonal", []) * self.sites, [-t for t in values["hopping"]]
            ),
            pair=matrix(values["U"] * (2 if self.setting.dimer else 1), values.get("V", [])),
            potential=self._potential(values["v_ext"]),
            electrons=self.members[0].electrons,
            multiplicity=self.members[0].multiplicity,
        )


def _within(ends: Range, x: Floats) -> Floats:
    """A number of any size in its range, or a little beyond, where `sample` puts it on the end."""
    lowest, highest, _ = ends
    if lowest is not None and highest is not None:
        return float(lowest) + float(highest - lowest) * (0.5 + 0.4 * x)
    away = np.sinh(2.5 * x) / 8
    if lowest is not None:
        return float(lowest) + 0.25 + away
    return away if highest is None else float(highest) - 0.25 - away


def _sparse(x: Any) -> Any:
    """Zero for an ordinary coordinate, and of any size beyond."""
    return np.sinh(2 * (x - np.clip(x, -0.7, 0.7)))


def _push(x: Floats) -> Floats:
    """A change of potential whose first coordinate sets its size, from 1e-3 to 1e3."""
    return np.exp(1.5 * x[0]) * np.sinh(x[1:])


def _steps(x: Floats) -> Floats:
    steps = np.maximum(x + 1, 0) ** 2
    return steps if steps.any() else np.eye(len(x))[0]


def rounded(values: Values, digits: int) -> Values:
    """Exact numbers of so many significant digits. An occupation keeps its distance from 2."""

    def exact(name: str, x: float) -> Fraction:
        return (
            2 - exact("", 2 - x)
            if name in _DENSITIES and x > 1
            else Fraction(f"{x:.{digits - 1}e}")
        )

    return {name: [exact(name, float(x)) for x in row] for name, row in values.items()}
