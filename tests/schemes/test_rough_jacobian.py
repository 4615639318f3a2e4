import numpy as np
import pytest

from numerics import Solver, lattice, working_digits
from numerics.schemes.orbital_optimised import OrbitalOptimised
from numerics.schemes.rough_jacobian import rough_jacobian


@pytest.mark.parametrize("state", [1, 2])
def test_it_is_the_exact_jacobian_to_some_digits(state):
    system = lattice(
        shape="chain", sites=3, electrons=2, hopping=1, U=1, potential=["-0.4", "0.1", "0.5"]
    )
    found = OrbitalOptimised(Solver(system, digits=20), system.potential).solution(state)
    rough = rough_jacobian(found.spectrum, found.index, found.kohn_sham, found.interacting)
    with working_digits(20):
        assert np.abs(rough - found.jacobian.astype(float)).max() < 1e-9


def test_it_declines_a_state_of_a_degenerate_level():
    system = lattice(shape="ring", sites=3, electrons=2, hopping=1, U=1)
    solver = Solver(system, digits=20)
    free, exact = (solver.diagonalise(system.potential, x, states=3) for x in (0, 1))
    assert rough_jacobian(free, 1, free, exact) is None
