"""Numbers of the author's own, particular weights, integrals, limits, expansions and extrema."""

from fractions import Fraction as Q

import pytest

from derivations import notation as x
from derivations.notation import (
    Function,
    Parameter,
    WeightTuple,
    alpha,
    at,
    chain,
    derivative,
    equation,
    infinity,
    integral_from,
    limit,
    n,
    other_n,
    to_order,
    xi,
)
from derivations.notation.algebra import Absolute
from derivations.notation.analysis import exp, log, pi
from derivations.notation.calculus import Extremum
from derivations.notation.variables import Variable
from numerics import lattice
from numerics.errors import InputError
from paper_checks import Sample
from paper_checks.evaluate import Workspace
from paper_checks.explanation import EXAMPLE
from paper_checks.judging.judge import Status, judge
from paper_checks.search.reach import Reach
from paper_checks.search.sampling import usable_sample
from paper_checks.search.scrutiny import scrutinise
from paper_checks.trial_values import with_trial_values

TWO = Workspace(Sample(EXAMPLE.system, (Q(1, 4),)))
THREE = Workspace(Sample(EXAMPLE.system, (Q(1, 4), Q(1, 10))))
c, w, a = Parameter("c"), Parameter("w"), Parameter("a", 0, 1)
HALF, TINY = Q(1, 2), Q(1, 10**15)
other_v = Variable("v'")


def sin(y):
    return Function("sin", y)


def claim(*members):
    return equation("1", "", chain(*members))


def outcome(*members, on=TWO):
    return judge(claim(*members), on, 20, conditions=False)


CLOSED_FORMS = {
    "arctan": (4 * Function("arctan", 1), pi),
    "slope": (derivative(sin(c) * exp(c), c), exp(c) * (sin(c) + Function("cos", c))),
    "slope at the upper end": (at(derivative(Absolute(1 - a), a), a, 1), -1),
    "integral": (integral_from(0, 1, c, 4 / (1 + c**2)), pi),
    "reversed": (integral_from(2, 1, c, 1 / c), -log(2)),
    "root at an end": (integral_from(0, 1, c, (1 - c**2) ** HALF), pi / 4),
    "pole of a root": (integral_from(0, 1, c, 1 / c**HALF), 2),
    "kink beyond all nodes": (
        integral_from(0, 1, c, Absolute(c - Q(1, 2000))),
        Q(1998001, 4 * 10**6),
    ),
    "whole line": (integral_from(-infinity, infinity, c, exp(-(c**2))), pi**HALF),
    "slope of an integral": (
        derivative(integral_from(0, a, c, exp(a * c)), a),
        derivative((exp(a**2) - 1) / a, a),
    ),
    "nested": (integral_from(0, 1, a, integral_from(0, a, c, a * c)), Q(1, 8)),
    "cancellation": (limit(c, 0, (c - sin(c)) / c**3), Q(1, 6)),
    "at infinity": (limit(c, infinity, c * log(1 + 2 / c)), 2),
    "one side": (limit(c, 0, Absolute(c) / c, side=-1), -1),
    "fractional power": (limit(a, 0, exp(a**HALF)), 1),
    "logarithm": (limit(a, 0, 1 + a * log(a)), 1),
    "limit of an integral": (limit(a, 0, integral_from(0, a, c, exp(c)) / a), 1),
    "deeper valley": (Extremum("min", (c**2 - 4) ** 2 + (c + 2) ** 2 + 1, c), 1),
    "inner maximum": (Extremum("max", a * exp(-3 * a), a), exp(-1) / 3),
    "end of the range": (Extremum("max", exp(a), a), exp(1)),
    "minimum at a kink": (Extremum("min", 1 + Absolute(a - Q(1, 3)), a), 1),
    "tuple": (x.E(WeightTuple(w, w)), (1 - 2 * w) * x.E(0) + w * (x.E(1) + x.E(2))),
    "end of the weights": (Extremum("max", x.E(WeightTuple(w)), w), (x.E(0) + x.E(1)) / 2),
    "weight to zero": (limit(xi[1], 0, (x.E(xi) - x.E(0)) / xi[1]), x.E(1) - x.E(0)),
    "second potential": (
        Extremum("sup", x.E(xi)[other_v] - x.pair(other_v, n), other_v),
        x.F(xi)[n],
    ),
}


@pytest.mark.parametrize("name", CLOSED_FORMS)
def test_a_closed_form_holds_and_a_near_miss_fails(name):
    left, right = CLOSED_FORMS[name]
    assert outcome(left, right).status is Status.HOLDS
    assert outcome(left, right + exp(-30)).status is Status.FAILS


@pytest.mark.parametrize(
    ("members", "status"),
    [
        ((exp(c), to_order(1 + c, c**2, c)), Status.HOLDS),
        ((exp(c), "≈", to_order(1 + c, c**3, c)), Status.FAILS),
        ((sin(c), to_order(c, c**2, c)), Status.HOLDS),
        ((exp(c), to_order(1 + c + TINY * c, c**2, c)), Status.FAILS),
        ((exp(c), to_order(1 + c + exp(-35) * c, c**2, c)), Status.FAILS),
        ((to_order(exp(c), c**2, c), to_order(1 + c, c**2, c)), Status.HOLDS),
        ((a ** Q(3, 2), to_order(0, a**2, a)), Status.FAILS),
        ((a ** Q(5, 2), to_order(0, a**2, a)), Status.HOLDS),
        ((a * log(a), to_order(0, a, a)), Status.FAILS),
        (((1 + c**2) ** HALF, to_order(c, 1 / c, c, infinity)), Status.HOLDS),
        ((x.E(xi), to_order(x.E(0), xi[1], xi)), Status.HOLDS),
        ((x.E(xi), to_order(x.E(0), xi[1] ** 2, xi[1])), Status.FAILS),
        ((limit(c, 0, Absolute(c) / c), 1), Status.FAILS),
        ((limit(a, 0, 1 / a), 0), Status.FAILS),
        ((limit(a, 0, 1 / a**HALF), 0), Status.FAILS),
        ((limit(a, 0, 1 / a), infinity), Status.HOLDS),
        ((limit(c, 0, 1 / c), infinity), Status.UNDECIDED),
        ((limit(a, 0, sin(pi / a)), 0), Status.UNDECIDED),
        ((limit(a, 0, 1 / log(a)), 0), Status.UNDECIDED),
        ((Extremum("inf", 1 / (1 + c**2), c), 0), Status.UNDECIDED),
        ((log(-1 - c**2), 0), Status.SET_ASIDE),
    ],
)
def test_orders_and_limits_that_are_none(members, status):
    assert outcome(*members).status is status


@pytest.mark.parametrize("integral", [(0, 1, c, 1 / c), (1, infinity, c, 1 / c), (-1, 2, c, 1 / c)])
def test_a_divergent_integral_neither_holds_nor_fails(integral):
    assert outcome(integral_from(*integral), log(2)).status in (Status.UNDECIDED, Status.SET_ASIDE)


@pytest.mark.parametrize(
    "energy",
    [limit(xi[1], 0, x.E(xi)), at(x.E(xi), xi[1], 0), x.E(WeightTuple(Q(1, 10), Q(1, 5)))],
)
def test_unordered_weights_refute_nothing(energy):
    assert outcome(energy, x.E(0), on=THREE).cause == "inadmissible_weights"


def test_weights_that_are_set_in_turn_need_only_end_in_order():
    both = at(at(x.E(xi), xi[2], 0), xi[1], 0)
    assert outcome(both, x.E(0), on=THREE).status is Status.HOLDS


def test_a_level_crossing_on_the_path_sets_the_sample_aside():
    """An even and an odd singlet of this chain change places near α = 0.9."""
    system = lattice(shape="chain", sites=3, electrons=2, hopping=1, U=1, V=4)
    crossing = Workspace(Sample(system, (Q(1, 4),)))
    slope = derivative(x.E(alpha, 1)[x.v_ext], alpha)
    change = x.E(1) - at(x.E(alpha, 1)[x.v_ext], alpha, 0)
    assert outcome(integral_from(0, 1, alpha, slope), change).status is Status.HOLDS
    jump = outcome(integral_from(0, 1, alpha, slope), change, on=crossing)
    assert jump.cause == "crossing_on_the_path"
    integrand = x.trace(x.Gamma(xi, alpha)[n] * x.W)
    at_fixed_density = x.at_solution(integral_from(0, 1, alpha, integrand))
    assert outcome(at_fixed_density, x.E_Hxc(xi), on=crossing).cause == "degenerate"


@pytest.mark.parametrize(
    "members",
    [
        (Absolute(c + 9), c + 9),
        (Function("max", c, -9), c),
        (Function("arcsin", sin(c / 4)), c / 4),
        (a, "<", 1),
        (x.F(xi)[other_n], "≤", x.F(xi)[n] + 1),
    ],
)
def test_the_search_moves_numbers_and_its_find_is_replayed(members):
    found = scrutinise(claim(*members), 0, 20).counterexample
    replayed = with_trial_values(Sample(found.system, found.weights, found.seed), found.at_texts)
    failure = outcome(*members, on=Workspace(replayed))
    assert failure.status is Status.FAILS
    assert failure.witness["variables"].keys() & {"a", "c", "n'"}


def test_an_approximation_with_its_order_is_an_exact_claim():
    assert claim(exp(c), "≈", to_order(1 + c, c**2, c)).role is claim(c, c).role


def test_a_given_number_is_checked():
    with pytest.raises(InputError, match="takes one number"):
        with_trial_values(TWO.sample, "number:a=1,2")
    outside = Workspace(with_trial_values(TWO.sample, "number:a=2"))
    assert "outside its range" in outcome(a, "≤", 1, on=outside).reason


def test_the_trial_density_suits_the_weights_that_are_named():
    tilted = lattice(shape="chain", sites=2, electrons=2, hopping=1, U=1, potential=[-5, 5])
    weights, on = WeightTuple(Q(9, 20)), Workspace(Sample(tilted, (Q(1, 50),)))
    assert outcome(x.F(weights)[n], "≥", x.T_s(weights)[n], on=on).status is Status.HOLDS


def test_a_tuple_follows_the_order_of_the_members():
    mixed = Workspace(Sample.of(EXAMPLE.system, "T1=0.1,S1=0.2"))
    assert outcome(x.E(WeightTuple(Q(1, 10), Q(1, 5))), x.E(xi), on=mixed).status is Status.HOLDS


PEAK = exp(-(10**8) * (c - Q(3, 10)) ** 2)


@pytest.mark.parametrize(
    ("smooth", "upper", "area"), [(1, 1, 1), (c**-HALF, 1, 2), (exp(-c), infinity, 1)]
)
def test_a_peak_between_the_nodes_is_seen(smooth, upper, area):
    whole = integral_from(0, upper, c, smooth + PEAK)
    assert outcome(whole, area).status is Status.FAILS
    assert outcome(whole, area + pi**HALF / 10**4).status is Status.HOLDS


def test_a_valley_between_the_points_of_a_scan_is_seen():
    least = x.minimum(c, c**2 - 5 * PEAK)
    assert outcome(least, 0).status is Status.FAILS
    assert outcome(least, "≤", -4).status is Status.HOLDS


def test_a_plateau_is_not_taken_for_a_limit():
    step = 1 / (1 + exp(c - exp(30)))
    assert outcome(limit(c, infinity, step), 1).status is Status.UNDECIDED


def test_a_minimum_over_densities_starts_from_the_ensemble_that_it_names():
    least = x.minimum(n, x.F[n] + x.integral(x.r, x.v(x.r) * n(x.r)))
    on = usable_sample(0, 2, 20, x.Setting(multiplicity=1))[0]
    assert outcome(x.E(0)[x.v], least, on=on).status is Status.HOLDS


def test_weights_are_no_constants_of_a_bound():
    first, second = (x.F(WeightTuple(Q(1, 4), k))[n] for k in (0, Q(1, 4)))
    assert not Reach.of(claim(first, "≤", second)).is_loose
    assert Reach.of(claim(first, "≤", second + 7)).is_loose
