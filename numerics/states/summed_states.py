"""Spectra close to a solved one, whose lowest states are sums of a power series.

Those states are in the order that they have at the centre. Any others are solved as usual.
"""

from collections.abc import Sequence

from numerics.arithmetic.precision import Real, Reals, working_digits
from numerics.eigensolver.eigenpairs import Eigenpairs
from numerics.eigensolver.summed import SummedEigenpairs
from numerics.states.direct_sum import DirectSumSpectrum
from numerics.states.kohn_sham import KohnShamSpectrum
from numerics.states.spectrum import ManyBodySpectrum, Spectrum


class _ManyBody(ManyBodySpectrum):
    def __init__(self, centre: ManyBodySpectrum, pairs: SummedEigenpairs, coupling: Real) -> None:
        problem = centre._problem
        if coupling != problem.coupling:
            problem = problem._replace(coupling=coupling)
        super().__init__(centre._space, pairs, problem)
        self._summed, self._held = pairs, range(len(pairs.levels))

    def energy(self, k: int) -> Real:
        return self._summed.energies[k] if k in self._held else super().energy(k)

    def density(self, k: int) -> Reals:
        return self._summed.densities[k] if k in self._held else super().density(k)

    def kinetic(self, k: int) -> Real:
        return self._summed.parts[0, k] if k in self._held else super().kinetic(k)

    def interaction(self, k: int) -> Real:
        return self._summed.parts[1, k] if k in self._held else super().interaction(k)

    def is_unique(self, k: int) -> bool:
        return k in self._held or super().is_unique(k)


class _KohnSham(KohnShamSpectrum):
    def __init__(self, centre: KohnShamSpectrum, pairs: SummedEigenpairs, count: int) -> None:
        super().__init__(centre._electrons, pairs, centre._problem)
        stop = centre.level(count - 1).stop
        self._states, self._levels = centre._states[:stop], centre._levels[:stop]
        self._filled = centre._filled[:stop]
        self._centre, self._summed, self._held = centre, pairs, range(stop)

    def _neighbour(self, count: int) -> Eigenpairs:
        return self._centre._many_body(0).eigenpairs(count)

    def energy(self, k: int) -> Real:
        if k not in self._held:
            return super().energy(k)
        with working_digits(self.digits):
            return self._sum(k, self._summed.energies)

    def is_unique(self, k: int) -> bool:
        return k in self._held or super().is_unique(k)


def summed_spectrum(
    centre: Spectrum, solved: Sequence[SummedEigenpairs], coupling: Real, counts: Sequence[int]
) -> Spectrum:
    """From the eigenpairs of each block, which give so many states of each sector."""
    parts: list[Spectrum] = []
    for sector, part in enumerate(centre.parts):
        if isinstance(part, KohnShamSpectrum):
            parts.append(_KohnSham(part, solved[0], counts[sector]))
        else:
            assert isinstance(part, ManyBodySpectrum)
            parts.append(_ManyBody(part, solved[sector], coupling))
    if not isinstance(centre, DirectSumSpectrum):
        return parts[0]
    return DirectSumSpectrum(parts, centre.groups, centre._problem._replace(coupling=coupling))
