"""The dimer's Kohn-Sham functionals in closed form, derived from its Hamiltonian.

At U = 0 the characteristic polynomial has the roots -ε, 0 and ε, and every expectation value is
rational in dv and ε. The density constraint then fixes both.
"""

from dataclasses import dataclass
from functools import cache

from sympy import Dummy, Expr, ImmutableMatrix, S, cancel, factor, roots, solve, sqrt

from derivations.dimer.model import (
    DOUBLE_OCCUPATION,
    KINETIC,
    OCCUPATIONS,
    E,
    U,
    characteristic_polynomial,
    dv,
    expectation,
    n,
    t,
    weights,
)


@dataclass(frozen=True)
class ClosedForms:
    """Functionals of the occupation `n` of site 0, for |n - 1| < ξ_0 - ξ_2."""

    T_s: Expr
    dv_s: Expr
    """The Kohn-Sham potential is [-dv_s/2, +dv_s/2]."""
    E_Hx: Expr
    chi_s: ImmutableMatrix
    """∂n_i/∂v_j."""
    E_c2: Expr
    """The correlation energy to order U²."""


@cache
def noninteracting_levels() -> tuple[Expr, ...]:
    """The roots at U = 0, in ascending order."""
    found = roots(characteristic_polynomial().subs(U, 0), E)
    return tuple(sorted(found, key=lambda root: root.subs({t: 1, dv: 0})))


@cache
def closed_forms(states: int = 2) -> ClosedForms:
    """The closed forms for an ensemble of the lowest one, two or three singlets."""
    given = (*weights(states), S.Zero, S.Zero)
    # The results are shortest in the middle weight, width = ξ_0 - ξ_2, shift = n - 1 and
    # room = √(width² - shift²).
    middle, shift = Dummy("middle"), Dummy("shift", real=True)
    width, epsilon, room = (Dummy(name, positive=True) for name in ("width", "epsilon", "room"))
    xi = (1 - middle + width) / 2, middle, (1 - middle - width) / 2
    levels = noninteracting_levels()
    radicand = levels[-1] ** 2

    def average(of_state: Expr) -> Expr:
        at_zero = of_state.subs(U, 0)
        return sum(x * at_zero.subs(E, level) for x, level in zip(xi, levels, strict=True))

    def rational(expression: Expr) -> Expr:
        """Without t² or a root, by ε² = 4t² + dv²."""
        [t_squared] = solve(radicand - epsilon**2, t**2)
        return cancel(expression.subs(radicand, epsilon**2).subs(t**2, t_squared))

    density = average(expectation(OCCUPATIONS[0]))
    [potential] = solve(rational(density) - 1 - shift, dv)
    [gap_squared] = solve(radicand.subs(dv, potential) - epsilon**2, epsilon**2)
    gap = sqrt(cancel(gap_squared.subs(shift**2, width**2 - room**2)))

    def at_density(expression: Expr) -> Expr:
        full = factor(rational(expression).subs(dv, potential).subs(epsilon, gap))
        below = room**2 / (width + shift)
        short = full.xreplace({width - shift: below, shift - width: -below})
        short = short.subs(room, sqrt(width**2 - shift**2))
        return short.xreplace({width: given[0] - given[2], middle: given[1], shift: n - 1})

    # F is the maximum of the ensemble energy less (v|n). To second order in U that is the
    # second-order energy, and what the potential gains by relaxing.
    polynomial = characteristic_polynomial()
    first = -polynomial.diff(U) / polynomial.diff(E)
    second = (first.diff(U) + first.diff(E) * first) / 2
    relaxation = average(first).diff(dv) ** 2 / (2 * average(E).diff(dv, 2))
    slope = at_density(density.diff(dv))
    return ClosedForms(
        T_s=at_density(average(expectation(KINETIC))),
        dv_s=at_density(dv),
        E_Hx=U * at_density(average(expectation(DOUBLE_OCCUPATION))),
        chi_s=ImmutableMatrix([[-slope, slope], [slope, -slope]]),
        E_c2=U**2 * at_density(average(second) - relaxation),
    )
