"""The many problems that differences pose around one solved problem.

They are sums of one power series, unless that would cost more than it saves or the centre is too
near a degeneracy. Then each is solved on its own. Either way it is right to the working precision.
"""

from abc import ABC, abstractmethod
from functools import cached_property
from math import log10

import gmpy2
import numpy as np

from numerics.arithmetic import monomials
from numerics.arithmetic.precision import (
    GUARD_BITS,
    TINY,
    ZERO,
    Real,
    Reals,
    identity,
    negligible,
    working_digits,
    zeros,
)
from numerics.eigensolver.eigenpairs import Block
from numerics.eigensolver.series import LARGEST_COEFFICIENT, Directions, Series
from numerics.eigensolver.summed import BlockPolynomials, SeriesPoint, SummedEigenpairs
from numerics.errors import InputError, NotConverged, Unsolved
from numerics.states.hamiltonians import EnsembleHamiltonian
from numerics.states.solver import Solver
from numerics.states.spectrum import Spectrum
from numerics.states.summed_states import summed_spectrum

MAX_UNKNOWNS, MAX_MONOMIALS = 400, 1500
"""The linear equations of a series are dense, and all its monomials are solved."""
FEW_UNKNOWNS, FEW_MONOMIALS = 100, 130
"""A series within these sizes is solved for the first problem."""
UNKNOWNS_A_SOLVE, MONOMIALS_A_SOLVE = 4, 30
"""A larger one waits: so many more of either cost about as much as one problem on its own."""
REACH = 128
"""A series serves up to so many steps from its centre."""
NOISE = 2.0**-16
"""A change below this share of a negligible number is the rounding of the data."""

Change = dict[int, Real]
"""The entries of a problem's data that differ from the centre's, and by how much."""


class Neighbourhood(ABC):
    """Problems whose data, with the coupling last, lie some `step`s from the centre's."""

    _inverts = False

    def __init__(self, solver: Solver, centre: Spectrum, data: Reals, step: Real) -> None:
        self.solver, self.centre, self._data = solver, centre, data
        self._step, self._reach = float(step), float(step) * REACH
        self._sites = solver.system.sites
        self._precision = working_digits(solver.digits)
        with self._precision:
            self._negligible = negligible()
            self._noise, self._farthest = self._negligible * NOISE, step * REACH
        self._moved: set[int] = set()
        self._pivot: int | None = None
        self._spent = 0
        self._is_possible = solver.path == "tuned" and step > TINY
        self._series: Series | None = None
        self._variables: dict[int, int] = {}
        """For an entry of the data, its variable in the series."""

    def solve(self, data: Reals) -> Spectrum:
        """The states of the problem with these data."""
        if self._is_possible:
            try:
                with self._precision:
                    if found := self._by_series(data):
                        return found
            except (Unsolved, InputError, OverflowError):
                # If the problem has no solution, the solver says why.
                self._is_possible = False
        return self._alone(data)

    def _by_series(self, data: Reals) -> Spectrum | None:
        if not (values := self._coordinates(data)):
            return None
        if not values.keys() <= self._variables.keys():
            self._moved.update(values)
            self._consider_series()
        return self._summed(data, values)

    @abstractmethod
    def _alone(self, data: Reals) -> Spectrum:
        """By Newton's method from the centre."""

    @abstractmethod
    def _free(self, change: Change) -> Change | None:
        """The coordinates of a change, under the entries that have one; None if it has none."""

    @abstractmethod
    def _entries(self) -> list[int]:
        """The entries that get a variable: those that have moved, and others of their kind."""

    @abstractmethod
    def _directions(self, entries: list[int]) -> Directions: ...

    @property
    @abstractmethod
    def _weights(self) -> Reals:
        """One for each state that is wanted."""

    def _coordinates(self, data: Reals) -> Change | None:
        noise = self._noise
        change = {k: x for k, x in enumerate((data - self._data).tolist()) if abs(x) > noise}
        if max(map(abs, change.values()), default=ZERO) > self._farthest:
            return None
        return self._free(change)

    @cached_property
    def _hamiltonian(self) -> EnsembleHamiltonian:
        return self.solver._hamiltonian(self.centre.coupling)

    @cached_property
    def _counts(self) -> list[int]:
        """The states that are wanted of each sector."""
        return [len(own) for own in self.centre.split(self._weights)]

    @cached_property
    def _blocks(self) -> list[Block]:
        filled = zip(self._hamiltonian.blocks, self.centre.filled(self._weights), strict=True)
        return [Block(block, *own) for block, own in filled]

    def _check_centre(self) -> None:
        """Raise unless its states stand clear of each other and of the rest."""
        centre = self.centre
        has_cluster = any(
            pairs.rough.closed(k + 1) > k + 1
            for _, pairs, weights in self._blocks
            for k in range(len(weights))
        )
        if has_cluster or not all(
            part.is_unique(k) and not part.may_touch(part.level(k)[-1] + 1)
            for part, count in zip(centre.parts, self._counts, strict=True)
            for k in range(count)
        ):
            raise NotConverged("states that all but meet have no series")

    def _consider_series(self) -> None:
        """Solve a series in all that has moved, once the problems without one have cost as much."""
        blocks, entries, coupling = self._blocks, self._entries(), self.centre.coupling
        unknowns = sum(len(x.weights) * (x.hamiltonian.dimension + self._sites) for x in blocks)
        terms = monomials.count(len(entries), self._order)
        if unknowns > MAX_UNKNOWNS or abs(coupling) > LARGEST_COEFFICIENT:
            self._is_possible = False
            return
        wait = max(
            (unknowns - FEW_UNKNOWNS) / UNKNOWNS_A_SOLVE,
            (terms - FEW_MONOMIALS) / MONOMIALS_A_SOLVE,
            2 if len(entries) == 1 else 0,  # one variable may mean one difference
        )
        if terms > MAX_MONOMIALS or self._spent < wait:
            self._spent += 1
            return
        self._check_centre()
        operators, directions = self._hamiltonian.operators, self._directions(entries)
        pivot = self._pivot if self._inverts else None
        self._series = series = Series(blocks, operators, coupling, directions, pivot, self._reach)
        self._variables = {entry: variable for variable, entry in enumerate(entries)}
        self._polynomials = [BlockPolynomials(series, k) for k in range(len(blocks))]
        self._spent = 0

    @property
    def _order(self) -> int:
        """The last order that shows at the working precision, one step away."""
        return max(1, int(self.solver.digits / -log10(self._step)))

    def _summed(self, data: Reals, values: Change) -> Spectrum | None:
        series, variables = self._series, self._variables
        if not (series and values.keys() <= variables.keys()):
            return None
        distance = float(sum(map(abs, values.values())))
        goal = GUARD_BITS - gmpy2.get_context().precision
        while series.remainder_bits(distance) > goal:
            if monomials.count(series.variables, len(series.orders)) > MAX_MONOMIALS:
                return None
            series.extend()
        point = SeriesPoint.at(series, {variables[entry]: x for entry, x in values.items()})
        coupling, hamiltonian = data[-1], self._hamiltonian
        if coupling != hamiltonian.coupling:
            hamiltonian = self.solver._hamiltonian(coupling)
        solved = [
            SummedEigenpairs(block, polynomials, point)
            for block, polynomials in zip(hamiltonian.blocks, self._polynomials, strict=True)
        ]
        return summed_spectrum(self.centre, solved, coupling, self._counts)

    def _sites_and_coupling(self) -> tuple[list[int], list[int]]:
        """The entries of these two kinds that get a variable."""
        sites = [r for r in range(self._sites) if r != self._pivot]
        coupling = [*self._moved & {len(self._data) - 1}]
        return ([] if self._moved.isdisjoint(sites) else sites), coupling

    def _leaves_the_orbitals(self, change: Change) -> bool:
        """Whether the coupling changes where the centre is a one-body problem, which has none."""
        return len(self._data) - 1 in change and self._hamiltonian.orbitals is not None


class Diagonalisations(Neighbourhood):
    """The data are a potential and the coupling; the lowest `states` are wanted."""

    def __init__(
        self, solver: Solver, centre: Spectrum, data: Reals, step: Real, states: int
    ) -> None:
        super().__init__(solver, centre, data, step)
        self._states, self._pivot = states, 0

    @cached_property
    def _weights(self) -> Reals:
        return zeros(self._states)

    def _alone(self, data: Reals) -> Spectrum:
        return self.solver.diagonalise(data[:-1], data[-1], states=self._states, near=self.centre)

    def _free(self, change: Change) -> Change | None:
        """v(r) - v(0), if the mean stays."""
        sites = [change.get(r, 0) for r in range(self._sites)]
        if abs(sum(sites)) > self._negligible or self._leaves_the_orbitals(change):
            return None
        moved = change | {r: x - sites[0] for r, x in enumerate(sites)}
        return {k: moved[k] for k in sorted(moved) if abs(moved[k]) > self._noise}

    def _entries(self) -> list[int]:
        sites, coupling = self._sites_and_coupling()
        return sites + coupling

    def _directions(self, entries: list[int]) -> Directions:
        rows = identity(len(self._data))[entries]
        potential = rows[:, :-1] - rows[:, :-1].sum(axis=1, keepdims=True) / self._sites
        return Directions(potential, zeros(len(entries), 0), rows[:, -1])


class Inversions(Neighbourhood):
    """The data are a density, the weights and the coupling."""

    _inverts = True

    @cached_property
    def _weights(self) -> Reals:
        return self._data[self._sites : -1]

    def _alone(self, data: Reals) -> Spectrum:
        density, weights = data[: self._sites], data[self._sites : -1]
        return self.solver.invert(density, weights, data[-1], near=self.centre)

    @cached_property
    def _weight_entries(self) -> range:
        return range(self._sites, len(self._data) - 1)

    @cached_property
    def _electrons(self) -> list[int]:
        return [self.centre.electrons(k) for k in range(len(self._weights))]

    def _free(self, change: Change) -> Change | None:
        """All but the pivot's density and the first weight, if the number of electrons stays."""
        sites, electrons = self._sites, self._electrons
        density = {r: x for r, x in change.items() if r < sites}
        held = sum(x * electrons[k - sites] for k, x in change.items() if k in self._weight_entries)
        excess = max(abs(sum(density.values())), abs(held))
        if excess > self._negligible or self._leaves_the_orbitals(change):
            return None
        if (density and self._moved.isdisjoint(range(sites))) or self._pivot is None:
            # Differences move density from one site to each of the others.
            fullest = int(self._data[:sites].argmax())
            self._pivot = min(density, key=density.__getitem__) if len(density) == 2 else fullest
        return {k: x for k, x in change.items() if k not in (self._pivot, sites)}

    def _entries(self) -> list[int]:
        sites, coupling = self._sites_and_coupling()
        weights = self._weight_entries[1:]
        every = [*sites, *weights, *coupling]
        # Most who move the density will move the weights too, and one series is cheaper than two.
        if not self._moved.isdisjoint(weights) or (
            sites and monomials.count(len(every), self._order) <= FEW_MONOMIALS
        ):
            return every
        return sites + coupling

    def _directions(self, entries: list[int]) -> Directions:
        rows, sites = identity(len(self._data))[entries], self._sites
        density, weights = rows[:, :sites], rows[:, sites:-1]
        density[:, self._pivot] = -density.sum(axis=1)
        weights[:, 0] = -(weights @ np.array(self._electrons, dtype=object)) / self._electrons[0]
        occupations = [np.concatenate([f for _, f in self.centre.filled(x)]) for x in weights]
        return Directions(density, np.array(occupations), rows[:, -1])

    def _check_centre(self) -> None:
        # It may have been found from its potential, with weights that no inversion accepts.
        self.solver._inversion(self._data[: self._sites], self._weights, self._data[-1])
        super()._check_centre()
