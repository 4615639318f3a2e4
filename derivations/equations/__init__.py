"""The paper's 124 numbered equations, as printed, and the extra entries that take it further.

E. Fromager, Ensemble density functional theory of ground and excited energy levels,
arXiv:2409.17000; J. Phys. Chem. A 129, 1143 (2025). Numbers follow the arXiv source.
"""

import re
from collections.abc import Iterable
from difflib import get_close_matches

from derivations.equations import (
    appendix_a,
    appendix_b,
    exchange,
    levels,
    n_centred,
    orbital_optimised,
    response,
    review,
    stationarity,
    textbook,
)
from derivations.notation import Equation

__all__ = ["EQUATIONS", "EXTRA_SECTIONS", "SECTIONS", "UnknownEquation", "select"]

SECTIONS: dict[str, tuple[Equation, ...]] = {
    "II A. Review of ensemble DFT": review.EQUATIONS,
    "II B. Energy levels as density functionals": levels.EQUATIONS,
    "II C. Stationarity of the levels": stationarity.EQUATIONS,
    "II D. Working equations for the densities": response.EQUATIONS,
    "III A. Hartree-exchange only": exchange.EQUATIONS,
    "III B. Orbital-optimised DFT": orbital_optimised.EQUATIONS,
    "Appendix A. Individual and ensemble functionals": appendix_a.EQUATIONS,
    "Appendix B. Simplifying the stationarity condition": appendix_b.EQUATIONS,
}
EQUATIONS: dict[str, Equation] = {x.number: x for section in SECTIONS.values() for x in section}

EXTRA_SECTIONS: dict[str, tuple[Equation, ...]] = {
    "Beyond the paper. N-centred ensembles": n_centred.EQUATIONS,
    **textbook.SECTIONS,
}
"""Entries that are not in the paper. They are selected only by name."""

_EXTRA = {x.number: x for section in EXTRA_SECTIONS.values() for x in section}
_ENTRIES = EQUATIONS | _EXTRA
_NUMBERS = list(_ENTRIES)
_SERIES = ("A", "B", "N", "T")
_CATALOGUES = {"paper": "", "n-centred": "N", "textbook": "T"}
"""The letter that the numbers of each catalogue begin with."""
_BY_CONTENT = {x.statements: x.number for x in EQUATIONS.values()}
_LABELS = {label: x.number for x in _ENTRIES.values() for label in (x.label, *x.sublabels) if label}


class UnknownEquation(ValueError):
    """A name that is no equation, range, appendix or label of the paper."""


def number_in_paper(equation: Equation) -> str | None:
    """The number of the paper's entry with the same statements, whatever this one is called.

    >>> from dataclasses import replace
    >>> number_in_paper(replace(EQUATIONS["57"], number="5"))
    '57'
    """
    return _BY_CONTENT.get(equation.statements)


def select(
    names: Iterable[str | int] | str | int = (), *, catalogue: str = "paper"
) -> list[Equation]:
    """The equations named by numbers, ranges, appendices or labels, in order.

    No name stands for the whole catalogue, and a bare number for one of its entries. `N` names
    the N-centred entries, and `T` the textbook's.

    >>> [x.number for x in select(["53-55", "B5", "eq:dyson_n_equal_nxi"])]
    ['53', '54', '55', '71', 'B5']
    >>> [x.number for x in select("N46-57")]
    ['N46', 'N47', 'N53', 'N57']
    >>> [x.number for x in select(["18-19", "ghost"], catalogue="textbook")]
    ['T9', 'T18', 'T19']
    """
    if catalogue not in _CATALOGUES:
        raise UnknownEquation(f"no catalogue {catalogue!r}; there are {', '.join(_CATALOGUES)}")
    series = _CATALOGUES[catalogue]
    names = [names] if isinstance(names, str | int) else list(names)
    if not (names or series):
        return [*EQUATIONS.values()]
    named = [
        re.sub(r"(^|,)\s*(?=\d)", rf"\g<1>{series}", str(x).strip()) for x in names or [series]
    ]
    wanted = {number for name in named for number in _expand(name)}
    return [x for x in _ENTRIES.values() if x.number in wanted]


def _expand(name: str) -> list[str]:
    if name in _LABELS:
        return [_LABELS[name]]
    if "," in name.strip(","):
        return [number for part in name.split(",") for number in _expand(part.strip())]
    if name.upper() in _SERIES:
        return [number for number in _NUMBERS if number[0] == name.upper()]
    # A sub-equation, such as 53b, stands for its whole equation.
    ends = [
        re.sub(r"(?<=\d)[a-f]$", "", end.strip("(), ")).upper() for end in re.split("[-–]", name)
    ]
    if len(ends) == 2 and ends[0][:1] in _SERIES and ends[1].isdigit():
        ends[1] = ends[0][0] + ends[1]
    if len(ends) <= 2 and all(end in _ENTRIES for end in ends):
        first, last = _NUMBERS.index(ends[0]), _NUMBERS.index(ends[-1])
        if first > last:
            raise UnknownEquation(f"the range {name} runs backwards; write {ends[1]}-{ends[0]}")
        return _NUMBERS[first : last + 1]
    near = get_close_matches(name, _LABELS, n=1)
    raise UnknownEquation(
        f"unknown equation {name!r}; "
        + (f"did you mean {near[0]}? Otherwise give" if near else "give")
        + " a number (1-100, A1-A19, B1-B5), a range such as 53-57, an appendix (A, B)"
        f" or a LaTeX label; or N for the N-centred entries"
        f" ({', '.join(x.number for x in n_centred.EQUATIONS)}), or T for the textbook's"
    )
