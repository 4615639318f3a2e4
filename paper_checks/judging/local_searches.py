"""What a local search over states establishes: a minimum is at most the value that was found."""

from collections.abc import Iterable

import numpy as np

from derivations.notation.algebra import Negative, Product, Quotient, Sum
from derivations.notation.calculus import At, Search
from derivations.notation.expression import Number
from derivations.notation.node import Node
from derivations.notation.statements import INEQUALITIES, Chain, Statement
from paper_checks.judging.residuals import Residual


def is_certain(claimed: Statement, searches: Iterable[Search], failure: Residual) -> bool:
    """Whether the link would fail by no less if these searches had found better states."""
    if not isinstance(claimed, Chain) or np.ndim(failure.left) or np.ndim(failure.right):
        return False
    ((left, sign, right),) = claimed.links
    is_left_too_high = sign in "≤<" if sign in INEQUALITIES else failure.left > failure.right
    high, low = (left, right) if is_left_too_high else (right, left)
    return all(
        _signs(high, x) | _flipped(_signs(low, x)) == {-1 if x.is_lower else 1} for x in searches
    )


def _signs(node: Node, search: Search) -> set[int]:
    """1 for each place where the node rises with the search, -1 where it falls, 0 if unknown."""
    if node == search:
        return {1}
    if search not in node.walk():
        return set()
    if isinstance(node, Sum):
        return set().union(*(_signs(x, search) for x in node.terms))
    if isinstance(node, Negative):
        return _flipped(_signs(node.body, search))
    if isinstance(node, At) and search not in node.value.walk():
        return _signs(node.body, search)
    if isinstance(node, Quotient) and _is_positive(node.denominator):
        return _signs(node.numerator, search)
    if isinstance(node, Product):
        first, *others = (x for x in node.factors if not _is_positive(x))
        if not others:
            return _signs(first, search)
    return {0}


def _flipped(signs: set[int]) -> set[int]:
    return {-x for x in signs}


def _is_positive(node: Node) -> bool:
    return isinstance(node, Number) and node.value > 0
