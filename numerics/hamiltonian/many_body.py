"""A system's T, W and density operators as matrices, at the working precision."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from numerics.arithmetic.precision import Real, Reals, reals
from numerics.hamiltonian.densities import Densities, DensityMatrices
from numerics.hamiltonian.operators import Operator, SymmetricMatrix
from numerics.systems import AbstractSystem

CACHED_COUPLINGS = 6


@dataclass(frozen=True)
class Hamiltonian:
    """`fixed` + sum_r v(r) n(r), for any potential v."""

    fixed: Operator
    densities: Densities

    @property
    def dimension(self) -> int:
        return self.fixed.dimension

    @cached_property
    def matrix(self) -> Reals:
        """Of `fixed`."""
        return self.fixed.matrix()


class ManyBodyOperators:
    """The many-body operators of one system. W is built when it is first needed."""

    def __init__(
        self, kinetic: SymmetricMatrix, interaction: Callable[[], Operator], densities: Densities
    ) -> None:
        self.kinetic, self.densities = kinetic, densities
        self._interaction = interaction
        self._hamiltonians: dict[Real, Hamiltonian] = {}

    @cached_property
    def interaction(self) -> Operator:
        return self._interaction()

    def hamiltonian(self, coupling: Real) -> Hamiltonian:
        """T + coupling * W; the couplings used last are kept."""
        hamiltonian = self._hamiltonians.pop(coupling, None)
        if hamiltonian is None:
            fixed = self.interaction.added_to(self.kinetic, coupling) if coupling else self.kinetic
            hamiltonian = Hamiltonian(fixed, self.densities)
        if len(self._hamiltonians) == CACHED_COUPLINGS:
            del self._hamiltonians[next(iter(self._hamiltonians))]
        self._hamiltonians[coupling] = hamiltonian
        return hamiltonian


def abstract_operators(system: AbstractSystem) -> ManyBodyOperators:
    return ManyBodyOperators(
        SymmetricMatrix.from_array(reals(system.kinetic)),
        lambda: SymmetricMatrix.from_array(reals(system.interaction)),
        DensityMatrices(reals(system.density_operators)),
    )
