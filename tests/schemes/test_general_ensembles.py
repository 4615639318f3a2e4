"""The Hx schemes for members of other spins and electron numbers."""

from fractions import Fraction

from numerics import Functionals, Solver, lattice, read_ensemble, working_digits
from numerics.arithmetic.precision import largest, real, reals
from numerics.schemes import HartreeExchange, compare_scheme
from numerics.schemes.gauge import centred

TRIMER = lattice(
    sites=3,
    electrons=2,
    hopping=[[0, 1, 1], [1, 2, 0.7]],
    U=[1, 0.5, 1.5],
    potential=[-1, 0.2, 0.8],
)
WEIGHTS = "cation:D0=0.2,T1=0.2,S1=0.1,anion:D0=0.1"


def test_the_hx_potential_is_the_derivative_of_the_hx_energy():
    members, weights = read_ensemble(WEIGHTS, TRIMER)
    solver = Solver(TRIMER, digits=60, members=members)
    with working_digits(60):
        hx = HartreeExchange(solver, TRIMER.potential, weights)
        step = reals([1, -3, 2]) * real("1e-20")
        up, down = (Functionals(solver, hx.density + x, weights[1:]).E_Hx for x in (step, -step))
        assert abs(up - down - 2 * hx.potential @ step) < 1e-55


def test_hx_is_self_consistent_and_wrong_in_second_order():
    weak, weaker = (
        compare_scheme(TRIMER.scaled(Fraction(1, x)), WEIGHTS, "hx", digits=15)
        for x in (10**3, 10**4)
    )
    assert weak.status == weaker.status == "ok" and weak.to_json()["weights"] == WEIGHTS
    for first, second in zip(weak.states, weaker.states, strict=True):
        assert 95 < first.estimate.energy_error / second.estimate.energy_error < 105
    with working_digits(30):
        hx = weak.ensemble
        assert largest(centred(hx.external + hx.potential - hx.spectrum.potential)) < 1e-15


def test_state_specific_states_stay_in_their_sectors_above_their_ground_states():
    found = compare_scheme(TRIMER, "cation:D0=0.2,T1=0.2", "hx-state", digits=15)
    assert found.status == "ok" and [x.estimate.index for x in found.states] == [0, 1, 2]
    assert all(x.estimate.energy_error > 0 for x in found.states)
