"""Counts, values, systems and symbols in words, for the terminal, Python and the reports alike."""

import re
from collections.abc import Callable, Iterable
from itertools import combinations
from typing import Any

from numerics.systems import AbstractSystem
from paper_checks.samples import Sample

_CAUSES = {
    "crossing_on_the_path": "with a kink or a level crossing inside an integral",
    "inadmissible_weights": "where the weights that it names are out of order",
    "ks_level_crossing": "on a Kohn-Sham level crossing",
    "degenerate": "with degenerate states of unequal weight",
    "not_representable": "with a density that fixes no potential",
    "not_converged": "on which the solver did not converge",
    "not_differentiable": "on which a derivative does not exist",
    "not_real": "on which a root is not real",
    "no_orbital": "without an orbital that it names",
    "not_whole": "on which an orbital's number or a sum's limit is not whole",
    "too_large": "with too many states for a trace or a search",
    "undefined": "on which it has no value",
}
_SHOWN = 8  # entries of a long vector
_SMALL_LATTICE = 5  # the most sites whose parameters fit in a line


def plural(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def causes(set_aside: dict[str, int]) -> str:
    return ", ".join(
        f"{count} {_CAUSES.get(cause, 'with status ' + cause)}"
        for cause, count in set_aside.items()
    )


def short_value(value: Any) -> str:
    if not isinstance(value, list):
        return str(value)
    rest = [f"... {len(value) - _SHOWN} more"] if len(value) > _SHOWN else []
    return f"[{', '.join([*map(short_value, value[:_SHOWN]), *rest])}]"


def parameters(sample: Sample) -> list[str]:
    """A small lattice's numbers in a line, or what an abstract system is."""
    system = sample.system
    if isinstance(system, AbstractSystem):
        return ["T and W are arbitrary symmetric matrices; the density operators do not commute"]
    if system.eri or system.sites > _SMALL_LATTICE:
        return []
    bonds = list(combinations(range(system.sites), 2))
    hopping = [f"t{i}{j} = {float(-t):g}" for i, j in bonds if (t := system.kinetic[i][j])]
    hopping += [f"T{i}{i} = {float(row[i]):g}" for i, row in enumerate(system.kinetic) if row[i]]
    on_site = [f"{float(row[i]):g}" for i, row in enumerate(system.pair)]
    pairs = [f"V{i}{j} = {float(x):g}" for i, j in bonds if on_site and (x := system.pair[i][j])]
    potential = f"v_ext = {short_value([f'{float(x):g}' for x in system.potential])}"
    return [", ".join([*hopping, f"U = {short_value(on_site or 0)}", *pairs, potential])]


def speller(spellings: Iterable[tuple[str, str]]) -> Callable[[str], str]:
    """Puts the author's symbols for ours: in one pass and longest first, so two can trade places.

    >>> speller([("n", "ρ"), ("α", "λ"), ("λ", "I")])("the sign of δn_λ at α")
    'the sign of δρ_I at λ'
    >>> speller([("ξ", "w"), ("ξ_1", "w")])("ξ_1 ε^ξ_1")
    'w ε^w_1'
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
    guards = [before] if before else []
    if "_" in symbol or "^" in symbol:  # in ε^ξ_1 the 1 is ε's
        guards.append("[_^]")
    return (
        "".join(f"(?<!{x})" for x in guards) + re.escape(symbol) + (f"(?!{after})" if after else "")
    )
