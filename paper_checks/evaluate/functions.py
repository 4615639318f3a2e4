"""Elementary functions of a real number. Outside its domain a function has no value."""

import gmpy2
from gmpy2 import mpfr

from derivations.notation.analysis import Function, Infinity
from paper_checks.evaluate.environment import Environment
from paper_checks.evaluate.errors import NotReal, NoValue
from paper_checks.evaluate.evaluator import RULES, Evaluator

_IN_MPFR = {"arcsin": "asin", "arccos": "acos", "arctan": "atan", "pi": "const_pi"}

RULES.refuse(Infinity, hint="∞ is no number; it can end an integral, or be approached in a limit")


@RULES.on(Function)
def _function(value: Evaluator, node: Function, env: Environment) -> mpfr:
    arguments, tiny = [value(x, env) for x in node.arguments], value.negligible
    match node.name, arguments:
        case "min", _:
            return min(arguments)
        case "max", _:
            return max(arguments)
        case "kronecker", [first, second]:
            return mpfr(int(abs(first - second) <= tiny))
        case "log", [x] if x < -tiny:
            raise NotReal("a logarithm is not real")
        case "log", [x] if x <= 0:
            raise NoValue("a logarithm is infinite")
        case "tan", [x] if abs(gmpy2.cos(x)) <= tiny:
            raise NoValue("a tangent is infinite")
        case (("arcsin" | "arccos"), [x]) if abs(x) > 1:
            if abs(x) > 1 + tiny:
                raise NotReal(f"an {node.name} is not real")
            arguments = [x / abs(x)]
    result = getattr(gmpy2, _IN_MPFR.get(node.name, node.name))(*arguments)
    if not gmpy2.is_finite(result):
        raise NoValue(f"{node.name} overflows")
    return result
