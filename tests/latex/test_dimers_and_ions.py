"""The dimer and ensembles with ions, in the ways in which authors write them."""

import pytest

from derivations.notation import Role

DIMER = r"We study the Hubbard dimer. "
IMBALANCE = DIMER + r"Let $\Delta n = n_2 - n_1$, so that the functional is $F(\Delta n)$. "
IONS = (
    r"The ensemble is <<\hat\Gamma^{\{N,\bm\xi\}} = \xi_-\hat\Gamma^{N-1} + \xi_+\hat\Gamma^{N+1}"
    r" + (1 - \xi_-\frac{N-1}{N} - \xi_+\frac{N+1}{N})\hat\Gamma^N.>> "
)
HOPPING = r"-t\sum_\sigma(\hat a^\dagger_{0\sigma}\hat a_{1\sigma} + {\rm h.c.})"
REPULSION = r"U\sum_i \hat n_{i\uparrow}\hat n_{i\downarrow}"
POTENTIAL = r"\frac{\Delta v}{2}(\hat n_1 - \hat n_0)"


@pytest.fixture
def read(last_display):
    return last_display


@pytest.mark.parametrize(
    ("text", "part"),
    [
        (DIMER + r"Then <<T_c = t\frac{\partial E_c}{\partial t}>>", "T_c(n) = t ∂E_c(n)/∂t"),
        (
            IMBALANCE + r"The ensemble density is <<\Delta n_w = (1-w)\Delta n_0 + w\Delta n_1>>",
            "2 - 2 n^ξ = (1 - ξ_1) (2 - 2 n_{Ψ_0}) + ξ_1 (2 - 2 n_{Ψ_1})",
        ),
        (IMBALANCE + r"Then <<T_s(\Delta n) = -2t + O(\Delta n^2)>>", "O_{n→1}((2 - 2 n)^2)"),
        (DIMER + r"Then <<E_0 = \frac{\partial E_c}{\partial U}>>", "(n)/∂U|_{n="),
        (DIMER + r"Then <<F'(n) = \Delta v>>", "∂F(n)/∂n"),
        (DIMER + r"Then <<E(N=3) = U + E_0^{N=1}>>", "E^{N+1}_0 = U + E^{N-1}_0"),
        (IONS, "ξ_{-} |Ψ^{N-1}_0⟩⟨Ψ^{N-1}_0|"),
        (IONS + r"Then <<E^{\{N,\xi_-\}} \geq E_0^N>>", "E^{ξ=(0;ξ_{-}=ξ_{-})}"),
        (
            IONS + r"We take $\xi_-=\xi_+=\xi\leq 1/2$. \section{Gaps} Then"
            r" <<E^{\{N,\xi\}} = E^{\{N,\xi=0\}} + \xi E_g^N>>",
            "E^{ξ_{-}=w,ξ_{+}=w} = E^{ξ_{-}=0,ξ_{+}=0} + w (E^{N-1}_0 + E^{N+1}_0 - 2 E_0)",
        ),
        (IONS + r"Then <<I^N \geq -\varepsilon^N_N>>", "ε^{ξ=0}_{N̲}"),
    ],
)
def test_it_is_read_as_meant(read, text, part):
    reading = read(text)
    assert reading.equation, reading.reason
    assert part in str(reading.equation.statements[0])


@pytest.mark.parametrize(
    "latex",
    [
        rf"\hat H = {HOPPING} + {REPULSION} + {POTENTIAL}",
        rf"\hat H = \hat T + \hat U + {POTENTIAL}",
        rf"\hat T = {HOPPING}",
    ],
)
def test_the_dimers_operators_are_definitions(read, latex):
    assert read(f"{DIMER}<<{latex}>>").equation.role is Role.DEFINITION


@pytest.mark.parametrize(
    "latex",
    [
        rf"\hat H = {HOPPING} + {REPULSION} + {POTENTIAL} + V\hat n_0\hat n_1",
        rf"\hat H = {HOPPING} + 2{REPULSION} + {POTENTIAL}",
        rf"\hat T = {HOPPING} + {REPULSION}",
    ],
)
def test_other_operators_are_unread(read, latex):
    assert read(f"{DIMER}<<{latex}>>").equation is None
