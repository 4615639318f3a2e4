"""Claims in the field's vocabulary: true ones that are proved, and near misses that are not."""

from fractions import Fraction

from derivations.notation import (
    E_H,
    E_KS,
    HOMO,
    LUMO,
    E,
    E_c,
    E_Hx,
    E_Hxc,
    E_KS_check,
    E_x,
    E_xc,
    F,
    Gamma,
    Gamma_s,
    H,
    J,
    K,
    N,
    Orbital,
    Parameter,
    Phi,
    Psi,
    Setting,
    T,
    T_c,
    T_s,
    TrialEnsemble,
    U_c,
    V_Hx,
    W,
    WeightTuple,
    alpha,
    anion,
    any_Psi,
    at,
    at_solution,
    braket,
    cation,
    chain,
    chi_s,
    commutator,
    constrained_minimum,
    delta,
    density,
    epsilon,
    equation,
    ground,
    hopping,
    integral,
    integral_from,
    lam,
    limit,
    local,
    minimum,
    mu,
    n,
    n_ens,
    n_hat,
    nu,
    other_n,
    over,
    over_orbitals,
    p,
    pair,
    phi,
    q,
    r,
    r1,
    supremum,
    theta,
    to_order,
    trace,
    v,
    v_ext,
    v_H,
    v_Hxc,
    w_ee,
    xi,
    zeta,
)
from derivations.notation import derivative as d
from derivations.notation.algebra import Absolute
from derivations.notation.analysis import Function, exp, log, pi
from derivations.notation.operators import Pointwise, trial_state
from derivations.notation.orbitals import OrbitalIndex
from derivations.notation.quantities.orbitals import N_orb, over_occupied, over_virtual
from derivations.notation.shorthand import infimum, outer
from derivations.notation.variables import WeightSet, any_Gamma, frame, other_v

a, wide, w, x = Parameter("a", 0, 1), Parameter("b", -1, 2), Parameter("w"), Parameter("x")
HALF, THIRD = Fraction(1, 2), Fraction(1, 3)
SINGLET, TWO, TWO_STATES = "multiplicity=1", "electrons=2, multiplicity=1", "states=2"

bi, tri, unordered = WeightTuple(w), WeightTuple((1 - w) / 2, w), WeightTuple(Fraction(9, 10))
n_0, n_1 = density(Psi(0)), density(Psi(1))
i = OrbitalIndex("i", True)
one, two = Orbital(1), Orbital(2)
integrand = braket(Psi(ground, alpha, 0)[n], W) - E_Hx[n]
correlation = F(ground, alpha)[n] - T_s[n] - alpha * E_Hx[n]
second_order = -over(
    lam,
    Absolute(braket(Phi(ground, lam)[n], W - V_Hx(ground)[n], Phi(ground, 0)[n])) ** 2
    / (E_KS_check(ground, lam)[n] - E_KS_check(ground, 0)[n]),
)
mixture = WeightSet(a * xi[lam] + (1 - a) * zeta[lam], lam)
shifted = epsilon(xi, i) + (E_Hxc(xi) - pair(v_Hxc(xi), n_ens(xi))) / N
shifted_homo = shifted.subs(i, Orbital(N, True))
minus, plus = (at_solution(d(E_Hxc(xi)[n], xi[ion])) for ion in (cation, anion))
excitation = phi(p)(r) * phi(q)(r) * phi(q)(r1) * phi(p)(r1) / (epsilon(p) - epsilon(q))


def f(name, *arguments):
    return Function(name, *arguments)


def two_trials(operator, w=w):
    return (1 - w) * braket(trial_state(0), operator) + w * braket(trial_state(1), operator)


def in_orbital(orbital, weights=xi):
    return phi(weights, orbital)(r) ** 2


def claim(*parts, assume=()):
    return equation("", "", chain(*parts), setting=Setting.parse(assume))


def pairs(left, sign, right, *wrong, assume=()):
    """A true claim, and the same with other right sides; an inequality is also turned round."""
    missed = [claim(left, sign, other, assume=assume) for other in wrong]
    if sign != "=":
        missed.append(claim(right, sign, left, assume=assume))
    return claim(left, sign, right, assume=assume), missed


CLAIMS = {
    # Searches and extrema
    "search at a coupling": pairs(
        constrained_minimum(any_Psi, n, braket(any_Psi, T + alpha * W)),
        "=",
        F(ground, alpha)[n],
        F[n],
    ),
    "search over density operators": pairs(
        constrained_minimum(any_Gamma, n, trace(any_Gamma * H())), "=", F[n] + pair(v_ext, n), E(0)
    ),
    "search over two states": pairs(
        constrained_minimum(TrialEnsemble(bi), n, two_trials(T + W)), "=", F(bi)[n], F[n]
    ),
    "least energy of a state": pairs(infimum(any_Psi, braket(any_Psi, H())), "=", E(0), E(1)),
    "least energy of a frame": pairs(
        minimum(frame, trace(TrialEnsemble(xi) * H())), "=", E(xi), E(0)
    ),
    "greatest of the negative": pairs(
        supremum(any_Psi, 1 - 2 * braket(any_Psi, H())), "=", 1 - 2 * E(0), 1 + 2 * E(0)
    ),
    "infimum over another density": pairs(
        infimum(other_n, F[other_n] + pair(v, other_n)), "=", E(0)[v], E(0)
    ),
    "supremum over another potential": pairs(
        supremum(other_v, E(0)[other_v] - pair(other_v, n)), "=", F[n], T_s[n]
    ),
    "two trial states": pairs(two_trials(H()), "≥", E(bi), E(1)),
    "two trial states of two members": pairs(
        two_trials(H(), xi[1]), "≥", E(xi), E(1), assume=TWO_STATES
    ),
    "search over two members": pairs(
        constrained_minimum(TrialEnsemble(xi), n, two_trials(T + W, xi[1])),
        "=",
        F(xi)[n],
        F[n],
        assume=TWO_STATES,
    ),
    "a trial density operator": pairs(trace(any_Gamma * H()), "≥", E(0), E(xi)),
    # Parameters and particular weights
    "concave energy": pairs(
        E(0)[a * v + (1 - a) * other_v], "≥", a * E(0)[v] + (1 - a) * E(0)[other_v]
    ),
    "convex in the weights": pairs(F(mixture)[n], "≤", a * F(xi)[n] + (1 - a) * F(zeta)[n]),
    "range of a parameter": pairs(a * a, "≤", a, wide),
    "range of a family": pairs(w * (1 - 2 * w) * E(bi) ** 2, "≥", 0 * N),
    "a straight line": pairs(E(bi) + (1 - w) * d(E(bi), w), "=", E(1), E(0)),
    "the energy of a family": pairs(E(bi), "=", F(bi) + pair(v_ext, n_ens(bi)), F(bi)),
    "a density written out": pairs(
        F(bi)[(1 - w) * n_0 + w * n_1], "=", F(bi), F(bi)[w * n_0 + (1 - w) * n_1]
    ),
    "Kohn-Sham states written out": pairs(
        (1 - w) * density(Phi(bi, 0)[n]) + w * density(Phi(bi, 1)[n]), "=", n, n_ens(bi)
    ),
    "three states": pairs(
        E(2) - (E(0) + E(1)) / 2 - at(d(E_xc(tri)[n], w), n, n_ens(tri)),
        "=",
        E_KS(tri, 2) - (E_KS(tri, 0) + E_KS(tri, 1)) / 2,
        E_KS(tri, 2) - E_KS(tri, 0),
    ),
    "correlation of a family": pairs(E_c(bi), "≤", 0 * N),
    "correlation of an equi-ensemble": pairs(T_c(WeightTuple(THIRD, THIRD))[n], "≥", 0 * N),
    "sizes of correlation": pairs(Absolute(U_c(bi)), "≥", T_c(bi)),
    "one changed weight": pairs(
        at(E(xi), xi[1], xi[2]), "=", E(xi) + (xi[2] - xi[1]) * (E(1) - E(0)), E(xi)
    ),
    # Hartree terms and explicit functionals
    "ghost of two states": pairs(
        E_H[n_ens(bi)] - (1 - w) * E_H[n_0] - w * E_H[n_1],
        "=",
        -w * (1 - w) * E_H[n_1 - n_0],
        -w * (1 - w) * E_H[n_1 - n_0] / 2,
    ),
    "Hartree is quadratic": pairs(E_H[2 * n], "=", 2 * pair(v_H[n], n), 2 * E_H[n]),
    "Hartree kernel": pairs(d(d(E_H[n], n), n), "=", w_ee, 2 * w_ee),
    "entropy": pairs(d(integral(r, n(r) * log(n(r))), n)(r), "=", log(n(r)) + 1, log(n(r))),
    "chain rule": pairs(
        d(exp(f("sin", a * a)), a),
        "=",
        2 * a * f("cos", a * a) * exp(f("sin", a * a)),
        f("cos", a * a) * exp(f("sin", a * a)),
    ),
    "exponentials": pairs(exp(a) * exp(n(r)), "=", exp(a + n(r)), exp(a * n(r))),
    "Pythagoras": pairs(
        f("sin", a) ** 2 + f("cos", -a) ** 2, "=", f("cosh", a) ** 2 - f("sinh", a) ** 2, pi
    ),
    "inverse functions": pairs(
        d(f("arctan", a) + f("arcsin", a / 2) + f("arccos", a / 2), a),
        "=",
        1 / (1 + a * a),
        1 / (1 + a),
    ),
    "lesser and greater": pairs(f("min", a, n(r)) + f("max", a, n(r)), "=", a + n(r), 2 * a),
    "a function by its values": pairs(
        pair(Pointwise(n(r) ** 2, r, "v"), n), "=", integral(r, n(r) ** 3), N**3
    ),
    # Operators
    "cyclic trace": pairs(
        trace(T * W * n_hat(r) * any_Gamma),
        "=",
        trace(any_Gamma * T * W * n_hat(r)),
        trace(W * T * n_hat(r) * any_Gamma),
    ),
    "sum of all levels": pairs(trace(H()), "=", over(nu, E(nu)), over(lam, E(lam))),
    "trace of an outer product": pairs(
        trace(outer(Psi(0), any_Psi) * W), "=", braket(any_Psi, W, Psi(0)), braket(any_Psi, W)
    ),
    "purity": pairs(trace(Gamma(xi) * Gamma(xi)), "=", over(nu, xi[nu] ** 2), N / N),
    "transition density": pairs(
        integral(r, density(Psi(nu), Psi(mu))(r)), "=", N * delta(nu, mu), N
    ),
    "Kohn-Sham density operator": pairs(
        trace(Gamma_s(xi)[n] * local(v)), "=", pair(v, n), pair(v, n_ens(xi))
    ),
    "commutator": pairs(
        braket(Psi(0), commutator(H(), W), Psi(1)),
        "=",
        (E(0) - E(1)) * braket(Psi(0), W, Psi(1)),
        (E(1) - E(0)) * braket(Psi(0), W, Psi(1)),
    ),
    # Integrals, limits and expansions
    "correlation from its integrand": pairs(
        integral_from(0, 1, alpha, integrand), "=", E_c[n], E_Hxc[n]
    ),
    "up to a coupling": pairs(
        integral_from(0, alpha, alpha, integrand), "=", correlation, alpha * E_c[n]
    ),
    "by parts": pairs(
        integral_from(0, 1, alpha, alpha * d(integrand, alpha)), "=", -T_c[n], T_c[n]
    ),
    "along a path of potentials": pairs(
        integral_from(0, 1, x, pair(other_v - v, density(Psi(0)[v + x * (other_v - v)]))),
        "=",
        E(0)[other_v] - E(0)[v],
        E(0)[other_v],
    ),
    "a polynomial": pairs(
        integral_from(a, 2, x, 3 * x * x + a), "=", 8 + 2 * a - a**3 - a * a, 8 + 2 * a
    ),
    "a cosine": pairs(
        integral_from(0, a, x, f("cos", 2 * x)), "=", f("sin", 2 * a) / 2, f("sin", 2 * a)
    ),
    "ends that meet": pairs(
        integral_from(0, a, x, exp(x * x)) + integral_from(a, 1, alpha, exp(alpha * alpha)),
        "=",
        integral_from(0, 1, x, exp(x * x)),
        integral_from(0, 1, x, exp(x * a)),
    ),
    "by its upper end": pairs(
        integral_from(0, a, x, 2 * x * exp(x * x) * f("cos", exp(x * x))),
        "=",
        f("sin", exp(a * a)) - f("sin", exp(N / N - 1)),
        f("sin", exp(a * a)),
    ),
    "Leibniz": pairs(d(integral_from(0, a, x, exp(x * x)), a), "=", exp(a * a), exp(a)),
    "sign of an integral": pairs(integral_from(0, a, x, x * exp(x * x)), "≥", 0 * N),
    "bracket of correlation": pairs(at(integrand, alpha, 1), "≤", E_c[n]),
    "initial slope": pairs(at(d(integrand, alpha), alpha, 0), "=", 2 * second_order, second_order),
    "l'Hôpital": pairs(limit(x, 0, (1 - f("cos", x)) / x**2), "=", HALF * N / N, N / N),
    "a limit by continuity": pairs(
        limit(alpha, 1, F(xi, alpha)[n] / (1 + alpha)), "=", F(xi)[n] / 2, F(xi)[n]
    ),
    "discontinuity of a family": pairs(
        limit(w, 0, (E_xc(bi)[n_0] - E_xc[n_0]) / w, side=1),
        "=",
        E(1) - E(0) - epsilon(two) + epsilon(one),
        E(1) - E(0),
        assume=TWO,
    ),
    "second order": pairs(
        correlation / alpha**2,
        "=",
        to_order(second_order, alpha, alpha),
        to_order(second_order, alpha**2, alpha),
    ),
    "first order in the weights": pairs(
        F(xi)[n_0],
        "=",
        to_order(F[n_0] + E(xi) - E(0), xi[1] ** 2, xi),
        to_order(F[n_0], xi[1] ** 2, xi),
    ),
    # Orbitals
    "two orbitals": pairs(
        n_ens(bi)(r),
        "=",
        (2 - w) * in_orbital(one, bi) + w * in_orbital(two, bi),
        (2 - 2 * w) * in_orbital(one, bi) + 2 * w * in_orbital(two, bi),
        assume=TWO,
    ),
    "kinetic energy of the orbitals": pairs(
        T_s(xi),
        "=",
        over_orbitals(p, theta(xi, p) * pair(phi(xi, p), hopping @ phi(xi, p))),
        over_orbitals(p, theta(xi, p) * epsilon(xi, p)),
    ),
    "closed shell": pairs(
        n_0(r),
        "=",
        2 * over_occupied(p, phi(p)(r) ** 2),
        over_occupied(p, phi(p)(r) ** 2),
        assume=SINGLET,
    ),
    "closed-shell interaction": pairs(
        E_Hx(ground),
        "=",
        over_occupied(p, over_occupied(q, 2 * J(p, q) - K(p, q))),
        over_occupied(p, over_occupied(q, 2 * J(p, q) + K(p, q))),
        assume=SINGLET,
    ),
    "closed-shell response": pairs(
        chi_s(ground)(r, r1),
        "=",
        4 * over_occupied(p, over_virtual(q, excitation)),
        2 * over_occupied(p, over_virtual(q, excitation)),
        assume=SINGLET,
    ),
    "optical gap": pairs(
        E(1) - E(0) - at(d(E_xc(bi)[n], w), n, n_ens(bi)),
        "=",
        epsilon(bi, LUMO) - epsilon(bi, HOMO),
        epsilon(bi, two) + epsilon(bi, one),
        assume=SINGLET,
    ),
    "occupied and virtual": pairs(over_occupied(p, N / N) + over_virtual(p, N / N), "=", N_orb, N),
    "order of the orbitals": pairs(epsilon(xi, LUMO), "≥", epsilon(xi, HOMO)),
    "spin orbitals up to the LUMO": pairs(
        over_orbitals(i, theta(xi, i) * shifted, last=N + 1),
        "=",
        E(xi),
        E(0),
        assume="multiplicity=1, states=3, n-centred",
    ),
    "spin orbitals": pairs(over_orbitals(i, theta(xi, i) * shifted), "=", E(xi), 2 * E(xi)),
    "neutral energy": pairs(
        over_occupied(i, shifted) - over(lam, xi[lam] * at_solution(d(E_Hxc(xi)[n], xi[lam]))),
        "=",
        E(0),
        E(xi),
        assume="multiplicity=1, n-centred",
    ),
    "ionisation potential": pairs(
        -shifted_homo + (1 + xi[cation] / N) * minus + xi[anion] / N * plus,
        "=",
        E(cation) - E(0),
        E(0) - E(anion),
        assume="multiplicity=1, states=3",
    ),
    "density with ions": pairs(
        (1 + (xi[cation] - xi[anion]) / N) * over_occupied(i, in_orbital(i))
        - xi[cation] * in_orbital(Orbital(N, True))
        + xi[anion] * in_orbital(Orbital(N + 1, True)),
        "=",
        n_ens(xi)(r),
        n_0(r),
        assume="multiplicity=1, states=3",
    ),
}

TRAPS = {
    "a parameter named like the electrons": claim(Parameter("N", 0, 1), N),
    "a parameter named like the coupling": claim(
        d(F(xi, alpha)[n], Parameter("alpha", 0, 1)), d(F(xi, alpha)[n], alpha)
    ),
    "two ranges of one name": claim(Parameter("a", -1, 1), "≥", 0 * a),
    "a share outside 0 and 1": claim(
        E(0)[wide * v + (1 - wide) * other_v], "≥", wide * E(0)[v] + (1 - wide) * E(0)[other_v]
    ),
    "a bound parameter's range": claim(integral_from(-1, 0, a, a * exp(a * a)), "≥", 0),
    "an integral run backwards": claim(integral_from(1, 0, x, exp(x * x)), "≥", 0),
    "a coupling beyond 1": claim(integral_from(0, 3, alpha, (1 - alpha) * exp(alpha**2)), "≥", 0),
    "another density": claim(F[other_n], F[n]),
    "another potential": claim(E(0)[other_v], E(0)[v]),
    "another density of any sum": claim(at(integral(r, other_n(r)), other_n, 2 * n), N),
    "a tuple for the ground state": claim(E(WeightTuple(THIRD)), E(0)),
    "weights out of order": claim(trace(TrialEnsemble(unordered) * H()), "≥", E(unordered)),
    "a search at weights out of order": claim(
        at(minimum(frame, trace(TrialEnsemble(xi) * H())), xi, unordered), E(unordered)
    ),
    "a bound weight's range": claim(at(trace(TrialEnsemble(bi) * H()) - E(bi), w, 1), "≥", 0),
    "a weight beyond the members": claim(d(at(E(xi), xi[1], 0), xi[2]), 0, assume=TWO_STATES),
    "a weight that a sum binds": claim(
        over(lam, xi[lam] * at(E(xi), xi[lam], 0)), (1 - xi[0]) * at(E(xi), xi[lam], 0)
    ),
    "the greatest energy": claim(supremum(any_Psi, braket(any_Psi, H())), E(0)),
    "the least of a concave function": claim(infimum(v, E(0)[v] - pair(v, n)), F[n]),
    "a frame for the eigenstates": claim(braket(trial_state(0), H()), E(0)),
    "a mixture for a pure state": claim(trace(any_Gamma * any_Gamma), 1),
    "a hidden zero": claim(
        limit(x, 0, x / (x + f("sin", 2 * a) - 2 * f("sin", a) * f("cos", a))), 0
    ),
    "a kink": claim(limit(x, 0, Absolute(x) / x, side=1), 0),
    "a root": claim(limit(x, 0, (x * x) ** HALF / x, side=1), 0),
    "a jump inside": claim(
        integral_from(-1, 2, x, d(f("arctan", 1 / x), x)), f("arctan", HALF) + f("arctan", 1)
    ),
    "a root of a square": claim(f("arcsin", f("sin", 3 * a)), 3 * a),
    "an open shell": claim(n_0(r), 2 * over_occupied(p, phi(p)(r) ** 2)),
    "the next state of any spin": claim(
        E_Hx(bi),
        (1 - w) * J(bi, one, one) + w * (J(bi, one, two) + K(bi, one, two)),
        assume=f"{TWO}, mixed-spin",
    ),
    "exchange of more electrons": claim(E_x[n], -E_H[n] / 2, assume=SINGLET),
    "orbitals of two potentials": claim(pair(phi(p)[v], phi(p)[other_v]), 1),
}
