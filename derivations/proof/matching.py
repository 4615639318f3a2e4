"""A product of atoms as a rule sees it: which atoms its sums join, and how to replace some."""

from collections import Counter
from collections.abc import Iterator, Sequence

from derivations.proof.algebra import Algebra
from derivations.proof.labels import COMPONENT, Label, is_summed, opened, sort_of, was_summed
from derivations.proof.terms import UNIT, Polynomial, Term

VECTORS = ("state", "orbital", "trial state", "frame")


class Match:
    """A term whose labels have been set free, so that a rule can build its result with them."""

    def __init__(self, algebra: Algebra, term: Term):
        self.algebra, self.term = algebra, term
        self.heads = [algebra.heads[number] for number, _ in term]
        self.names = [head.name for head in self.heads]
        self.labels = [tuple(map(opened, labels)) for _, labels in term]
        self._counts = Counter(x for labels in self.labels for x in labels if was_summed(x))

    def own(self, place: int) -> tuple[Label, ...]:
        return self.labels[place][: len(self.heads[place].sorts)]

    def parameters(self, place: int) -> tuple[Label, ...]:
        return self.labels[place][len(self.heads[place].sorts) :]

    def arguments(self, place: int) -> list[Polynomial]:
        return self.algebra.arguments((self.term[place][0], self.labels[place]))

    def same_point(self, first: int, second: int) -> bool:
        points = [(self.heads[x].point, self.parameters(x)) for x in (first, second)]
        return points[0] == points[1]

    def same_state(self, first: int, second: int) -> bool:
        return self.same_point(first, second) and self.own(first)[0] == self.own(second)[0]

    def summed_alone(self, label: Label) -> bool:
        return self._counts[label] == 1

    def holders(self, label: Label) -> list[int]:
        """The places of the atoms that carry a label, once for each time that they do."""
        return [place for place, labels in enumerate(self.labels) for x in labels if x == label]

    def partner(self, place: int, label: Label) -> int | None:
        """The other atom, if the label is summed and joins just these two."""
        if self._counts[label] != 2:
            return None
        others = (x for x in range(len(self.term)) if x != place and label in self.own(x))
        return next(others, None)

    def far_end(self, place: int, label: Label) -> Label:
        """The other label of a matrix, whose two labels come last."""
        first, second = self.own(place)[-2:]
        return second if label == first else first

    def path(self, place: int) -> Iterator[tuple[int, Label]]:
        """The atoms that act on a state, in turn, each with the label on its far side."""
        label = self.own(place)[-1]
        for _ in self.term:
            neighbour = self.partner(place, label)
            if neighbour is None:
                return
            place = neighbour
            if self.names[place] in VECTORS:
                yield place, label
                return
            label = self.far_end(place, label)
            yield place, label

    def replace(
        self, axiom: str | None, places: Sequence[int], by: Polynomial, summed: Sequence[Label] = ()
    ) -> Polynomial:
        """The term with `by` for some atoms, whose sums over the labels `summed` it includes."""
        if axiom:
            self.algebra.use(axiom, alone=len(places) == len(self.term))
        names = {
            free: label
            for place in places
            for free, label in zip(self.labels[place], self.term[place][1], strict=True)
        }
        rest = [factor for place, factor in enumerate(self.term) if place not in places]
        rest += [(UNIT, (x,)) for free, x in names.items() if is_summed(x) and free not in summed]
        return self.algebra.expand(rest, [(by, names)])

    def sums_within(self, places: Sequence[int]) -> list[Label]:
        """The Hilbert-space labels that join these atoms to one another."""
        counts = Counter(
            x
            for place in places
            for x in self.own(place)
            if sort_of(x) == COMPONENT and was_summed(x)
        )
        return [label for label, count in counts.items() if count == 2]
