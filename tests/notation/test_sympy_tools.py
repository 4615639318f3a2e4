import pkgutil
from importlib import import_module

import pytest
import sympy
from sympy.printing.printer import Printer

from derivations.notation import (
    E,
    F,
    NotationError,
    alpha,
    at,
    chain,
    derivative,
    equation,
    integral,
    lam,
    minimum,
    mu,
    n,
    n_ens,
    nu,
    over,
    pair,
    r,
    v,
    v_s,
    xi,
    zeta,
)

GAP = E(1) - E(0)
SAMPLES = [GAP, over(lam, xi[lam] * E(lam)), integral(r, v(r) * n(r)), E(nu) * E(mu), alpha**2]
X = sympy.Symbol("x")


@pytest.mark.parametrize(
    "expression", [*SAMPLES, chain(GAP, "≥", 0), equation("", "", chain(GAP, 0))]
)
def test_the_printers_of_an_interactive_session_work(expression):
    assert sympy.pretty(expression) == str(expression)
    assert sympy.pretty([expression]) == f"[{expression}]"
    assert sympy.latex(expression) in expression._repr_latex_()


def test_free_symbols_leave_out_what_is_bound():
    assert (over(lam, xi[lam] * E(lam)) - E(nu)).free_symbols == {xi, nu}
    assert minimum(n, F(xi)[n] + pair(v, n)).free_symbols == {xi, v}
    assert GAP.free_symbols == set()


def test_subs_respects_binders_and_derivatives():
    total = over(mu, xi[mu] * (E(mu) - E(nu)))
    assert total.subs(mu, nu) == total
    assert str(total.subs(nu, mu)) == "Σ_{μ'≥0} ξ_{μ'} (E_{μ'} - E_μ)"
    assert E(nu).subs(nu, 2) == E(2)
    assert (alpha * E(xi)).subs({alpha: 2, xi: zeta}) == 2 * E(zeta)
    assert GAP.subs(E(1), E(2)) == E(2) - E(0)
    assert GAP.subs(1, 2) == GAP
    slope = derivative(F(xi)[n], xi[1])
    assert slope.subs(n, n_ens(xi)) == at(slope, n, n_ens(xi))
    lowest = minimum(n, F(xi)[n] + pair(v, n))
    assert lowest.subs(v, v_s(xi)[n]) == at(lowest, v, v_s(xi)[n])
    with pytest.raises(NotationError, match="under a derivative"):
        slope.subs(F(xi)[n], E(0))


TOOLS = {
    **{
        name: getattr(sympy, name)
        for name in (
            "simplify",
            "expand",
            "factor",
            "together",
            "cancel",
            "apart",
            "nsimplify",
            "trigsimp",
            "ratsimp",
            "radsimp",
            "powsimp",
            "N",
            "mathml",
            "ccode",
            "pycode",
            "solve",
        )
    },
    "diff": lambda x: sympy.diff(x, alpha),
    "diff in a symbol": lambda x: sympy.diff(x, X),
    "integrate": lambda x: sympy.integrate(x, X),
    "series": lambda x: sympy.series(x, X),
    "limit": lambda x: sympy.limit(x, X, 0),
    "collect": lambda x: sympy.collect(x, X),
    "lambdify": lambda x: sympy.lambdify([], x),
    "doit": lambda x: x.doit(),
    "a symbol added": lambda x: X + x,
    "a symbol as a factor": lambda x: X * x,
}


@pytest.mark.parametrize("name", TOOLS)
def test_sympys_algebra_leaves_an_expression_alone_or_says_that_it_cannot(name):
    for expression in SAMPLES:
        try:
            result = TOOLS[name](expression)
        except NotationError as error:
            assert "SymPy cannot" in str(error) or "not an exact expression" in str(error)
        else:
            assert result is expression


def test_no_printer_takes_our_sum_for_sympys():
    for module in pkgutil.iter_modules(sympy.printing.__path__):
        if not module.ispkg and module.name not in ("theanocode", "aesaracode"):
            import_module(f"sympy.printing.{module.name}")
    printers, methods = [Printer], set()
    while printers:
        printer = printers.pop()
        printers += printer.__subclasses__()
        methods.add(printer.printmethod)
    assert {name for name in methods - {None} if not hasattr(GAP, name)} == set()
