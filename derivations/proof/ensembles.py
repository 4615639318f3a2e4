"""The ensembles and the single states that a normal form speaks of."""

from typing import NamedTuple

from derivations.proof import atoms
from derivations.proof.algebra import Algebra
from derivations.proof.atoms import Point
from derivations.proof.labels import R0, Label, is_free, is_summed
from derivations.proof.terms import Polynomial, Term


class Ensemble(NamedTuple):
    """The states of one Hamiltonian, mixed with `weights`; if those are None, one `state`."""

    weights: str | None
    state: Label
    point: Point

    def share(self, algebra: Algebra, index: Label) -> Polynomial:
        if self.weights is None:
            return algebra.atom("delta", index, self.state)
        return atoms.weight(algebra, self.weights, index)


def ensemble_at(algebra: Algebra, term: Term, place: int) -> Ensemble | None:
    """That of a level, an inverse response or a potential, unless a sum reaches into it."""
    factor = term[place]
    head, labels = algebra.heads[factor[0]], factor[1]
    if head.name not in ("level", "inverse response", "potential"):
        return None
    if not all(map(is_free, labels[len(head.sorts) :])):
        return None
    arguments = algebra.arguments(factor)
    if head.name == "potential":
        potential = algebra.atom(head.name, R0, tag=head.tag, of=arguments)
        return Ensemble(head.tag, "", [arguments[0], potential])
    weights = head.tag if head.name != "level" else atoms.averaging(algebra, term, place)[0]
    if weights is None:
        return None if is_summed(labels[0]) else Ensemble(None, labels[0], arguments)
    return Ensemble(weights, "", arguments)


def ensembles(algebra: Algebra, *values: Polynomial) -> list[Ensemble]:
    """Those with admissible weights. A formula is written out by now, so it is tried everywhere."""
    found: list[Ensemble] = []
    formulas = [tag for tag in algebra.blends if tag in algebra.admissible]
    if algebra.setting.states and algebra.has_made("frame"):
        formulas.append("xi")  # which each case writes out too
    with algebra.aside():
        for term in (term for value in values for term in value):
            algebra.spend(len(term) + len(found))
            for place in range(len(term)):
                ensemble = ensemble_at(algebra, term, place)
                if ensemble is None:
                    continue
                for one in (ensemble, *(Ensemble(x, "", ensemble.point) for x in formulas)):
                    if one not in found:
                        found.append(one)
    return [x for x in found if x.weights is None or x.weights in algebra.admissible]
