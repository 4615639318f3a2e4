"""A misreading gives a wrong verdict, so what is ambiguous must be unread."""

import pytest

from derivations.latex import ManuscriptError, parse, parse_expression, read_equation

REFUSALS = {
    "unknown symbol": [
        r"E_{\rm y}[n] = 0",
        r"\chi_{\rm s} = \chi^\xi_{\rm s}",
        r"n_i = n",
        r"E^{(1)}_\nu = 0",
        r"E_\nu[n] = E_\nu",
        r"E_{\rm k} = 0",
        r"n^\xi = \arg\min_n E^\xi[n]",
        r"\Omega = E_1-E_0",
    ],
    "outside the notation": [
        r"E_0 = E_1 \oplus E_2",
        r"E_0 = \begin{cases} 1 \\ 2 \end{cases}",
        r"E_0 = \overline{E_1+E_2}",
        r"E_0 = \write18{ls}",
        r"E_0 = 2\left(\begin{array}{c} E_1 \\ E_2 \end{array}\right)",
    ],
    "upper limit": [r"\sum_{\nu=0}^{M}\xi_\nu = 1", r"\sum_{\nu=0}^{\nu}\xi_\nu \leq 1"],
    "include the ground state": [
        r"\sum_\lambda\xi_\lambda = 1",
        r"\sum_\nu\xi_\nu = 1-\xi_0, \quad \nu>0",
    ],
    "summed over too": [
        r"\sum_{\mu\neq\nu}\xi_\mu \leq 1",
    ],
    "or the ensemble's last": [r"E^\xi = \sum_{k=0}^{K}\xi_kE_k", r"\sum_{k<m}\xi_k = 1"],
    "where the sum starts": [r"\sum_{\mu=\nu}\xi_\mu = \xi_\nu"],
    "its own range": [r"\sum_{\kappa<\mu<\nu}\xi_\mu = 0"],
    "1 to 20 terms": [r"\sum_{\mu=0}^{50}\xi_\mu = 1", r"\sum_{\mu=2}^{1}\xi_\mu = 0"],
    "no other limit": [
        r"\delta_{\mu\nu} = 0, \quad \mu\neq\nu",
        r"\xi_\nu>0 \quad (\nu\le2)",
        r"E_\mu>E_\nu, \quad \mu>\nu",
    ],
    "cannot be honoured": [
        r"E^\xi = E_0, \quad \xi_1 > 0",
        r"E^\xi = E_0 \quad\text{if}\quad E_1 = E_0",
        r"E^\xi = E_0, \qquad E_1 > E_0",
        r"F^{\xi,\alpha}[n] = 0, \quad \alpha>-1",
        r"E^\xi = E_0 \quad (N = 2)",
    ],
    "one range for the whole chain": [r"E_\nu = E_\nu \underset{\nu>0}{>} E_0"],
    "under a relation": [r"F^{\xi,\alpha}[n] \underset{\alpha=1}{=} F^\xi[n] > 0"],
    "held fixed": [r"\left.\frac{\partial v^\xi_{Hxc}}{\partial\xi_\lambda}\right|_{n=n^\xi} = 0"],
    "where does the body": [r"\delta T^\xi_s[n] + \delta E^\xi_{Hxc}[n]\big|_{n=n^\xi} = 0"],
    "before or after": [r"\frac{\partial}{\partial\xi_1}\left.F^\xi[n]\right|_{n=n^\xi} = 0"],
    "can be given a value": [r"E^\xi|_{E_1=0} = E_0"],
    "reach": [
        r"\sum_{\nu\geq0}\xi_\nu E_\nu + \xi_\nu = 0",
        r"\min_n F^\xi[n] + (v_{ext}|n) = E^\xi",
        r"\int dr\,n(r) + v(r) = 0",
        r"\frac{\partial}{\partial\xi_1}\xi_1E^\xi = 0",
        r"1/2E_0 = 0",
    ],
    "must stand in its integral": [r"\int dr\,n = N", r"\int v(r)\,dr\,n(r) = 0"],
    "has no argument": [r"\min_n E^\xi = 0", r"\Phi_0 = \arg{\rm stat}_\Psi E^{\rm KS-DFT}[\Phi]"],
    "takes no limits": [r"\int_0^1 dr\,n(r) = 0"],
    "cannot be an argument": [r"E^\xi[n(r)] = 0", r"E_\nu(\alpha) = 0"],
    "takes no argument": [r"v^\xi(r)[n] = 0"],
    "a power, weights or a coupling": [r"E^0_{Hxc}[n] = 0"],
    "side by side": [r"2\frac12 = 1", r"0.333\,333 = 1"],
    "not an independent variable": [r"\frac{\partial E^\xi}{\partial\xi_0} = E_0"],
    "single weight": [r"E^\xi = (1-\xi)E_0+\xi E_1"],
    "not checked": [
        r"E_0 \neq E_1",
        r"E_0 \sim E_1",
        r"\xi_1 = 0 \Rightarrow E^\xi = E_0",
    ],
    "cannot compare": ["E_0 = n"],
    "never closed": ["E_0 = (E_1", r"E_0 = \left[E_1\right)"],
    "never opened": ["E_0 = E_1)"],
    "is missing": ["E_0 = {E_1", r"E_0 = \frac{E_1}"],
    "breaks off": ["E_0 =", "E_0 = E_1 -"],
    "cannot stand here": ["= E_0", r"E_0 = E_1 - \\ - E_2"],
    "nothing is claimed": ["E_0 + E_1"],
    "no formula": ["", "% E_0 = E_1", r"\quad"],
    "cannot tell whether": [
        r"E_0 = E_1 \\ -E_2 = E_3",
        r"E_0 &= \xi_1 \\ &\quad E_1 = E_2",
        r"E_0 = E_1, \quad E_2",
    ],
    "several columns": [r"E_0 &= E_1 & E_2 &= E_3 \\ &+E_4"],
    "limit": [
        "(" * 100 + "E_0" + ")" * 100 + "=0",
        "{" * 5000 + "E_0" + "}" * 5000 + "=0",
        r"\delta" * 2000 + " n=0",
        "E_0+" * 6000 + "0=0",
        "E_0 = 10^{999999999}",
        "E_0 = 1e999999999",
        r"\sum_{i=0}^{19}" * 8 + "E_i=0",
        r"\def\a{\a}E_0=\a",
        r"\def\a#1{\a{#1#1}}E_0=\a x",
    ],
    "include a file": [r"E_0=\input{other}"],
}


@pytest.mark.parametrize(
    ("text", "cause"),
    [pytest.param(x, cause, id=x[:60]) for cause, texts in REFUSALS.items() for x in texts],
)
def test_refusal(text, cause):
    reading = read_equation(text)
    assert reading.equation is None
    assert reading.reason.startswith("line 1")
    assert cause in reading.reason


def test_the_reason_gives_line_and_token():
    assert read_equation("E_0 =\n\nE_1 + \\foo").reason.startswith(r"line 3, at `\foo`")


@pytest.mark.parametrize("function", [parse, parse_expression])
def test_parse_raises(function):
    with pytest.raises(ManuscriptError, match=r"^<equation>:1: .*\\foo"):
        function(r"\foo")
