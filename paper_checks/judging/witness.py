"""A failure written down: the link, the values of its variables, and both sides."""

from typing import Any

import numpy as np
from gmpy2 import log10, mpfr

from derivations.latex import to_text
from derivations.notation import Delta_v, Kind, v_ext, xi
from derivations.notation.statements import Statement
from numerics.arithmetic.precision import decimal
from paper_checks.evaluate.environment import key
from paper_checks.evaluate.two_sites import HOPPING, OCCUPATION, dimer_variables
from paper_checks.judging.residuals import Residual

_SHOWN = 12  # digits
_LABELS = (Kind.INDEX, Kind.ORBITAL)


def as_text(value: Any, digits: int) -> Any:
    """A number as a decimal string, or an array as nested lists of them."""
    if isinstance(value, np.ndarray):
        return [as_text(entry, digits) for entry in value]
    return decimal(value, digits)


def witness(claimed: Statement, measured: Residual) -> dict[str, Any]:
    size = measured.scale / measured.difference if measured.scale else mpfr(1)
    shown = _SHOWN + max(0, int(log10(size)))  # enough for the two sides to differ visibly
    env = measured.environment or {}
    variables = {
        x.name: env[key(x)] if x.kind in _LABELS else as_text(env[key(x)].value, _SHOWN)
        for x in sorted(claimed.free - {xi, v_ext, Delta_v}, key=key)
        if key(x) in env
    }
    if HOPPING in env:
        variables.pop(OCCUPATION, None)
        variables |= {name: as_text(x, _SHOWN) for name, x in dimer_variables(env).items()}
    return {
        "link": to_text(claimed),
        "variables": variables,
        "left": as_text(measured.left, shown),
        "right": as_text(measured.right, shown),
    }
