"""The number of electrons in a script: the N of E_0^N, the N+1 of E_0^{N+1}, the + of ξ_+."""

from derivations.latex.meaning.literals import integer
from derivations.latex.syntax.tree import Item, Terms, lone_item
from derivations.notation import Expression, Kind, NotationError, anion, cation
from derivations.notation.variables import Ion, Level

_IONS = {"+": anion, "-": cation}


def ion(item: Item | None) -> Ion | None:
    return _IONS.get(item.text) if item and item.is_bare else None


def added_electrons(terms: Terms) -> int | None:
    """The p of N + p or (N + p), which is 0 for N alone; None for anything else."""
    first = lone_item(terms[:1])
    if not first or not first.is_bare:
        return None
    if first.opens("(") and len(terms) == len(first.parts) == len(first.parts[0]) == 1:
        (inner,) = first.parts[0]
        return None if inner.relations else added_electrons(inner.members[0])
    if first.text not in ("N", r"\mathrm{N}"):
        return None
    return integer(terms[1:]) if terms[1:] else 0


def count_text(added: int) -> str:
    return f"N{added:+d}" if added else "N"


def with_electrons(parameters: list[Expression], added: int) -> list[Expression]:
    """The parameters that say the same as these do under the superscript N + `added`.

    The states of an ensemble are numbered across all electron numbers, so of those with a given
    number only the lowest has a name.
    """
    count = count_text(added)
    if abs(added) > 1:
        raise NotationError(f"the notation has states of N-1, N and N+1 electrons, not of {count}")
    lowest = Ion(added) if added else Level(0)
    indices = [x for x in parameters if x.kind is Kind.INDEX]
    if indices in ([Level(0)], [lowest]):
        return [lowest if x in indices else x for x in parameters]
    if not added and not indices and any(x.kind is Kind.WEIGHTS for x in parameters):
        return parameters  # every ensemble holds N electrons
    if not indices:
        raise NotationError(f"which state of {count} electrons is this? Its ground state has _0")
    if added:
        raise NotationError(f"of the states of {count} electrons only the lowest, _0, has a name")
    raise NotationError(
        "in an N-centred ensemble only state 0 is sure to have N electrons; "
        "if all states have, leave the superscript N out"
    )
