import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from numerics.ensemble.solution import solve
from numerics.errors import InputError
from numerics.readers import lattice, load_system
from paper_checks.figures import plot_solution
from paper_checks.figures.crossings import crossings_figure, kohn_sham_gap
from paper_checks.figures.densities import densities_figure
from paper_checks.figures.solution import solution_figure
from paper_checks.figures.stationarity import landscape
from paper_checks.tables import pictures, systems

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
WEIGHTS = [Fraction(k, 10) for k in (6, 3, 1)]
CROSSING = lattice(
    shape="chain", sites=3, electrons=2, hopping=0.7, U=[3.2, 4.7, 2.5], potential=[0.9, 0.8, 1.7]
)


def curves(axes):
    return [line.get_ydata() for line in axes.lines if len(line.get_ydata())]


def test_each_level_is_flat_at_the_physical_density_and_not_elsewhere():
    found = landscape(systems.dimer().sample.system, WEIGHTS, points=40)
    slopes = np.abs(np.gradient(found.levels, found.occupations, axis=0))
    assert found.levels[40] == pytest.approx(found.exact, abs=1e-14)
    assert slopes[40].max() < 0.01 and slopes[0].min() > 0.5


def test_the_map_tells_crossings_from_gaps():
    assert kohn_sham_gap(CROSSING, WEIGHTS) == 0
    system = systems.TRIMER.system(2)
    gaps = np.diff(solve(system, "0.3,0.1,0", digits=15).ks_energies)
    assert kohn_sham_gap(system, WEIGHTS) == pytest.approx(float(min(gaps)))
    figure = crossings_figure([0, 1], [0, 1], np.array([[0, 1], [np.nan, 2]]), "v")
    assert [text.get_text()[:10] for text in figure.legends[0].texts] == [
        "Kohn-Sham ",
        "Not solved",
    ]
    picture = pictures.crossings(columns=4, rows=2)
    crossed = picture.draw().axes[0].collections[1].get_array().count()
    assert 0 < crossed < 8 and picture.caption.startswith(f"In {crossed} of 8 cells")


def test_the_slopes_against_the_coupling_are_measured():
    figure = pictures.coupling(weakest=6, strongest=5).draw()
    labels = [text.get_text() for axes in figure.axes[:2] for text in axes.get_legend().texts]
    assert labels[::3] == ["Hx, slope 2.0"] * 2 and labels[2::3] == ["OO: exact", "OO, slope 1.0"]


def test_a_grid_shows_densities_that_integrate_to_the_electrons(tmp_path):
    text = (EXAMPLES / "helium.toml").read_text().replace("points = 40", "points = 9")
    (file := tmp_path / "coarse.toml").write_text(text)
    grid = load_system(file)
    solution = solve(grid, "0.25", digits=8)
    for figure, count in (
        (solution_figure(grid, solution), 4),
        (densities_figure(grid, solution), 2),
    ):
        assert [2 * sum(y) for y in curves(figure.axes[0])] == pytest.approx([2] * count)


@pytest.mark.parametrize(("name", "sites"), [("trimer.toml", "Site"), ("h4.fcidump", "Orbital")])
def test_a_solution_is_drawn_as_it_is(name, sites):
    system = load_system(EXAMPLES / name)
    solution = solve(system, "0.25", digits=8)
    left, right = solution_figure(system, solution).axes
    assert curves(left)[2] == pytest.approx(solution.densities[1].astype(float))
    assert curves(left)[3] == pytest.approx(solution.ks_densities[1].astype(float))
    external, kohn_sham, hxc = curves(right)
    assert external + hxc == pytest.approx(kohn_sham) and left.get_xlabel() == sites


def test_on_a_crossing_the_picture_has_the_potentials_and_says_what_it_lacks():
    figure = solution_figure(CROSSING, solve(CROSSING, "0.3,0.1", digits=8))
    assert "levels of unequal weight cross" in figure.get_suptitle()
    assert [len(curves(axes)) for axes in figure.axes] == [3, 3]


def test_files(tmp_path):
    system = systems.DIMER.system(3)
    solution = solve(system, digits=8)
    for name, start in (("a.PDF", b"%PDF"), ("a.png", b"\x89PNG"), ("a.svg", b"<?xml")):
        plot_solution(system, solution, tmp_path / name)
        assert (tmp_path / name).read_bytes().startswith(start)
    for name, message in (("a.jpg", "unknown kind"), ("absent/a.png", "does not exist")):
        with pytest.raises(InputError, match=message):
            plot_solution(system, solution, tmp_path / name)
    assert len(list(tmp_path.iterdir())) == 3


def test_plotting_needs_no_sympy():
    code = "import sys, paper_checks.figures; sys.exit('sympy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], timeout=120).returncode == 0
