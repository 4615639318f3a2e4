"""`tabulate`, against closed forms and as a user runs it."""

import csv
import shutil
import subprocess
from io import StringIO
from pathlib import Path

import mpmath
import numpy as np
import pytest

from derivations.notation import E
from numerics import InputError, lattice
from paper_checks import tabulate
from paper_checks.scans.plot import draw

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
DIMER = EXAMPLES / "dimer.toml"
SYMMETRIC = lattice(shape="chain", sites=2, electrons=2, hopping=1, U=3)


def test_every_digit_is_correct_where_terms_cancel():
    # The second order in U of a symmetric dimer lies 40 digits below the energy.
    table = tabulate("E_0 + 2", system=SYMMETRIC, scan={"U": ["1e-20", "1/3"]}, digits=30)
    with mpmath.workdps(100):
        for text, U in zip(
            table.decimals[0], (mpmath.mpf("1e-20"), 1 / mpmath.mpf(3)), strict=True
        ):
            exact = (U - mpmath.sqrt(U**2 + 16)) / 2 + 2
            assert mpmath.mpf(text) == mpmath.mpf(mpmath.nstr(exact, 30))


def test_a_zero_is_printed_as_zero():
    noise = r"\frac{\partial E^\xi}{\partial\xi_1} - E_1 + E_0"
    assert tabulate(noise, system=DIMER, weights="0.2", digits=10).decimals.tolist() == ["0"]


def test_two_scans_give_arrays_with_nan_beyond_the_window():
    table = tabulate(r"T_s^\xi[n]", system=DIMER, scan=["n=0.1:1.9:4", "w=0,0.25"], digits=12)
    n, w = np.meshgrid(*table.axes.values(), indexing="ij")
    inside = abs(1 - n) < 1 - w
    expected = -2 * np.sqrt(np.where(inside, (1 - w) ** 2 - (1 - n) ** 2, np.nan))
    np.testing.assert_allclose(table.values[0], expected, rtol=1e-14)
    assert ((table.reasons[0] == "") == inside).all()
    assert table.reasons[0, 0, 1].startswith("not_representable")


@pytest.mark.parametrize(
    ("expression", "scan", "expected"),
    [
        (E(0), "hopping=1,2", lambda t: (3 - np.sqrt(9 + 16 * t**2)) / 2),
        ("E_0+E_1+E_2", "U=-1:2:3", lambda U: 2 * U),
        (r"E^{\alpha=0}_0[v_{\rm ext}]", r"\Delta v=-1,3", lambda dv: -np.sqrt(4 + dv**2)),
        (r"F^{\xi,\alpha}[n]", "alpha=0:2:3", lambda a: (3 * a - np.sqrt(9 * a**2 + 16)) / 2),
        (r"E^\xi", "xi_1=0,1/2", lambda w: -1 + 4 * w),
        (r"E^\xi", "xi_-=0,1/2", lambda w: -(1 - w / 2) - w),
        (r"E_{\rm Hx}(n) / U", "n=0.5,1.2", lambda n: (1 + (1 - n) ** 2) / 2),
    ],
)
def test_each_parameter_against_a_closed_form(expression, scan, expected):
    table = tabulate(expression, system=SYMMETRIC, scan=scan, digits=15)
    (x,) = table.axes.values()
    np.testing.assert_allclose(table.values[0], expected(x), atol=1e-14)


def test_a_named_state_is_scanned():
    table = tabulate(r"E^\xi", system=SYMMETRIC, weights="T1=0.1", scan="T1=0.2,0.7", digits=5)
    np.testing.assert_allclose(table.values, [[-0.8, -0.3]])


def test_an_arbitrary_state_of_a_level_has_no_value():
    ring = lattice(shape="ring", sites=3, electrons=1, hopping=-1, U=0)
    table = tabulate([r"\int dr\, n_{\Psi_0}(r)^3", "E_0"], system=ring, digits=5)
    assert "degenerate level" in table.reasons[0]
    assert table.decimals.tolist() == ["", "-1.0000"]


@pytest.mark.parametrize(
    ("expression", "options", "message"),
    [
        (r"E_\nu", {}, "any state"),
        (r"\chi^\xi", {}, "holds numbers"),
        (r"F^{\xi,\alpha}[n]", {}, "alpha has no value"),
        ("E_0", {"scan": "alpha=0:1:3"}, "no expression has this variable"),
        ("E_0", {"scan": "V=0:1:3"}, "no such parameter"),
        ("E_0", {"scan": "U=0:1"}, "FROM:TO:COUNT"),
        ("E_0", {"scan": "U=0:1:1"}, "both ends"),
        ("E_0", {"scan": "U"}, "no values"),
        ("E_0", {"scan": ["t=1,2", "hopping=3"]}, "twice"),
        ("E_0", {"scan": ["U=0:1:1000", "t=1:2:1000"]}, "too many"),
        ("E_0", {"scan": "xi=0,0.1", "weights": "0.2,0.1"}, "which of the 2"),
        ("E_0", {"scan": "dv=0,1", "system": EXAMPLES / "trimer.toml"}, "only on two sites"),
        ("E_0", {"scan": "U=0,1", "system": EXAMPLES / "h2.fcidump"}, "only a lattice"),
    ],
)
def test_bad_input_names_its_cause(expression, options, message):
    with pytest.raises(InputError, match=message):
        tabulate(expression, **{"system": DIMER, **options})


def test_the_command_writes_csv_and_says_why_a_cell_is_empty(run):
    scan = "--scan", "xi=0:3/5:4", "--digits", 6, "--jobs", 2
    code, out, err = run("tabulate", "-E_0", r"\xi_1", "--system", DIMER, *scan)
    header, *rows = csv.reader(StringIO(out))
    assert (code, header) == (3, ["xi", "'-E_0", r"\xi_1"])
    assert [(x[0], x[2]) for x in rows[1:]] == [
        ("0.2", "0.200000"),
        ("0.4", "0.400000"),
        ("0.6", ""),
    ]
    assert "no value at xi=0.6: inadmissible weights" in err


def test_outputs_are_checked_first(run):
    for words, message in [
        (["--csv", DIMER], "needs that file"),
        (["--plot", "a.gif"], ".pdf"),
        (["--plot", "a.png"], "add --scan"),
        (["--digts", "3"], "no option --digts"),
    ]:
        code, _, err = run("tabulate", "E_0", "--system", DIMER, *words)
        assert code == 2 and message in err


def test_the_example_meets_its_second_order_formula_and_is_labelled():
    table = tabulate(
        [r"E_c^\xi(n)", r"E^{\rm PT2}_c(n)"],
        system=lattice(shape="chain", sites=2, electrons=2, hopping=1, U="1e-4"),
        notation=EXAMPLES / "dimer_correlation.toml",
        scan=["n=0.6,1.1", "xi=0,0.3"],
        digits=8,
    )
    np.testing.assert_allclose(*table.values, rtol=1e-3)
    figure = draw(table)
    assert (figure.axes[0].get_xlabel(), len(figure.axes[0].lines)) == ("$n$", 4)
    assert r"$E^{\rm PT2}_c(n)$" in [x.get_text() for x in figure.legends[0].texts]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_the_table_compiles_within_the_page_and_holds_no_text_of_the_users(run, tmp_path):
    outputs = "--latex", "scan.tex", "--plot", "scan.svg", "--scan", "U=0:4:40"
    long = "E_0 + E_1 + E_2 - E_0 E_1 E_2 + E_0 E_1 % \\input{secret}"
    assert run("tabulate", "E_0", long, "--system", DIMER, *outputs)[0] == 0
    assert "secret" not in (tmp_path / "scan.tex").read_text()
    assert "<svg" in (tmp_path / "scan.svg").read_text()
    (tmp_path / "main.tex").write_text(
        r"\documentclass{article}\usepackage{amsmath,booktabs}"
        r"\begin{document}\input{scan}\end{document}"
    )
    done = subprocess.run(["pdflatex", "-halt-on-error", "main"], capture_output=True, text=True)
    assert done.returncode == 0
    assert "Overfull" not in done.stdout and "too large" not in done.stdout
