"""Displays that have no meaning on a finite space, told apart from those that we fail to read."""

import re

from derivations.latex.context.stock import PHRASES, pattern


def surely_outside(formula: str) -> str | None:
    """The cause, if the formula itself shows that it must not be judged."""
    rules = (x for x in PHRASES["outside"] if "writes" in x)
    return next((x["cause"] for x in rules if re.search(x["writes"], formula)), None)


def likely_outside(formula: str, words: str) -> str | None:
    """The cause, for a formula that could not be read and the words that lead up to it."""
    for rule in PHRASES["outside"]:
        if "hints" in rule and re.search(rule["hints"], formula):
            return rule["cause"]
    rules = (x for x in PHRASES["outside"] if pattern(rf"\b(?:{x['says']})\b").search(words))
    return next((x["cause"] for x in rules), None)
