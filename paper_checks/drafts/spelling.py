"""Hints and counterexamples in the author's symbols."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace

from derivations.notation.greek import GREEK
from paper_checks.results import Result


def speller(spellings: Iterable[tuple[str, str]]) -> Callable[[str], str]:
    """Replaces in one pass and longest first, so that two symbols can trade places.

    >>> speller([("n", "ρ"), ("α", "λ"), ("λ", "I")])("the sign of δn_λ at α")
    'the sign of δρ_I at λ'
    """
    theirs = {ours: x for ours, x in spellings if ours}
    if not theirs:
        return str
    pattern = re.compile("|".join(map(_alone, sorted(theirs, key=len, reverse=True))))
    return lambda text: pattern.sub(lambda match: theirs[match[0]], text)


def _alone(symbol: str) -> str:
    """Where the symbol is no piece of an English word, a tag or a number."""
    before, after = (
        "[0-9]" if x.isdigit() else "[A-Za-z]" if x.isascii() and x.isalpha() else None
        for x in (symbol[0], symbol[-1])
    )
    return (
        (f"(?<!{before})" if before else "") + re.escape(symbol) + (f"(?!{after})" if after else "")
    )


def respelled(result: Result, spellings: tuple[tuple[str, str], ...]) -> Result:
    spell, found = speller(spellings), result.counterexample
    if found:
        names = [_variable(name, spell) for name in found.variables]
        if len(set(names)) < len(names):  # the author has one symbol for two of ours
            names = list(found.variables)
        variables = dict(zip(names, found.variables.values(), strict=True))
        found = replace(found, link=spell(found.link), variables=variables)
    return replace(
        result,
        spellings=spellings,
        counterexample=found,
        suggestions=tuple(map(spell, result.suggestions)),
        notes=tuple(map(spell, result.notes)),
        mutants=tuple(
            replace(x, description=spell(x.description), reason=x.reason and spell(x.reason))
            for x in result.mutants
        ),
        approximations=tuple(replace(x, link=spell(x.link)) for x in result.approximations),
    )


def _variable(name: str, spell: Callable[[str], str]) -> str:
    """A counterexample names its variables in ASCII: `alpha` for α, and `dn` for δn."""
    stem = name.rstrip("'")
    printed = (GREEK | {"dn": "δn"}).get(stem, stem) + name[len(stem) :]
    return name if spell(printed) == printed else spell(printed)
