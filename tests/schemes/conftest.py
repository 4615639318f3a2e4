from fractions import Fraction as F
from pathlib import Path

import numpy as np
import pytest

from numerics.arithmetic.precision import working_digits
from numerics.readers import lattice, load_system
from numerics.systems import AbstractSystem

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


@pytest.fixture(autouse=True)
def precision():
    with working_digits(80):
        yield


@pytest.fixture(scope="session")
def dimer():
    """The Hubbard dimer with 2t = 1 and the potential [-dv/2, dv/2]."""

    def build(U, dv):
        potential = [-F(dv) / 2, F(dv) / 2]
        return lattice(shape="chain", sites=2, electrons=2, hopping=0.5, U=U, potential=potential)

    return build


def _abstract():
    rng = np.random.default_rng(5)

    def symmetric(denominator):
        upper = rng.integers(-9, 10, (6, 6))
        return np.array((upper + upper.T).tolist(), dtype=object) * F(1, denominator)

    unit = np.eye(6, dtype=int).astype(object)
    first, second = (symmetric(80) + unit * F(2, 3) for _ in range(2))
    matrices = symmetric(10), symmetric(200), first, second, 2 * unit - first - second
    kinetic, interaction, *operators = (tuple(map(tuple, matrix)) for matrix in matrices)
    return AbstractSystem(
        kinetic=kinetic,
        interaction=interaction,
        density_operators=tuple(operators),
        potential=(F(1, 5), F(-1, 2), F(3, 10)),
        electrons=2,
    )


@pytest.fixture(scope="session")
def systems():
    return {
        "trimer": load_system(EXAMPLES / "trimer.toml"),
        "chain": load_system(EXAMPLES / "chain.toml"),
        "ring": load_system(EXAMPLES / "ring.toml"),
        "h2": load_system(EXAMPLES / "h2.fcidump"),
        # Its Kohn-Sham states 3 and 4 are the two doublets of three open shells.
        "doublet": lattice(
            shape="chain",
            sites=3,
            electrons=3,
            hopping=[0.8, 1],
            U=[0.6, 0.4, 0.2],
            potential=[1.4, -0.6, -0.6],
        ),
        "abstract": _abstract(),
    }
