import json
import runpy
import shutil
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from paper_checks.cli import main

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
DIMER = EXAMPLES / "dimer.toml"


@pytest.fixture
def solve(monkeypatch, capsys):
    """The exit code, standard output and standard error of `edftcheck solve`."""

    def run(*arguments):
        monkeypatch.setenv("COLUMNS", "100")
        monkeypatch.setattr(sys, "argv", ["edftcheck", "solve", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run


@pytest.fixture
def solved(solve):
    return lambda *arguments: json.loads(solve(*arguments, "--json", "-")[1])


def numbers(strings, kind=float):
    return np.frompyfunc(kind, 1, 1)(np.array(strings, dtype=object))


def block(text, title):
    """The numbers of the table with this title."""
    (found,) = (part for part in text.split("\n\n") if part.startswith(title))
    return np.array([line.split() for line in found.splitlines()[2:]], dtype=float)


@pytest.mark.parametrize("name", ["dimer", "dimer_three_states", "trimer_doublet"])
def test_json_matches_the_reference(solved, shared, name):
    expected = json.loads((shared / "reference" / f"{name}.json").read_text())
    found = solved(shared / "reference" / f"{name}.toml", "--weights", expected.pop("weights"))
    assert (found["format"], found["status"], found["method"]) == (1, "ok", "exact")
    for key, values in expected.items():
        difference = numbers(found[key], Fraction) - numbers(values, Fraction)
        assert np.max(abs(difference)) < 1e-47, key


@pytest.mark.parametrize(
    ("name", "energies"),
    [
        ("molpro_h2", [-1.1478131348, -0.5635573416]),
        ("molpro_rhf", [-3.2787753458, -2.7488595629]),
        ("openmolcas_h2", [-1.1369704179, -0.2700784563]),
        ("psi4_forte3", [-1.9267390162, -1.1921072171]),
        ("psi4_forte4", [-1.2528936886, -0.6390529570]),
        ("hande_h2o", [-72.7861961913, -72.3584922558]),
        ("hande_h6", [-3.1141208276, -2.8892385869]),
        ("block2_hubbard2", [-1.2360679775, 2.0]),
        ("qiskit_lih", [-7.8824736254, -7.7498249726]),
    ],
)
def test_public_fcidumps_give_pyscfs_full_ci_energies(solved, shared, name, energies):
    found = solved(shared / "fcidump" / f"{name}.fcidump", "--weights", "0.2", "--digits", 15)
    assert abs(numbers(found["energies"]) - energies).max() < 1e-9
    assert found["status"] == ("ks_level_crossing" if name == "qiskit_lih" else "ok")


def test_a_public_unrestricted_file_is_refused(solve, shared):
    code, _, message = solve(shared / "fcidump" / "molpro_uhf.fcidump")
    assert code == 2
    assert "molpro_uhf.fcidump:4: IUHF: unrestricted" in message


@pytest.mark.parametrize(
    "name",
    ["dimer", "trimer", "chain", "ring", "helium", "helium_singlet_triplet", "dimer_n_centred"],
)
def test_examples_work_with_the_weights_they_name(solve, name):
    path = EXAMPLES / f"{name}.toml"
    comment = path.read_text().split()
    weights = comment[comment.index("--weights") + 1]
    code, text, _ = solve(path, "--weights", weights, "--digits", 8)
    assert (code, text.splitlines()[-1]) == (0, "Status: ok")


@pytest.mark.parametrize(
    "name", ["singlet_triplet", "dimer_n_centred", "trimer_extended", "crossing"]
)
def test_general_ensembles_match_the_reference(solve, shared, name):
    expected = json.loads((shared / "ensembles" / f"{name}.json").read_text())
    weights = expected.pop("weights")
    code, text, _ = solve(
        shared / "ensembles" / f"{name}.toml", "--weights", weights, "--json", "-"
    )
    found = json.loads(text)
    assert (code, found["status"]) == (
        (3, "ks_level_crossing") if name == "crossing" else (0, "ok")
    )
    assert found["weights"] == weights
    for key, values in expected.items():
        difference = numbers(found[key], Fraction) - numbers(values, Fraction)
        assert np.max(abs(difference)) < 1e-47, key


def test_ions_are_named_in_text_and_plot(solve, tmp_path):
    ions, picture = "cation:D0=0.2,anion:D0=0.2", tmp_path / "ions.svg"
    code, text, _ = solve(EXAMPLES / "dimer_n_centred.toml", "--weights", ions, "--plot", picture)
    assert code == 0 and text.count("Energies\n") == 1 and "anion:D0" in picture.read_text()
    (gap,) = (line.split()[2:] for line in text.splitlines() if "fundamental gap" in line)
    assert float(gap[0]) == pytest.approx(float(gap[1]) + float(gap[2]))


def test_shares_are_printed(solve, tmp_path):
    ring = tmp_path / "ring.toml"
    ring.write_text('model="lattice"\nshape="ring"\nsites=4\nelectrons=4\nhopping=1\nU=4')
    code, text, _ = solve(ring, "--digits", 4, "--plot", tmp_path / "ring.svg")
    assert code == 3 and "\n 1       0        0.3333   2 1 1\n" in text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--weights", "T2=0.1"], "weights: there is no state T2"),
        (["--weights", "T1=0.3", "--method", "oo"], "one spin and electron number only"),
    ],
)
def test_bad_ensembles_are_refused(solve, options, message):
    code, text, error = solve(DIMER, *options)
    assert (code, text) == (2, "") and message in error


@pytest.mark.parametrize("destination", [[], ["--json", "-"]])
def test_a_slow_run_shows_its_energies_and_stages(solve, monkeypatch, destination):
    monkeypatch.setattr("paper_checks.cli.solve_progress.PATIENCE", 0)
    _, text, error = solve(DIMER, "--digits", 8, *destination)
    assert "working on the Kohn-Sham potential" in error and "working" not in text
    assert "-1.2216774" in (error if destination else text)


def test_text_and_json_agree(solve, tmp_path):
    out = tmp_path / "out.json"
    _, text, _ = solve(EXAMPLES / "trimer.toml", "--weights", "1/4,0.1", "--json", out)
    found = json.loads(out.read_text())
    for key in "T_s", "E_Hxc", "E_Hx":
        assert [key, found[key]] in [line.split() for line in text.splitlines()]
    assert len(Decimal(found["T_s"]).as_tuple().digits) == 50
    densities = [found["ensemble_density"], *found["densities"], *found["ks_densities"]]
    shown = block(text, "Densities")[:, 1:].T
    assert shown == pytest.approx(numbers(densities[: len(shown)]).astype(float))
    assert block(text, "Kernel")[:, 1:] == pytest.approx(numbers(found["f_Hxc"]).astype(float))
    assert max(map(len, text.splitlines()[1:])) <= 100


def test_a_grid_has_densities_per_unit_length(solve, tmp_path):
    (grid := tmp_path / "grid").write_text(
        (EXAMPLES / "helium.toml").read_text().replace("40", "9")
    )
    table = block(solve(grid, "--digits", 8)[1], "Densities n(x), per unit length")
    assert table[:, 0] == pytest.approx(range(-8, 9, 2))
    assert 2 * table[:, 1].sum() == pytest.approx(2)


def test_localisation_is_said_and_its_rotation_given(solve, solved):
    h4 = EXAMPLES / "h4.fcidump"
    code, text, _ = solve(h4, "--weights", 0.2)
    assert code == 0
    assert "Edmiston-Ruedenberg" in text
    local, given = solved(h4), solved(h4, "--sites", "as-given")
    rotation = numbers(local["rotation"], Fraction)
    assert abs(rotation.T @ rotation - np.eye(4, dtype=int)).max() < 1e-49
    assert (local["localised"], given["localised"], given["rotation"]) == (True, False, None)
    assert local["energies"] == given["energies"]


def test_failure_on_canonical_orbitals_names_the_remedy(solve):
    code, text, _ = solve(EXAMPLES / "h2.fcidump", "--weights", 0.2, "--sites", "as-given")
    assert code == 3
    assert "try --sites localised" in " ".join(text.split())


def test_a_cut_multiplet_gives_energies_and_weights_that_work(solve):
    code, out, message = solve(EXAMPLES / "ring.toml", "--weights", 0.2, "--json", "-")
    found = json.loads(out)
    assert (code, found["status"], len(found["energies"])) == (3, "degenerate", 2)
    assert "States 1 and 2 are degenerate" in message
    code, text, _ = solve(EXAMPLES / "ring.toml", "--weights", found["suggested_weights"])
    assert code == 0
    assert "Not unique" in text


def test_multiplicity(solved):
    """The dimer's triplet has one electron on each site, and cannot hop."""
    assert solved(DIMER, "--multiplicity", 3)["energies"] == ["0"]


@pytest.mark.parametrize("method", ["hx", "hx-state", "oo"])
def test_schemes_stand_beside_the_exact_states(solve, solved, method):
    arguments = DIMER, "--weights", 0.3, "--digits", 20
    found, exact = solved(*arguments, "--method", method), solved(*arguments)
    assert (found["method"], found["status"]) == (method, "ok")
    assert found["exact_energies"] == exact["energies"]
    assert found["exact_densities"] == exact["densities"]
    errors = numbers(found["energies"]) - numbers(exact["energies"])
    assert numbers(found["energy_errors"]) == pytest.approx(errors)
    assert abs(errors[1]) > 0.01
    code, text, _ = solve(DIMER, "--weights", 0.3, "--method", method)
    assert code == 0
    table = block(text, text.split("\n\n")[1].splitlines()[0])
    assert list(table[:, 3]) == pytest.approx(errors)


def test_a_scheme_without_a_solution_exits_3(solve):
    code, text, _ = solve(EXAMPLES / "ring.toml", "--weights", "0.2,0.2", "--method", "hx-state")
    assert code == 3
    assert "Status: degenerate" in text


def test_the_plain_path_gives_the_same_digits(solved):
    tuned, plain = (solved(DIMER, "--weights", 0.3, "--path", path) for path in ("tuned", "plain"))
    assert plain["f_Hxc"] == tuned["f_Hxc"]


def test_plot(solve, tmp_path):
    assert solve(DIMER, "--plot", tmp_path / "dimer.pdf")[0] == 0
    assert (tmp_path / "dimer.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--weights", "0.1,0.2"], "out of order"),
        (["--weights", "-0.1"], "negative"),
        (["--weights", "0.1,0.1,0.1"], "at most 2"),
        (["--digits", "0"], "from 1 to"),
        (["--sites", "local"], "did you mean 'localised'"),
        (["--multiplicity", "2"], "are 1, 3"),
        (["--json", "dimer.toml"], "needs that file"),
        (["--json", "absent/out.json"], "does not exist"),
        (["--plot", "out.txt"], ".png"),
        (["--plot", "out.png", "--method", "hx"], "leave out"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(solve, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    shutil.copy(DIMER, tmp_path)
    code, out, error = solve("dimer.toml", *arguments)
    assert (code, out) == (2, "")
    assert message in error
    assert [path.read_text() for path in tmp_path.iterdir()] == [DIMER.read_text()]


def test_a_files_name_stays_text(solve, tmp_path):
    shutil.copy(DIMER, odd := tmp_path / "[bold]\x1b[31m.toml")
    assert r"[bold]\x1b[31m.toml" in solve(odd)[1]


@pytest.mark.parametrize(
    ("arguments", "absent"), [(["--help"], "numpy"), ([str(DIMER), "--weights", "0.3"], "scipy")]
)
def test_heavy_libraries_are_not_imported(arguments, absent):
    program = "from paper_checks.cli import main; main()"
    command = [sys.executable, "-X", "importtime", "-c", program, "solve", *arguments]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in run.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"sympy", "matplotlib", absent}


def test_from_a_pyscf_molecule_to_verified_equations(capsys):
    pytest.importorskip("pyscf")
    runpy.run_path(str(EXAMPLES / "from_pyscf.py"))
    verdicts = dict(line.split() for line in capsys.readouterr().out.splitlines())
    assert list(verdicts) == ["46", "57", "75"]
    assert set(verdicts.values()) <= {"verified", "proved"}


def test_orbitals_and_the_split_are_printed(solve, tmp_path):
    """The symmetric dimer has E_H = U, and E_Hx = (1 + xi) U / 2."""
    file = tmp_path / "dimer.toml"
    file.write_text('model = "lattice"\nsites = 2\nelectrons = 2\nhopping = [[0, 1, 1]]\nU = 4\n')
    _, text, _ = solve(file, "--weights", "0.25", "--digits", "4")
    lines = [" ".join(line.split()) for line in text.splitlines()]
    assert {"E_H 4.000", "E_x -1.500", "1 HOMO -1.000 1.750 2 1"} <= set(lines)
    assert "2 LUMO 1.000 0.2500 0 1" in lines
    assert abs(block(text, "Kohn-Sham orbitals, whose")[:, 1:]) == pytest.approx(0.7071)
    assert block(text, "Parts of v_Hxc")[0].tolist() == [0, 4, 0, 0, 0, 0]


def test_what_is_open_about_orbitals_is_said(solve):
    text = " ".join(solve(EXAMPLES / "ring.toml", "--weights", "0.2,0.2")[1].split())
    assert "Degenerate orbitals, given as one choice: 2, 3; 4, 5." in text
    assert "occupations are those of one choice: 1, 2." in text
    _, text, _ = solve(EXAMPLES / "crossing.toml", "--weights", "0.3,0.1")
    assert "only their mixture has occupations" in text and " E_xc " in text
    assert " E_x " not in text
