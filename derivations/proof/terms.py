"""Products of indexed atoms, and the one spelling that each product has."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from derivations.proof.labels import Label, is_level, is_summed, numbered_sum, sort_of

Factor = tuple[int, tuple[Label, ...]]
"""The number of a head, and its labels: first its own, then the parameters of its arguments."""
Term = tuple[Factor, ...]
Coefficient = int | Fraction
Polynomial = dict[Term, Coefficient]
"""A sum of terms. It is never changed once it has been returned."""

DELTA, UNIT = 0, 1
"""The heads of Kronecker's delta, and of the constant 1 that keeps a summed label in a term."""

ODD = ("gap", "order", "orbital gap")
"""The atoms that change sign when their two indices are exchanged."""


class Unsupported(Exception):
    """The prover has no sound rule for something. The message says for what."""


class Head(NamedTuple):
    """An atom without its labels, such as the response of the Hamiltonian `arguments`."""

    name: str
    tag: str
    sorts: str
    """The sorts of its own labels."""
    point: int
    """Equal for heads with equal arguments."""
    arguments: tuple[Polynomial, ...]
    symmetric: tuple[int, int]
    """The range of labels that commute."""

    def is_level(self, *, positions: int) -> bool:
        """Whether it is an energy, a density or a response, for no, one or two positions."""
        return (self.name, self.tag, len(self.sorts)) == ("level", "0", 1 + positions)


def labels_of(polynomial: Polynomial) -> Iterator[Label]:
    return (label for term in polynomial for _, labels in term for label in labels)


def connected(factors: Sequence[Factor]) -> list[list[Factor]]:
    """The factors, in groups that share no summed label."""
    groups: list[tuple[set[Label], list[Factor]]] = []
    for factor in factors:
        sums, group = set(filter(is_summed, factor[1])), [factor]
        for other in [x for x in groups if x[0] & sums]:
            groups.remove(other)
            sums, group = sums | other[0], other[1] + group
        groups.append((sums, group))
    return [group for _, group in groups]


def without_deltas(factors: list[Factor]) -> list[Factor] | None:
    """Carry out the sums over deltas and drop idle units; None if the product vanishes."""
    position = 0
    while position < len(factors):
        head, labels = factors[position]
        position += 1
        if head != DELTA:
            continue
        kept, gone = sorted(labels, key=lambda x: (is_summed(x), not is_level(x), x))
        if kept != gone and is_level(gone):
            return None
        stays = kept != gone and not is_summed(gone)
        others = factors[: position - 1] + factors[position:]
        if stays and not any(gone in other for _, other in others):
            continue
        factors = [(h, tuple(kept if x == gone else x for x in other)) for h, other in others]
        factors.append((DELTA, (kept, gone)) if stays else (UNIT, (kept,)))
        position = 0
    product = [factor for factor in factors if factor[0] != UNIT]
    if len(product) < len(factors):
        used = {label for _, labels in product for label in labels}
        units = dict.fromkeys(labels[0] for head, labels in factors if head == UNIT)
        product += [(UNIT, (x,)) for x in units if is_summed(x) and x not in used]
    return product


def _arranged(head: Head, labels: list[Label]) -> tuple[Label, ...]:
    start, stop = head.symmetric
    if stop:
        labels[start:stop] = sorted(labels[start:stop])
    return tuple(labels)


def canonical(factors: list[Factor], heads: Sequence[Head]) -> tuple[int, Term, int]:
    """The sign, the term with its summed labels renamed by colour refinement, and the work done.

    Any renaming leaves the value alone. This one also gives equal products one spelling whenever
    refinement tells their labels apart, which it does for every product without a loop.
    """
    names = {x: numbered_sum(sort_of(x)) for _, labels in factors for x in labels if is_summed(x)}
    classes, work = 0, len(factors) + 3
    while classes < len(names):
        work += len(factors) + len(names)
        seen: dict[Label, list[tuple[int, int, tuple[Label, ...]]]] = {x: [] for x in names}
        for number, labels in factors:
            start, stop = heads[number].symmetric
            view = _arranged(heads[number], [names.get(x, x) for x in labels])
            for place, label in enumerate(labels):
                if label in seen:
                    seen[label].append((number, start if start <= place < stop else place, view))
        order = sorted(((names[x], sorted(places)), x) for x, places in seen.items())
        ranks = [0]
        for place in range(1, len(order)):
            ranks.append(ranks[-1] if order[place][0] == order[place - 1][0] else place)
        if len(set(ranks)) == classes:  # the rest is symmetry: single out one of a tied class
            tied = next(rank for place, rank in enumerate(ranks) if rank != place)
            ranks = [x + (x == tied and place > tied) for place, x in enumerate(ranks)]
        classes = len(set(ranks))
        names = {
            x: numbered_sum(sort_of(x), rank) for (_, x), rank in zip(order, ranks, strict=True)
        }
    sign, term = 1, []
    for number, labels in factors:
        renamed = [names.get(x, x) for x in labels]
        if heads[number].name in ODD and renamed[0] > renamed[1]:
            sign = -sign
        term.append((number, _arranged(heads[number], renamed)))
    return sign, tuple(sorted(term)), work
