"""One eigenproblem, many-body or one-body: from a solved neighbour if close, else from float64."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from numerics.arithmetic import limbs
from numerics.arithmetic.precision import Reals
from numerics.eigensolver.eigenpairs import Eigenpairs, Target, rough
from numerics.eigensolver.sketch import sketch
from numerics.errors import NotConverged
from numerics.hamiltonian.spaces import Hamiltonian

Refine = Callable[[Hamiltonian, Reals, Eigenpairs, int, Target | None], Eigenpairs]

CLOSE = 1e-11
"""A point within this relative distance of another can use its float64 sketch."""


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
        if np.abs(change).max() < CLOSE * neighbour.sketch.scale:
            with suppress(NotConverged):
                return refine(hamiltonian, potential, neighbour, count, None)
    start = rough(hamiltonian, potential, sketch(hamiltonian, potential.astype(float)), count)
    return refine(hamiltonian, potential, start, count, None)


def extended(refine: Refine, pairs: Eigenpairs, count: int) -> Eigenpairs:
    """`pairs` unchanged, followed by more up to `count`."""
    start = rough(pairs.hamiltonian, pairs.potential, pairs.sketch, count)
    # The sketch may have been made with another constant in the potential.
    start.energies[:] += pairs.energies[0] - start.energies[0]
    more = refine(pairs.hamiltonian, pairs.potential, start, count, None)
    held = len(pairs.energies)
    vectors = limbs.resized(more.vectors, max(len(more.vectors), len(pairs.vectors)))
    vectors[:, :held] = limbs.resized(pairs.vectors, len(vectors))
    energies = np.concatenate([pairs.energies, more.energies[held:]])
    return Eigenpairs(
        pairs.hamiltonian, pairs.potential, energies, vectors, pairs.sketch, steps=pairs.steps
    )
