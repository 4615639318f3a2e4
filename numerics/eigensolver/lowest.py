"""One eigenproblem, many-body or one-body: from a solved neighbour if close, else from float64."""

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from numerics.arithmetic import limbs
from numerics.arithmetic.precision import Reals, zeros
from numerics.eigensolver.eigenpairs import Block, Eigenpairs
from numerics.eigensolver.rough import rough_eigenpairs, rough_spectrum
from numerics.errors import NotConverged
from numerics.hamiltonian.many_body import Hamiltonian

Refine = Callable[[Sequence[Block], Reals, Reals | None], list[Eigenpairs]]
"""From blocks, a potential, and the density that they must give if the potential may change."""

CLOSE = 1e-11
"""A point within this relative distance of another can use its rough spectrum."""


def lowest(
    refine: Refine,
    hamiltonian: Hamiltonian,
    potential: Reals,
    count: int,
    neighbour: Eigenpairs | None = None,
) -> Eigenpairs:
    """At least the lowest `count` eigenpairs; `neighbour` is of all but the same Hamiltonian."""
    if neighbour and len(neighbour.energies) >= count:
        change = (potential - neighbour.potential).astype(float)
        if np.abs(change).max() < CLOSE * neighbour.rough.scale:
            with suppress(NotConverged):
                return refine([Block(hamiltonian, neighbour, zeros(count))], potential, None)[0]
    start = rough_eigenpairs(
        hamiltonian, potential, rough_spectrum(hamiltonian, potential.astype(float)), count
    )
    return refine([Block(hamiltonian, start, zeros(count))], potential, None)[0]


def extended(refine: Refine, pairs: Eigenpairs, count: int) -> Eigenpairs:
    """`pairs` unchanged, followed by more up to `count`."""
    start = rough_eigenpairs(pairs.hamiltonian, pairs.potential, pairs.rough, count)
    # The rough spectrum may have been made with another constant in the potential.
    start.energies[:] += pairs.energies[0] - start.energies[0]
    (more,) = refine([Block(pairs.hamiltonian, start, zeros(count))], pairs.potential, None)
    held = len(pairs.energies)
    vectors = limbs.resized(more.vectors, max(len(more.vectors), len(pairs.vectors)))
    vectors[:, :held] = limbs.resized(pairs.vectors, len(vectors))
    energies = np.concatenate([pairs.energies, more.energies[held:]])
    return Eigenpairs(
        pairs.hamiltonian, pairs.potential, energies, vectors, pairs.rough, steps=pairs.steps
    )
