"""Hints and counterexamples in the author's symbols."""

from collections.abc import Callable
from dataclasses import replace

from derivations.notation.greek import GREEK
from paper_checks.results import Result
from paper_checks.wording import speller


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
