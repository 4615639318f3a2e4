"""The solver against its peers, and against size: python -m benchmarks.solver [ROW ...]

Each row checks that both sides agree before it prints their times. Times are CPU seconds on one
BLAS thread; a quick computation is repeated and its best time is taken.
"""

import os

os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")

import argparse
import json
import subprocess
import sys
import time
import venv
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from math import comb
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import Any

import flint
import mpmath
import numpy as np

from benchmarks.release import RELEASE, ROOT, released
from numerics import Solver, lattice, load_system
from numerics.arithmetic import limbs
from numerics.arithmetic.precision import decimal, largest, reals, working_digits, zeros
from numerics.eigensolver import plain
from numerics.eigensolver.lowest import lowest
from numerics.eigensolver.refine import refine
from numerics.hamiltonian.densities import Occupations
from numerics.hamiltonian.many_body import Hamiltonian
from numerics.hamiltonian.operators import SymmetricMatrix

IDEA = "idea-latest==1.1.0"
FIVE_SITES = """model = "lattice"
shape = "chain"
sites = 5
electrons = 4
hopping = 1
U = 2
potential = [-0.5, 0.3, -0.1, 0.4, 0.1]
"""
WELL = """model = "grid"
points = {points}
box = [-10, 10]
electrons = 2
multiplicity = 3
potential = "0.5 * 0.25^2 * x^2"
interaction = "1/(r + 1)"
stencil = 13
"""
WELL_ENERGY, WELL_GAP = 0.7531779444676872, 0.250000039590218  # from iDEA's tutorial


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
    return min(times), result


def agree(ours: Any, theirs: Any, tolerance: float, what: str) -> None:
    with working_digits(80):
        if not (difference := largest(reals([ours]) - reals([theirs]))) < tolerance:
            raise SystemExit(f"{what}: the results differ by {float(difference):.0e}")


def compare(work: str, ours: float, peer: str, theirs: float, target: int) -> None:
    ratio = f"{theirs / ours:,.{int(target < 10)}f}x (target: {target}x)"
    print(f"{work}: {ours:.3g} s; {peer} {theirs:.3g} s; {ratio}", flush=True)


def chain(sites: int, electrons: int) -> str:
    return (
        f'model = "lattice"\nshape = "chain"\nsites = {sites}\nelectrons = {electrons}\n'
        "hopping = 1\nU = 4\n"
    )


def command(
    system: str, *options: str, code: int = 0, root: Path = ROOT
) -> tuple[float, float, dict[str, Any]]:
    """Seconds, peak MB and the JSON of a whole `edftcheck solve` process."""
    with TemporaryDirectory() as folder:
        file, result = Path(folder, "system.toml"), Path(folder, "result.json")
        file.write_text(system)
        words = [sys.executable, "-m", "paper_checks", "solve", file, "--json", result, *options]
        with subprocess.Popen(words, stdout=subprocess.DEVNULL, cwd=root) as process:
            _, status, usage = os.wait4(process.pid, 0)
        if os.waitstatus_to_exitcode(status) != code:
            raise SystemExit(f"solve {' '.join(options)} failed on:\n{system}")
        megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
        return usage.ru_utime + usage.ru_stime, megabytes, json.loads(result.read_text())


def _eigenpairs(size: int, mpmath_target: int, flint_target: int) -> None:
    """A dense random matrix, given to each side in its own number type."""
    random = Random(size)
    entries = [Fraction(random.randrange(-(10**50), 10**50), 10**50) for _ in range(size**2)]
    matrix = reals(entries).reshape(size, size)
    matrix = matrix + matrix.T

    def three_lowest() -> Any:
        no_sites = Occupations(np.ones((size, 1), dtype=np.int64))
        pairs = lowest(
            refine, Hamiltonian(SymmetricMatrix.from_array(matrix), no_sites), zeros(1), 3
        )
        return pairs.energies[:3], limbs.to_reals(pairs.vectors[:, :3])

    ours, (energies, vectors) = timed(three_lowest, 30)
    work = f"three eigenpairs of {size}, 50 digits"
    with mpmath.workdps(50):
        native = plain.to_mpmath(matrix)
        theirs, (values, columns) = timed(lambda: mpmath.eigsy(native))
        agree(energies, plain.from_mpmath(values)[:3, 0], 1e-46, work)
        agree(abs(vectors), abs(plain.from_mpmath(columns[:, :3]).T), 1e-46, work)
    compare(work, ours, f"mpmath.eigsy ({mpmath.libmp.BACKEND})", theirs, mpmath_target)
    with flint.ctx.workdps(50):
        balls = flint.acb_mat(size, size, [flint.arb(decimal(x, 55)) for x in matrix.flat])
        theirs, (values, _) = timed(lambda: balls.eig(right=True, algorithm="approx"))
        found = sorted(reals(x.real.str(50, radius=False) for x in values))
        agree(energies, found[:3], 1e-45, work)
    compare(work, ours, "python-flint eig", theirs, flint_target)


def eigenpairs50() -> None:
    with working_digits(50):
        _eigenpairs(50, 500, 30)


def eigenpairs175() -> None:
    with working_digits(50):
        _eigenpairs(175, 2000, 150)


def solve() -> None:
    options = "--weights", "0.25,0.1"
    ours, _, tuned = min((command(FIVE_SITES, *options) for _ in range(3)), key=lambda r: r[0])
    theirs, _, slow = command(FIVE_SITES, *options, "--path", "plain")
    for name in ("energies", "ks_potential", "dE_Hxc_dxi", "dv_Hxc_dxi", "f_Hxc"):
        agree(tuned[name], slow[name], 1e-47, name)
    compare("solve, 5 sites, 4 electrons, whole process", ours, "plain path", theirs, 50)
    for words in (["--help"], ["solve", "examples/dimer.toml"]):
        traced = [sys.executable, "-X", "importtime", "-m", "paper_checks", *words]
        log = subprocess.run(traced, capture_output=True, text=True, check=True, cwd=ROOT).stderr
        print(f"{words[0]} imports SymPy: {'yes' if 'sympy' in log else 'no'} (target: no)")


def _idea_python() -> Path:
    folder = ROOT / ".venv-idea"
    python = folder / "bin" / "python"
    if not (folder / "ready").exists():
        venv.create(folder, with_pip=True)
        # What iDEA imports, without the notebook tools that it also declares.
        for packages in (["numpy", "scipy", "tqdm"], ["--no-deps", IDEA]):
            subprocess.run([python, "-m", "pip", "install", "--quiet", *packages], check=True)
        (folder / "ready").touch()
    return python


def inversion() -> None:
    """For two electrons in one orbital, the first guess of `invert` is already exact."""
    helium = load_system(ROOT / "examples" / "helium.toml", digits=20)
    density = Solver(helium, digits=20).diagonalise(helium.potential, 1, states=1).density(0)
    ours, found = timed(lambda: Solver(helium, digits=20).invert(density, [1], 0), 10)
    agree(found.density(0), density, 1e-18, "inversion")
    arrays = {"x": helium.positions, "potential": helium.potential, "pair": helium.pair}
    given = {key: np.array(value, dtype=float).tolist() for key, value in arrays.items()}
    text = json.dumps({**given, "occupations": density.astype(float).tolist(), "stencil": 3})
    words = [_idea_python(), "-I", Path(__file__).with_name("idea_inversion.py")]
    run = subprocess.run(words, input=text, stdout=subprocess.PIPE, text=True, check=True)
    theirs = json.loads(run.stdout)
    # A residual of 1e-12 leaves the potential loose in the tails.
    difference = (found.potential - theirs["potential"])[density > 1e-3]
    agree(difference.max(), difference.min(), 1e-7, "Kohn-Sham potential")
    peer = f"iDEA ({theirs['iterations']:,} iterations to 1e-12)"
    compare("Kohn-Sham inversion, 40-point helium, 20 digits", ours, peer, theirs["seconds"], 100)


def fci() -> None:
    from pyscf import fci as full_ci

    from numerics.hamiltonian.basis import spin_basis

    system = lattice(shape="chain", sites=8, electrons=8, hopping=1, U=4)
    eri = np.zeros((8,) * 4)
    np.fill_diagonal(eri, 4)

    def three_lowest() -> list[Any]:
        spin_basis.cache_clear()
        spectrum = Solver(system, digits=30).diagonalise(system.potential, 1, states=3)
        return [spectrum.energy(k) for k in range(3)]

    def pyscf() -> Any:
        # This solver is symmetric in the two spins, which leaves out the triplets.
        solver, hopping = full_ci.direct_spin0.FCI(), np.array(system.kinetic, dtype=float)
        return solver.kernel(hopping, eri, 8, (4, 4), nroots=3, max_cycle=500)[0]

    (ours, energies), (theirs, expected) = timed(three_lowest, 3), timed(pyscf, 3)
    agree(energies, expected, 1e-7, "8-site chain")
    print(
        f"three singlets, 8-site chain, 30 digits: {ours:.3g} s; PySCF in float64 {theirs:.3g} s; "
        f"{ours / theirs:.2f} of its time (target: at most 10)"
    )


def _sized(name: str, system: str) -> dict[str, Any]:
    seconds, megabytes, result = command(system, "--weights", "0.2", "--digits", "30")
    with TemporaryDirectory() as folder:
        Path(folder, "system.toml").write_text(system)
        states = load_system(Path(folder, "system.toml")).dimension
    print(f"solve, {name}, {states:,} states: {seconds:.1f} s, {megabytes:.0f} MB", flush=True)
    return result


def chains() -> None:
    """Two states at 30 digits. The target for 10 sites is under 600 s and 4000 MB."""
    for sites, electrons in ((4, 4), (6, 6), (7, 6), (8, 8), (9, 8), (10, 10)):
        _sized(f"{electrons} electrons on {sites} sites", chain(sites, electrons))


def well() -> None:
    for points in (20, 50, 100, 150):
        ground, excited = map(
            float, _sized(f"well of {points}", WELL.format(points=points))["energies"]
        )
    errors = f"{abs(ground - WELL_ENERGY):.0e} and {abs(excited - ground - WELL_GAP):.0e}"
    print(f"its energy and gap differ from iDEA's tutorial by {errors} (target: 1e-9)")


def _molecule(atoms: Any, unit: str = "angstrom") -> tuple[Any, str]:
    """PySCF's mean field in STO-3G, and the text of its FCIDUMP."""
    from pyscf import gto, scf
    from pyscf.tools import fcidump

    field = scf.RHF(gto.M(atom=atoms, unit=unit, basis="sto-3g", verbose=0)).run()
    with TemporaryDirectory() as folder:
        fcidump.from_scf(field, file := str(Path(folder, "fcidump")))
        return field, Path(file).read_text()


def hydrogen(atoms: int, repeats: int, checkout: Path | None) -> None:
    """A chain with 1.8 bohr between its atoms. Every number of the release must stay as it is."""
    from pyscf import fci as full_ci

    field, system = _molecule([("H", (0, 0, 1.8 * k)) for k in range(atoms)], "bohr")
    options, work = ("--weights", "0.2", "--digits", "20"), f"solve, H{atoms} in STO-3G"
    with released(checkout) as old:
        runs = [[command(system, *options, root=x) for x in (ROOT, old)] for _ in range(repeats)]
    (ours, megabytes, result), (theirs, _, expected) = (
        min(side, key=lambda run: run[0]) for side in zip(*runs, strict=True)
    )
    if changed := [key for key in expected if result[key] != expected[key]]:
        raise SystemExit(f"{work}: {', '.join(changed)} differ from those of {RELEASE}")
    compare(f"{work}, {megabytes:.0f} MB", ours, RELEASE, theirs, 3)
    # From its own guesses PySCF misses the first excited singlet, a double excitation.
    guesses = np.zeros((2, *2 * [comb(atoms, atoms // 2)]))
    guesses[0, 0, 0] = guesses[1, 1, 1] = 1
    solver = full_ci.FCI(field, singlet=True)
    peer, energies = timed(lambda: solver.kernel(nroots=2, ci0=list(guesses))[0], repeats)
    agree(result["energies"], energies, 1e-8, work)
    print(f"PySCF's two energies: {peer:.3g} s; solve takes {ours / peer:.0f} times that")


def molecules() -> None:
    """Ground states in STO-3G at the default 50 digits. Both lie on a Kohn-Sham crossing."""
    from pyscf import fci as full_ci

    for name, atoms in (("N2", "N 0 0 0; N 0 0 1.1"), ("CO", "C 0 0 0; O 0 0 1.128")):
        field, system = _molecule(atoms)
        seconds, megabytes, result = command(system, code=3)
        agree(result["energies"][0], full_ci.FCI(field).kernel()[0], 1e-8, name)
        if result["T_s"] is None:
            raise SystemExit(f"{name}: {result['reason']}")
        print(f"solve, {name} in STO-3G: {seconds:.1f} s, {megabytes:.0f} MB", flush=True)


def limits() -> None:
    """Systems close to the size limits."""
    _sized("8 electrons on 12 sites", chain(12, 8))
    _sized("6 electrons on 16 sites", chain(16, 6))
    _sized("well of 200", WELL.format(points=200))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.solver")
    parser.add_argument("rows", nargs="*", metavar="ROW", help="by default, all but limits")
    parser.add_argument("--release", type=Path, help=f"a checkout of {RELEASE}, in place of Git's")
    arguments = parser.parse_args()
    plain_rows = eigenpairs50, eigenpairs175, solve, inversion, fci, chains, well, molecules, limits
    rows: dict[str, Callable[[], None]] = {row.__name__: row for row in plain_rows}
    rows["hydrogen8"] = partial(hydrogen, 8, 3, arguments.release)
    rows["hydrogen10"] = partial(hydrogen, 10, 1, arguments.release)
    if unknown := set(arguments.rows) - set(rows):
        parser.error(f"unknown row {unknown.pop()}; choose from {', '.join(rows)}")
    for name in arguments.rows or [name for name in rows if name != "limits"]:
        rows[name]()


if __name__ == "__main__":
    main()
