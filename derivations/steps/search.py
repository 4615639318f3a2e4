"""Is a polynomial a linear combination of the premises' consequences?

The search starts from the terms of the goal. Each round adds every consequence that contains a
term met so far, and Gaussian elimination decides. Whole rounds are budgeted, so the answer does
not depend on the order of the work.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import cache

from derivations.steps.calculus import INVERSE
from derivations.steps.reading import IDENTITY
from derivations.steps.rules import Ensemble, Premise, Rule, Targets, at_generic_weights, rule
from derivations.steps.terms import (
    PRIME,
    Atom,
    Frozen,
    Polynomial,
    Term,
    atoms,
    contract,
    freeze,
    subtract,
    tensor,
)

ROUNDS = 8
MAX_TERMS = 150
"""No round starts with more terms than this."""


class Span:
    """A subspace of the polynomials, in echelon form."""

    def __init__(self) -> None:
        self.columns: dict[Term, int] = {}
        self._pivots: dict[int, dict[int, int]] = {}

    def remainder(self, terms: Iterable[tuple[Term, int]]) -> dict[int, int]:
        row = {self.columns.setdefault(key, len(self.columns)): x for key, x in terms}
        while row and (pivot := self._pivots.get(lead := max(row))):
            factor = row[lead]
            for column, x in pivot.items():
                if value := (row.get(column, 0) - factor * x) % PRIME:
                    row[column] = value
                else:
                    del row[column]
        return row

    def add(self, terms: Iterable[tuple[Term, int]]) -> None:
        if row := self.remainder(terms):
            scale = pow(row[lead := max(row)], -1, PRIME)
            self._pivots[lead] = {column: x * scale % PRIME for column, x in row.items()}

    def __contains__(self, polynomial: Polynomial) -> bool:
        return not self.remainder(polynomial.items())


@cache
def inverse_laws(atom: Atom) -> tuple[Frozen, ...]:
    """K⁻¹ ⋆ K = K ⋆ K⁻¹ = 1, if the atom is an inverse."""
    if atom.name != INVERSE or atom.argument is None:
        return ()
    pair = tensor(atom), dict(atom.argument)
    return tuple(freeze(subtract(contract(a, 1, b, 0), IDENTITY)) for a, b in (pair, pair[::-1]))


def rounds(
    seeds: Sequence[Polynomial],
    premises: Sequence[Premise],
    ensemble: Ensemble,
    *,
    facts: Sequence[Polynomial] = (),
    rename: Callable[[Frozen], Frozen] = lambda instance: instance,
) -> Iterator[Span]:
    """Ever more consequences about the seeds' terms. `facts` hold only as they stand."""
    span = Span()
    for seed in seeds:
        span.remainder(at_generic_weights(seed, ensemble).items())
    yield span
    order = max([x.order for x in premises] + [x.order for x in atoms(span.columns)], default=0)
    naming: defaultdict[Hashable, list[Premise]] = defaultdict(list)
    for premise in premises:
        for name in premise.names:
            naming[name].append(premise)
    rules: dict[Rule, None] = {}
    met: set[Atom] = set()
    rows: set[Frozen] = set()
    old: list[Term] = []
    for _ in range(ROUNDS):
        new = list(span.columns)[len(old) :]
        if not new or len(span.columns) > MAX_TERMS:
            return
        instances = [freeze(fact) for fact in facts]
        for atom in atoms(new) - met:
            met.add(atom)
            instances += inverse_laws(atom)
            instances += [
                x for premise in naming[atom.name] for x in premise.instances(atom, order)
            ]
        fresh = {rule(rename(x), ensemble) for x in set(instances)} - set(rules)
        rules |= dict.fromkeys(fresh)
        latest, earlier = Targets(new), Targets(old)
        found = latest.rows(rules) | earlier.rows(fresh)
        for row in sorted(found - rows, key=len):
            span.add(row)
        rows |= found
        old += new
        yield span
