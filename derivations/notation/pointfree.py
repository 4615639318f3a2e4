"""Integrals over positions, rewritten as pairings and ⋆ where they are plain contractions."""

from functools import cache

from derivations.notation.algebra import Integral, Pairing, Product, Star, Untyped, Value
from derivations.notation.expression import Expression


@cache
def contraction(integral: Integral) -> Expression | None:
    """∫dr a(r) b(r) as (a|b), and ∫dr f(r', r) b(r) as (f ⋆ b)(r'); None for any other shape."""
    body, position = integral.body, integral.position
    if isinstance(body, Integral):
        body = contraction(body) or body
    factors = body.factors if isinstance(body, Product) else (body,)
    moving = [factor for factor in factors if position in factor.free]
    constant = [factor for factor in factors if position not in factor.free]
    if len(moving) != 2 or not all(isinstance(factor, Value) for factor in moving):
        return None
    first, second = sorted(moving, key=lambda factor: -len(factor.positions))
    left, right, (*outer, last) = first.body, second.body, first.positions
    if (
        second.positions != (position,)
        or last != position
        or position in {*outer, *left.free, *right.free}
    ):
        return None
    if outer:
        return Product(*constant, Value(Star(left, right), *outer))
    return Product(*constant, Pairing(Untyped(left) if left.kind is right.kind else left, right))
