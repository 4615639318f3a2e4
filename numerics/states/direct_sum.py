"""The states of several sectors of spin and electron number in one potential."""

from collections.abc import Sequence

from numerics.arithmetic.precision import Indices, Real, Reals, padded, zeros
from numerics.eigensolver.eigenpairs import Eigenpairs
from numerics.states.spectrum import Eigenproblem, Filled, Spectrum


class DirectSumSpectrum(Spectrum):
    """The spectra of the sectors, numbered together by the `layout`.

    `eigenpairs`, `occupations` and `filling` refer to the first eigenproblem: the orbitals, which
    all sectors share, or else the ground state's sector.
    """

    def __init__(
        self, parts: Sequence[Spectrum], groups: Sequence[Sequence[int]], problem: Eigenproblem
    ) -> None:
        super().__init__(parts[0].eigenpairs(), problem)
        self._parts, self.groups = tuple(parts), groups

    @property
    def parts(self) -> tuple[Spectrum, ...]:
        return self._parts

    def energy(self, k: int, /) -> Real:
        part, place = self.locate(k)
        return part.energy(place)

    def density(self, k: int, /) -> Reals:
        part, place = self.locate(k)
        return part.density(place)

    def kinetic(self, k: int, /) -> Real:
        part, place = self.locate(k)
        return part.kinetic(place)

    def interaction(self, k: int, /) -> Real:
        part, place = self.locate(k)
        return part.interaction(place)

    def is_unique(self, k: int, /) -> bool:
        part, place = self.locate(k)
        return part.is_unique(place)

    def vector(self, k: int, /) -> Reals:
        sector, place = self.layout.locate(k)
        vector, offsets = zeros(self.dimension), self.layout.offsets
        vector[offsets[sector] : offsets[sector + 1]] = self._parts[sector].vector(place)
        return vector

    def level(self, k: int, /) -> tuple[int, ...]:
        sector, place = self.layout.locate(k)
        return tuple(self.layout.index(sector, j) for j in self._parts[sector].level(place))

    def eigenpairs(self, count: int = 0) -> Eigenpairs:
        return self._parts[0].eigenpairs(count)

    def occupations(self, weights: Reals) -> Reals:
        return self.filled(weights)[0].occupations

    def filling(self, count: int) -> Indices:
        return self._parts[0].filling(count)

    def filled(self, weights: Reals) -> list[Filled]:
        split, result = self.split(weights), []
        for group in self.groups:
            each = [self._parts[sector].occupations(split[sector]) for sector in group]
            count = max(map(len, each))
            total = sum((padded(x, count) for x in each[1:]), padded(each[0], count))
            result.append(Filled(self._parts[group[0]].eigenpairs(count), total))
        return result
