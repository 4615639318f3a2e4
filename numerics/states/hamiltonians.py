"""The eigenproblems behind an ensemble: one for each sector, or at zero coupling the orbitals'."""

from collections.abc import Sequence
from functools import cached_property

from numerics.arithmetic.precision import Real, Reals
from numerics.eigensolver.eigenpairs import Eigenpairs
from numerics.eigensolver.lowest import Refine, lowest
from numerics.hamiltonian.many_body import ManyBodyOperators, abstract_operators
from numerics.hamiltonian.operators import Operator
from numerics.members import Layout
from numerics.states import lieb
from numerics.states.direct_sum import DirectSumSpectrum
from numerics.states.kohn_sham import ElectronOperators, KohnShamSpectrum, OneBodyProblem
from numerics.states.spectrum import Eigenproblem, ManyBodySpectrum, Spectrum
from numerics.systems import AbstractSystem, ElectronSystem, System


class Sectors:
    """A system's operators in each sector of a layout. Each is built when it is first needed."""

    def __init__(self, system: System, layout: Layout, refine: Refine) -> None:
        self.system, self.layout, self.refine = system, layout, refine
        self.diagonalisations = 0
        self.layouts = [layout] if layout.is_plain else [Layout(part) for part in layout.systems]
        """Of each sector on its own."""
        self.orbitals = OneBodyProblem(system) if isinstance(system, ElectronSystem) else None
        self.electrons = [
            ElectronOperators(part, self.orbitals)
            for part in layout.systems
            if self.orbitals and isinstance(part, ElectronSystem)
        ]

    @cached_property
    def many_body(self) -> list[ManyBodyOperators]:
        if isinstance(self.system, AbstractSystem):
            return [abstract_operators(self.system)]
        return [electrons.space for electrons in self.electrons]


class EnsembleHamiltonian:
    """T + coupling * W as the `blocks` that must be diagonalised in each potential."""

    def __init__(self, sectors: Sectors, coupling: Real) -> None:
        self.sectors, self.layout, self.coupling = sectors, sectors.layout, coupling
        orbitals, numbers = sectors.orbitals, range(len(sectors.layouts))
        self.orbitals = orbitals if orbitals and not (coupling and orbitals.interact) else None
        """The one-body problem, if it is enough at this coupling."""
        if self.orbitals:
            self.blocks, self.groups = [self.orbitals.hamiltonian], [list(numbers)]
        else:
            self.blocks = [operators.hamiltonian(coupling) for operators in sectors.many_body]
            self.groups = [[sector] for sector in numbers]
            """For each block, the sectors whose states it gives."""

    @property
    def operators(self) -> list[list[Operator]]:
        """For each block T, and W if it is in the block."""
        if self.orbitals:
            return [[self.orbitals.hamiltonian.fixed]]
        return [[space.kinetic, space.interaction] for space in self.sectors.many_body]

    def particles(self, block: int) -> int:
        """The electrons in one eigenvector of a block."""
        return 1 if self.orbitals else self.layout.systems[block].electrons

    def filling(self, sector: int) -> lieb.Filling:
        return self.sectors.electrons[sector].filling if self.orbitals else lieb.one_each

    def counts(self, states: int) -> list[int]:
        """For each block, enough eigenpairs for the first so many states."""
        counts = [len(indices) for indices in self.layout.by_sector(states)]
        if not self.orbitals:
            return counts
        reach = (x.electrons + n - 1 for x, n in zip(self.layout.systems, counts, strict=True))
        return [min(max(reach), self.sectors.system.sites) or 1]

    def spectrum(self, solved: Sequence[Eigenpairs], digits: int) -> Spectrum:
        """The states that eigenpairs of so many digits give."""
        sectors = self.sectors
        parts: list[Spectrum] = []
        for sector, layout in enumerate(sectors.layouts):
            problem = Eigenproblem(layout, self.coupling, digits, sectors.refine)
            if self.orbitals:
                parts.append(KohnShamSpectrum(sectors.electrons[sector], solved[0], problem))
            else:
                parts.append(ManyBodySpectrum(sectors.many_body[sector], solved[sector], problem))
        if self.layout.is_plain:
            return parts[0]
        problem = Eigenproblem(self.layout, self.coupling, digits, sectors.refine)
        return DirectSumSpectrum(parts, self.groups, problem)

    def diagonalise(
        self, potential: Reals, counts: list[int], digits: int, near: Spectrum | None
    ) -> Spectrum:
        """With so many eigenpairs of each block; `near` solves all but the same eigenproblems."""
        self.sectors.diagonalisations += 1
        solved = []
        for block, group, count in zip(self.blocks, self.groups, counts, strict=True):
            neighbour = near.parts[group[0]].eigenpairs(count) if near else None
            solved.append(lowest(self.sectors.refine, block, potential, count, neighbour))
        return self.spectrum(solved, digits)
