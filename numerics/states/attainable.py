"""Proof that no finite potential gives a density.

For any d(r), the least that an ensemble can make (d|n) is sum_k w_k lambda_k, where lambda_k are
the ascending eigenvalues of sum_r d(r) n(r) in each sector. A density below that bound belongs to
no ensemble. One that meets it belongs to v + s d for every s > 0 if it belongs to v.
"""

import numpy as np

from numerics.arithmetic.precision import Floats, Real, Reals, negligible, reals
from numerics.eigensolver.eigenpairs import DEGENERATE
from numerics.errors import NotRepresentable, singular_response
from numerics.hamiltonian.densities import Densities
from numerics.states.hamiltonians import Sectors

ROUGHLY = 1e-9
"""A bound that float64 finds to be missed by more than this is not tried in high precision."""


def check_attainable(
    sectors: Sectors, density: Reals, split: list[Reals], potential: Floats
) -> None:
    """Raise NotRepresentable if a bound is met. The d are taken from a potential that ran away."""
    if not (height := np.ptp(potential)):
        return
    operators: list[Densities] = [electrons.occupations for electrons in sectors.electrons]
    operators = operators or [sectors.many_body[0].densities]
    steps = [(potential > level).astype(float) for level in np.unique(potential)[:-1]]

    def margin(direction: Floats | Reals) -> Real:
        terms = zip(operators, split, strict=True)
        return direction @ density - sum(w @ n.lowest(direction, len(w)) for n, w in terms)

    def is_met(direction: Floats) -> bool:
        return margin(direction) < ROUGHLY and margin(reals(direction)) < negligible(DEGENERATE)

    for direction in [(potential - potential.min()) / height, *steps]:
        if is_met(direction):
            if is_met(-direction):
                raise singular_response()  # all ensembles have the same (d|n)
            raise NotRepresentable(
                "this density fixes no finite potential: it lies on or beyond the boundary of the "
                "densities that an ensemble with these weights can have"
            )
