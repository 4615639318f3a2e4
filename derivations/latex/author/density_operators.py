"""Density operators under any letter: the one that a search runs over, trial ones, minimisers."""

import re

from derivations.latex.author.situation import Situation
from derivations.latex.context.compact import compact
from derivations.latex.context.shapes import Role, Shape, Side
from derivations.latex.tex.tokens import written

_USUAL = re.compile(r"(?:\\(?:hat|tilde|bar|mathcal|mathbf)\{)*(?:\\Gamma|\\gamma|\\rho|D|P|n)\}*")
_OURS, _TRIAL = r"\hat{\Gamma}", r"\hat{\gamma}"
_OF_A_MINIMISER = ("min", "opt")


def as_ours(shape: Shape, situation: Situation) -> Shape | None:
    """The symbol as Γ̂ or as the trial ensemble γ̂, if its use shows that it is one; else None."""
    if not _may_be_one(shape, situation):
        return None
    own, named = situation.own.get(shape.name), situation.usage.meaning(shape.name)
    if situation.usage.is_declared(shape.name) or (own and own.is_declared):
        return None
    weights = shape.having(Role.WEIGHTS)
    has_argument = any(x.opens("[") for x in shape.after)
    if has_argument or shape.having(Role.COUPLING):
        is_free = not (own and own.is_of_a_density) and not shape.item.primes
        # Without a coupling, γ[n] and "the minimiser" are as often the Kohn-Sham one.
        is_clear = not named and "gamma" not in shape.head
        if shape.having(Role.COUPLING):
            is_clear = not named or named.name in ("density-operator", "minimising-ensemble")
        if is_free and is_clear and all(x in _OF_A_MINIMISER for x in shape.tags):
            return shape.without(*shape.having(Role.TAG)).with_head(_OURS)
        return None
    if shape.tags:
        return None
    is_marked = shape.item.primes or "tilde" in shape.head
    is_marked = is_marked and not (own or situation.usage.assumes("primed-system"))
    is_marked = is_marked and (not named or named.name in ("density-operator", "trial-ensemble"))
    if not shape.scripts:
        is_any = situation.is_arbitrary and "hat" in shape.head and "amma" not in shape.head
        is_any = is_any and not own and bool(re.search("[<>≤≥]", situation.text))
        return shape.with_head(_OURS) if is_any or is_searched(shape, situation) else None
    if not (weights and (is_marked or is_searched(shape, situation))):
        return None
    above = (x._replace(side=Side.ABOVE) for x in weights)
    return shape.without(*weights).with_scripts(*above).with_head(_TRIAL)


def _may_be_one(shape: Shape, situation: Situation) -> bool:
    """It has a usual letter, no labels and no positions, and stands beside a trace."""
    text = shape.item.text
    if not _USUAL.fullmatch(text) or shape.points or shape.name.labels:
        return False
    if text.rstrip("}").endswith(("n", "rho")):  # ρ̂, and not the density ρ or the operator n̂
        is_rho = re.search("rho|ρ", written([shape.item.token])) or shape.having(Role.WEIGHTS)
        if not (is_rho and "hat" in text):
            return False
    return bool(re.search("[Tt]r", situation.text))


def is_searched(shape: Shape, situation: Situation) -> bool:
    head = re.escape(compact([shape.item.token]) + "'" * shape.item.primes)
    return bool(re.search(rf"(?:min|inf)_\{{{head}(?!')", situation.text))
