"""Labels that may be particular ones, and claims that reach further than what is judged."""

import pytest

from derivations.latex import read_manuscript
from paper_checks import check_manuscript

GOK = (
    r"The ensemble energy is \begin{equation}E^w = \sum_{k=1}^M w_kE_k.\end{equation} "
    r"We choose $w_M=w$ and $w_k=\frac{1-w}{M-1}$ otherwise. "
)
ORBITALS = r"The Kohn-Sham orbitals $\phi_p$ have the energies $\varepsilon_p$. "


@pytest.fixture
def draft(tmp_path):
    def written(text, claim):
        path = tmp_path / "draft.tex"
        path.write_text(rf"{text} we find that \begin{{equation}}{claim}\end{{equation}}")
        return path

    return written


def test_free_orbital_labels_may_be_the_frontier_in_either_order(draft):
    reading = read_manuscript(draft(ORBITALS, r"E_1-E_0=\varepsilon_b-\varepsilon_a"))[-1]
    for order in ("homo-first", "lumo-first"):
        lines = [x.declaration for x in reading.alternatives if order in x.declaration]
        assert any("electrons=2" in x for x in lines)


@pytest.mark.parametrize(("sign", "expected"), [(r"\le", True), ("=", False)])
def test_only_an_inequality_may_need_a_definite_kernel(draft, sign, expected):
    text = ORBITALS + "The Coulomb integrals are $J_{pq}$ and the exchange integrals $K_{pq}$."
    reading = read_manuscript(draft(text, f"K_{{ab}}{sign} J_{{ab}}"))[-1]
    assert reading.equation
    assert reading.needs_definite_kernel is expected


@pytest.mark.parametrize(("size", "verdict"), [("", "verified"), ("For $M=3$", "proved")])
def test_a_claim_for_any_size_is_not_proved_from_two(draft, size, verdict):
    path = draft(GOK + size, r"\frac{dE^w}{dw}=E_M-\frac{1}{M-1}\sum_{k=1}^{M-1}E_k")
    report = check_manuscript(path, only=("2",), samples=2, digits=20, jobs=1)
    assert report.results[-1].verdict == verdict
    assert ("any number of states" in (report.results[-1].reason or "")) == (not size)
