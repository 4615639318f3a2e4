"""Sub-expressions that the paper prints many times."""

from derivations.notation import Expression, delta, derivative, lam, n, nu, over, variation, xi


def extracted(slope: Expression) -> Expression:
    """Σ_{λ>0} (δ_{λν} - ξ_λ) slope, which picks state ν out of the ensemble."""
    return over(lam, (delta(lam, nu) - xi[lam]) * slope)


def d_dxi(body: Expression) -> Expression:
    """∂body/∂ξ_λ."""
    return derivative(body, xi[lam])


def d_dn(body: Expression) -> Expression:
    """δbody/δn."""
    return derivative(body, n)


dn = variation(n)
