"""An ensemble with a given number of members: its sums written out, and each index a number.

An N-centred ensemble of three members or more has both ions among them. Any other state that an
equation names may join with zero weight, and then only ξ is known to end.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import product

from derivations.notation import Setting, xi, zeta
from derivations.proof import atoms, axioms, weightings
from derivations.proof.algebra import Algebra, constant
from derivations.proof.calculus import substitute
from derivations.proof.labels import (
    ADDED_ELECTRONS,
    INDEX,
    IONS,
    STATE_SLOT,
    Label,
    is_ion,
    level_label,
    lowest_of,
    scratch,
    shifted,
    summed,
    unshifted,
)
from derivations.proof.terms import Polynomial, Term, labels_of

_K = summed(scratch(INDEX, "member"))


@dataclass(frozen=True)
class Case:
    """One value for each free index and ion. It is for values with no derivative left to take."""

    algebra: Algebra
    members: tuple[Label, ...]
    values: Mapping[Label, Label]
    is_padded: bool
    """Whether the equation may name a state beyond the members."""

    def __call__(self, value: Polynomial) -> Polynomial:
        algebra = self.algebra
        algebra.use(axioms.ASSUMPTIONS)
        names = {
            x: shifted(self.values[base], offset)
            for x in labels_of(value)
            for base, offset in [unshifted(x)]
            if base in self.values
        }
        value = self._written_out(algebra.rename(value, names))
        averages = algebra.add(*(algebra.scale(self._as_average(k), x) for k, x in value.items()))
        return value if averages == value else self._written_out(averages)

    @property
    def _tags(self) -> tuple[str, ...]:
        return (xi.name,) if self.is_padded else (xi.name, zeta.name)

    def _written_out(self, value: Polynomial) -> Polynomial:
        algebra, only = self.algebra, partial(weightings.only, self.algebra)
        for tag in self._tags:
            formula = weightings.of_members(algebra, tag, len(self.members))
            value = substitute(algebra, value, ("weight", tag), formula)
            if algebra.blends and (alias := weightings.tag_for(algebra, formula)) in algebra.blends:
                value = substitute(algebra, value, ("weight", alias), tag)
        if not self.is_padded:
            value = substitute(
                algebra, value, ("member", ""), algebra.add(*map(only, self.members))
            )
        for ion in filter(is_ion, self.values):
            state, known = self.values[ion], constant(ADDED_ELECTRONS[ion])
            error = algebra.subtract(
                algebra.add(atoms.electrons(algebra), known), atoms.electrons(algebra, state)
            )
            numbers = algebra.add(
                atoms.electrons(algebra, STATE_SLOT), algebra.multiply(only(state), error)
            )
            value = substitute(algebra, value, ("electrons", ""), numbers)
        return value

    def _as_average(self, term: Term) -> Polynomial:
        """w_last x_last as Σ_k w_k x_k less the other members.

        The density constraint and the inverse response are rules about such sums. Where neither
        applies, the sum is written out again and nothing has changed.
        """
        algebra, last = self.algebra, self.members[-1]
        for weight, level in product(term, term):
            head, other = algebra.heads[weight[0]], algebra.heads[level[0]]
            if head.name != "weight" or head.tag not in self._tags or weight[1] != (last,):
                continue
            if other.name != "level" or level[1][0] != last or len(other.sorts) == 1:
                continue
            rest = list(term)
            rest.remove(weight)
            rest.remove(level)
            whole, *others = (
                algebra.expand([*rest, (weight[0], (x,)), (level[0], (x, *level[1][1:]))], [])
                for x in (_K, *self.members[:-1])
            )
            if self._written_out(found := algebra.subtract(whole, algebra.add(*others))) != {
                term: 1
            }:
                return found
        return {term: 1}


def has_both_ions(setting: Setting) -> bool:
    """Whether the given number of members counts the cation and the anion."""
    return setting.n_centred and (setting.states or 0) > len(IONS)


def cases(algebra: Algebra, indices: Collection[Label], highest: int) -> Iterator[Case]:
    """Every case, if the setting gives the number of members; `highest` is the last state named."""
    size, names = algebra.setting.states, sorted(indices)
    if size is None:
        return
    members, ions = tuple(map(level_label, range(size))), list(filter(is_ion, names))
    joining = [] if has_both_ions(algebra.setting) else ions
    reach = max(size, highest + 1) + len(joining)
    ranges = (range(lowest_of(x), size if x in ions and not joining else reach) for x in names)
    for numbers in product(*ranges):
        algebra.spend(size)
        values = dict(zip(names, map(level_label, numbers), strict=True))
        if len({values[x] for x in ions}) == len(ions):
            yield Case(algebra, members, values, is_padded=reach > size)
