"""The density operators of the interacting and the Kohn-Sham ensemble."""

from derivations.notation.expression import Expression
from derivations.notation.kinds import Kind
from derivations.notation.letters import letter
from derivations.notation.quantities.interacting import ONE, Psi, average, k
from derivations.notation.quantities.kohn_sham import Phi
from derivations.notation.shorthand import outer


@letter(Kind.OPERATOR, r"\hat{\Gamma}")
def Gamma(xi: Expression) -> Expression:
    """Γ^ξ = Σ_k ξ_k |Ψ_k⟩⟨Ψ_k|"""
    return average(xi, outer(Psi(k)))


@Gamma.form()
def _(xi: Expression, alpha: Expression, n: Expression) -> Expression:
    return average(xi, outer(Psi(xi, alpha, k)[n]))


@Gamma.form()
def _(xi: Expression, n: Expression) -> Expression:
    return Gamma(xi, ONE)[n]


@letter(Kind.OPERATOR, r"\hat{\Gamma}", "s", counterpart=Gamma)
def Gamma_s(xi: Expression, n: Expression) -> Expression:
    return average(xi, outer(Phi(xi, k)[n]))
