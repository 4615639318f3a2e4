"""The potential that gives an ensemble density, at one coupling.

Three methods, each dearer than the last: refinement from a solved neighbour; Lieb maximisation in
float64 followed by refinement; and Lieb maximisation wholly in high precision, for tails, small
gaps and crossings. Float64 only ever supplies a start: it decides nothing.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from numerics.arithmetic.precision import Floats, Reals, largest, negligible, reals, working_digits
from numerics.eigensolver.eigenpairs import DEGENERATE, Block, Eigenpairs
from numerics.eigensolver.lowest import CLOSE
from numerics.eigensolver.rough import rough_eigenpairs
from numerics.errors import (
    NotConverged,
    NotRepresentable,
    OpenPotential,
    Unsolved,
    singular_response,
)
from numerics.states import lieb
from numerics.states.attainable import check_attainable
from numerics.states.cooling import Cooling, Point, Stalled
from numerics.states.hamiltonians import EnsembleHamiltonian
from numerics.states.levels import ROUNDED_GAP, check_levels, cut_levels, is_rounded
from numerics.states.maximum import LiebMaximum
from numerics.states.spectrum import Filled, Spectrum, ensemble_density, split_weights

MAX_REORDERINGS = 3
"""Configurations that float64 could not order may have to change places so often."""
DISTANT = 1e-3
"""Potentials further apart than this share of the spectrum differ by more than rounding."""
GLANCE_DIGITS = 9
"""Enough to tell whether a crossing is stable: it cools to 1e-12, in some forty digits."""


@dataclass(frozen=True)
class Inversion:
    """One density and set of weights, and the eigenproblems that are to give it."""

    hamiltonian: EnsembleHamiltonian
    density: Reals
    weights: Reals
    digits: int

    def from_neighbour(self, near: Spectrum) -> Spectrum | None:
        """The solution if `near`, which solves these eigenproblems, is close to it.

        Raises if `near` has the density and the weights cut one of its levels.
        """
        density, filled = self.density.astype(float), near.filled(self.weights)
        errors = sum(f.astype(float).dot(pairs.rough_densities[: len(f)]) for pairs, f in filled)
        errors -= density
        if all(abs(error) <= CLOSE * abs(n) for error, n in zip(errors, density, strict=True)):
            check_levels(near, self.weights)
            with suppress(NotConverged, NotRepresentable):
                found = self._polish(filled)
                check_levels(found, self.weights)
                return found
        return None

    def from_crossing(self, near: LiebMaximum) -> LiebMaximum | None:
        """The maximum if `near`, which was found by cooling, is close to it."""
        with suppress(NotConverged, NotRepresentable):
            if near.cooled and (point := self._cooling.continued(near.cooled)):
                return self._maximum(point)
        return None

    def _polish(self, filled: list[Filled]) -> Spectrum:
        """Refine a start that is right to float64."""
        hamiltonian = self.hamiltonian
        for _ in range(MAX_REORDERINGS):
            blocks = [Block(h, *x) for h, x in zip(hamiltonian.blocks, filled, strict=True)]
            solved = hamiltonian.sectors.refine(blocks, filled[0].pairs.potential, self.density)
            found = self._centred(solved)
            used, filled = filled, found.filled(self.weights)
            if [f.tolist() for _, f in used] == [f.tolist() for _, f in filled]:
                return found
            if largest(ensemble_density(found, self.weights) - self.density) < negligible(
                DEGENERATE
            ):
                return found
        raise NotConverged("the order of the Kohn-Sham levels does not settle")

    def _centred(self, solved: Sequence[Eigenpairs]) -> Spectrum:
        """The same states with the potential's mean removed."""
        mean = solved[0].potential.sum() / len(self.density)
        potential, particles = solved[0].potential - mean, self.hamiltonian.particles
        centred = [
            pairs.with_constant(potential, pairs.energies - mean * particles(block))
            for block, pairs in enumerate(solved)
        ]
        return self.hamiltonian.spectrum(centred, self.digits)

    def _maximum(self, point: Point) -> LiebMaximum:
        spectrum = self._centred([pairs for pairs, _ in point.mixture.filled])
        return LiebMaximum(spectrum, self.weights, point.mixture if point.temperature else None)

    @cached_property
    def _cooling(self) -> Cooling:
        return Cooling(self.hamiltonian, self.density, self.weights, self.digits)

    @cached_property
    def _rough(self) -> lieb.LiebProblem:
        hamiltonian = self.hamiltonian
        split = [own.astype(float) for own in split_weights(hamiltonian.layout, self.weights)]
        blocks = [
            lieb.Ladders(block, [(hamiltonian.filling(sector), split[sector]) for sector in group])
            for block, group in zip(hamiltonian.blocks, hamiltonian.groups, strict=True)
        ]
        return lieb.LiebProblem(blocks, self.density.astype(float))

    def _sharp(self, start: lieb.Point) -> LiebMaximum:
        """The maximum from a float64 one at zero temperature, if no levels meet there."""
        potential, maximum = reals(start.potential), None
        if self._rough.sees_every_site:
            solved = [
                rough_eigenpairs(block, potential, rough, len(occupations))
                for block, (rough, occupations) in zip(
                    self.hamiltonian.blocks, start.filled, strict=True
                )
            ]
            with suppress(NotConverged, NotRepresentable):
                filled = self.hamiltonian.spectrum(solved, self.digits).filled(self.weights)
                maximum = LiebMaximum(self._polish(filled), self.weights)
        try:
            maximum = maximum or self._maximum(self._cooling.sharp(potential))
        except NotRepresentable as singular:
            if point := self._cooling.one_of_many(potential):
                raise OpenPotential(str(singular), self._maximum(point).value) from None
            raise
        if cut_levels(maximum.spectrum, self.weights):
            raise NotConverged(
                "the states of a degenerate level are not fixed without their shares"
            )
        return maximum

    def _explained(self, error: Unsolved, potential: Floats) -> Unsolved:
        """The error to report; but NotRepresentable is raised if that can be proved."""
        if isinstance(error, Stalled):
            potential, error = error.point.potential.astype(float), NotConverged(str(error))
        split = split_weights(self.hamiltonian.layout, self.weights)
        check_attainable(self.hamiltonian.sectors, self.density, split, potential)
        return error

    def _starts(self, guesses: list[Floats]) -> Iterator[lieb.Point]:
        try:
            yield from self._rough.starts(guesses)
        except lieb.Runaway as runaway:
            self._explained(runaway, runaway.point.potential)
            yield runaway.point

    def _check_crossing(self, start: lieb.Point) -> None:
        """Raise if few digits already show a crossing that no more digits could open."""
        with working_digits(GLANCE_DIGITS), suppress(NotConverged, NotRepresentable):
            glance = replace(self, digits=GLANCE_DIGITS)
            maximum = glance._maximum(
                glance._cooling.cooled(reals(start.potential), start.temperature)
            )
            if maximum.is_stable_crossing:
                maximum.states()

    def search(self, guesses: list[Floats], *, needs_states: bool) -> LiebMaximum:
        """The maximum, from the best of some rough potentials.

        With `needs_states`, a crossing may be raised before it has been solved to full precision.
        """
        errors, sharp = [], None
        for start in self._starts(guesses):
            try:
                if not start.temperature:
                    return self._sharp(sharp := start)
                if needs_states and not sharp:
                    self._check_crossing(start)
                point = self._cooling.cooled(reals(start.potential), start.temperature)
                return self._unless_open(self._maximum(point), sharp)
            except OpenPotential:
                raise
            except (NotConverged, NotRepresentable) as error:
                errors.append(self._explained(error, start.potential))
        # A response that is singular from some starts only says nothing of the maximum.
        raise next((x for x in errors if isinstance(x, NotConverged)), errors[-1])

    def _unless_open(self, maximum: LiebMaximum, sharp: lieb.Point | None) -> LiebMaximum:
        """Raise if only the rounding of integrals drove the potential to a distant crossing."""
        if sharp and is_rounded(maximum.spectrum.system) and sharp.error < ROUNDED_GAP:
            apart = np.ptp(maximum.potential.astype(float) - sharp.potential)
            if maximum.levels and apart > DISTANT * sharp.scale:
                raise OpenPotential(str(singular_response()), maximum.value)
        return maximum
