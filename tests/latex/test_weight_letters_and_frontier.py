"""Unusual letters for the weight, and the labels of the frontier orbitals."""

import pytest

from derivations.latex import read_manuscript

ORBITALS = r"The Kohn-Sham orbitals $\phi_p$ have the energies $\varepsilon_p$. "


@pytest.fixture
def read(tmp_path):
    def last(text, claim):
        path = tmp_path / "draft.tex"
        path.write_text(rf"{text} We find that \begin{{equation}}{claim}\end{{equation}}")
        reading = read_manuscript(path)[-1]
        return str(reading.equation or reading.reason)

    return last


@pytest.mark.parametrize("letter", [r"\alpha", r"\lambda", r"\eta", r"\theta", "x", "q", "p"])
@pytest.mark.parametrize(
    "text",
    [
        r"The ensemble energy is \[E^{@}=@ E_1+(1-@)E_0.\]",
        r"The ensemble density is \[n^{@}(r)=(1-@)n_0(r)+@ n_1(r).\]",
        r"We mix two states into an ensemble with the weight $@$.",
    ],
)
def test_any_letter_can_be_the_weight(read, letter, text):
    claim = r"E_{xc}^{@}[n]=E_{x}^{@}[n]+E_{c}^{@}[n]".replace("@", letter)
    assert read(text.replace("@", letter), claim) == "E^ξ_xc[n] = E^ξ_x[n] + E^ξ_c[n]"


@pytest.mark.parametrize("font", ["%s", r"\mathrm{%s}", r"\text{%s}", r"\mathit{%s}"])
@pytest.mark.parametrize("tags", ["ho lu", "HO LU", "homo lumo", "H L", "h l"])
def test_tags_of_the_frontier(read, font, tags):
    homo, lumo = (font % x for x in tags.split())
    claim = rf"\varepsilon_{{{lumo}}}-\varepsilon_{{{homo}}}\ge K_{{{homo},{lumo}}}"
    either = [f"ε_LUMO - ε_HOMO ≥ K_{{{x}}}" for x in ("HOMO,LUMO", "LUMO,HOMO")]
    assert read(ORBITALS, claim) in either


@pytest.mark.parametrize(
    "text",
    [
        r"Let $\phi_a$ be the highest occupied and $\phi_b$ the lowest unoccupied orbital.",
        r"Here $a$ and $b$ denote the HOMO and LUMO.",
        r"An electron goes from the HOMO $\phi_a$ into the LUMO $\phi_b$.",
    ],
)
def test_labels_that_the_prose_fixes(read, text):
    assert read(ORBITALS + text, r"\varepsilon_b\ge\varepsilon_a") == "ε_LUMO ≥ ε_HOMO"


def test_an_orbital_beside_the_frontier_is_not_fixed(read):
    text = r"Take an orbital below the HOMO, $\phi_a$."
    assert "HOMO" not in read(ORBITALS + text, r"\varepsilon_a\le 0")


def test_the_kohn_sham_ensemble_shares_the_letter_and_stays_itself_as_a_trial(read):
    text = (
        r"The ensemble is \[\hat P^w=(1-w)|\Psi_0\rangle\langle\Psi_0|"
        r"+w|\Psi_1\rangle\langle\Psi_1|.\] Take $\hat P_s^w$ as a trial ensemble."
    )
    assert "Γ̂^ξ_s" in read(text, r"E^w\le{\rm Tr}[\hat P_s^w\hat H]")


def test_a_name_for_the_last_term_and_for_its_parts(read):
    text = (
        r"In the ensemble, \[E_{\rm Hxc}^w[n]=E_{\rm H}[n]+E_{\rm xc}^w[n].\] We call the last "
        r"term $Q^w[n]$, and its exchange and correlation parts $X^w[n]$ and $C^w[n]$."
    )
    assert read(text, "Q^w[n]=X^w[n]+C^w[n]") == "E^ξ_xc[n] = E^ξ_x[n] + E^ξ_c[n]"


def test_the_total_derivative_of_a_named_weight_derivative_follows_the_density(read):
    text = (
        r"In the ensemble, \[E_1-E_0=\varepsilon_L^w-\varepsilon_H^w+\left.\frac{\partial "
        r"E_{\rm xc}^w[n]}{\partial w}\right|_{n=n^w}.\] "
        r"We denote the last term by $\Delta_{\rm xc}(w)$."
    )
    claim = r"\frac{d\Delta_{\rm xc}(w)}{dw}=0"
    assert read(text, claim) == "∂(∂E^ξ_xc[n]/∂ξ_1|_{n=n^ξ})/∂ξ_1 = 0"
