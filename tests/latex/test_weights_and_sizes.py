"""The weights, the coupling, the numbering of states and the size of an ensemble, as used."""

import pytest

OF_M = r"The ensemble energy is <<E^w = \sum_{k=1}^M w_kE_k.>> "
GOK = OF_M + r"We choose $w_M=w$ and $w_k=\frac{1-w}{M-1}$ otherwise. "


@pytest.fixture
def read(last_display):
    return last_display


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        # The letters
        (
            r"An ensemble has <<E_\omega=(1-\omega)E_0+\omega E_1>> and so we find that "
            r"<<\frac{dE_\omega}{d\omega}=E_1-E_0>>",
            "∂E^ξ/∂ξ_1 = E_1 - E_0",
        ),
        (r"The ensemble has the energy <<E^p=\sum_k p_kE_k>>", "E^ξ = Σ_{k≥0} ξ_k E_k"),
        (r"An ensemble is a mixture, <<E_\eta=(1-\eta)E_0+\eta E_1>>", "E^ξ = (1 - ξ_1) E_0"),
        (r"An ensemble is a mixture, <<E_\alpha=(1-\alpha)E_0+\alpha E_1>>", "E^ξ = (1 - ξ_1)"),
        (r"An ensemble is a mixture, <<E_{\sf w}=(1-{\sf w})E_0+{\sf w}E_1>>", "E^ξ = (1 - ξ_1)"),
        (
            r"The ensemble $\mathcal W=\{w_k\}$ has <<F[n;\mathcal W]\ge T_s[n;\mathcal W]>>",
            "F^ξ[n] ≥ T^ξ_s[n]",
        ),
        (
            r"The ensemble $W=\{w_k\}$ has "
            r"<<E^W\ge\sum_k w_k\langle\Psi_k|\hat W|\Psi_k\rangle>>",
            "E^ξ ≥ Σ_{k≥0} ξ_k ⟨Ψ_k|Ŵ_ee|Ψ_k⟩",
        ),
        (
            r"\section{Response} The kernel is $f(r,r',\omega)$ in the adiabatic limit. "
            r"\section{Ensembles} We mix two states, <<E^\omega=(1-\omega)E_0+\omega E_1>>",
            "E^ξ = (1 - ξ_1) E_0",
        ),
        (
            r"\section{Ensembles} We mix two states, <<E^\omega=(1-\omega)E_0+\omega E_1>> "
            r"\section{Gaps} The gap is $\omega=E_1-E_0$, and we see that <<\omega\ge0>>",
            "E_1 - E_0 ≥ 0",
        ),
        (
            r"We scale the interaction in $\hat T+g\hat W$, and find that <<F^g[n]\ge F^{g=0}[n]>>",
            "F^α[n] ≥",
        ),
        (
            r"We take another set of weights $\tilde w_k$ for the ensemble, and find that "
            r"<<E^{\tilde w}-E^w=\sum_k(\tilde w_k-w_k)E_k>>",
            "E^ζ - E^ξ = Σ_{k≥0} (ζ_k - ξ_k) E_k",
        ),
        # The numbering
        (r"Here $E_1$ is the ground state energy, so that <<E_2\ge E_1>>", "E_1 ≥ E_0"),
        (r"We order the levels as $E_1\le E_2\le\dots$, so that <<E_3\ge E_1>>", "E_2 ≥ E_0"),
        (r"We need that $w_1+w_2=1$ in the ensemble, so <<E^w=w_1E_1+w_2E_2>>", "ξ_0 E_0"),
        (OF_M + r"At zero weight it is $E^M_0$, and we see that <<E_2\ge E_1>>", "E_1 ≥ E_0"),
        (r"We see that <<E^w=w_0E_0+\sum_{k=1}^M w_kE_k>>", "Σ_{k>0}"),
        # What a quantity at a coupling leaves out
        (
            OF_M + r"Hence <<\sum_k w_kE_k^\lambda\ge\sum_k w_kE^\lambda_1>>",
            "Σ_{k≥0} ξ_k Ě^{ξ,α}_k ≥",
        ),
        # Particular weights
        (OF_M + r"We find that <<E_{(1/3,1/3,1/3)}\ge E^{(1/2,0)}>>", "(1/3,1/3)} ≥ E^{ξ=(1/2,0)}"),
        (OF_M + r"We find that <<E^{w=(1/2,1/2)}\ge E_1>>", "E^{ξ=(1/2)} ≥ E_0"),
        # Sizes
        (OF_M + r"We find that <<E^{M,w}\ge E_1>>", "E^ξ ≥ E_0"),
        (
            r"The ensemble energy is <<E^{M,w}=\frac{1-w}{M}\sum_{k=0}^{M-1}E_k+wE_M>>",
            "E^{ξ=((1 - w)/2,w)} = ((1 - w)/2) (E_0 + E_1) + w E_2",
        ),
        (OF_M + r"We find that <<E_M\ge E^w>>", "E_3 ≥ E^ξ"),
        (GOK + r"For $M=3$ we find that <<E_M\ge E^w>>", "E_2 ≥ E^{ξ=((1 - w)/2,w)}"),
        (GOK + r"We find that <<E_M\ge E^M_{1/M}>>", "E_3 ≥ E^{ξ=(1/4,1/4,1/4)}"),
        (GOK + r"We find that <<E^M_0\ge E^{M-1}_{w}>>", "E^{ξ=(1/2,0)} ≥ E^{ξ=(w)}"),
        (
            r"The ensemble has $E^{\bf w}=\sum_{I=0}^{M-1}w_IE_I$. Let ${\bf w}_I$ have the equal "
            r"weights $1/(I+1)$. Then we find that <<E_I\ge E^{{\bf w}_I}>>",
            "E_2 ≥ E^{ξ=(1/3,1/3)}",
        ),
        (
            r"The ensemble has $E^{\bf w}=\sum_{I=0}^{M-1}w_IE_I$. Along ${\bf w}=(w_1,w_2)$ with "
            r"$w_0=w_1$, <<E^{\bf w}\ge E_0>>",
            "ξ_1=(1 - ξ_2)/2",
        ),
    ],
)
def test_is_read_as(read, text, expected):
    reading = read(text)
    assert expected in str(reading.equation), reading.reason


def opened(reading):
    return " ".join(x.declaration for x in reading.alternatives)


def test_a_numbering_without_evidence_leaves_the_other_open(read):
    assert "first-state=1" in opened(read(r"For any ensemble we see that <<E^w\ge E_1>>"))


def test_a_clear_numbering_is_the_only_one(read):
    assert "first-state" not in opened(read(OF_M + r"We see that <<E^w\le E_1>>"))


def test_a_claim_for_any_size_says_at_which_it_is_checked(read):
    assert "it is checked for M=3 and M=4 only" in read(GOK + r"Hence <<E_M\ge E^w>>").notes
