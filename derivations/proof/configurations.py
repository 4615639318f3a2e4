"""Kohn-Sham states written through their orbitals.

The normal form goes the other way, from orbitals to states, so this comes last. The occupations
are known for a closed shell: in its ground state, its first excited singlet and its two ions.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from derivations.proof import axioms, orbitals
from derivations.proof.algebra import Algebra
from derivations.proof.atoms import Point, on_point
from derivations.proof.labels import (
    GROUND,
    IONS,
    ORBITAL,
    POSITION,
    Label,
    level_label,
    scratch,
    shifted,
)
from derivations.proof.rebuilding import replaced
from derivations.proof.terms import Factor, Polynomial

_P, _Q = scratch(ORBITAL, "p"), scratch(ORBITAL, "q")
_R, _S = scratch(POSITION, "first"), scratch(POSITION, "second")


class _Configuration(NamedTuple):
    """How a state differs from the closed shell."""

    hole: bool = False
    """Whether the HOMO has lost an electron."""
    particle: bool = False
    """Whether the LUMO has gained one."""


@dataclass(frozen=True)
class Configurations:
    algebra: Algebra
    ions: Mapping[Label, Label]
    """The number that the case at hand gives to an ion, if any."""

    def of(self, state: Label) -> _Configuration | None:
        setting, known = self.algebra.setting, {GROUND: _Configuration()}
        if setting.is_one_sector:
            known[level_label(1)] = _Configuration(hole=True, particle=True)
        elif not setting.mixed_spin:
            for added, ion in IONS.items():
                known[self.ions.get(ion, ion)] = _Configuration(added < 0, added > 0)
        return known.get(state) if orbitals.multiplicity(self.algebra) == 1 else None

    def in_orbitals(self, value: Polynomial) -> Polynomial:
        def once(factor: Factor) -> Polynomial | None:
            key = "in orbitals", factor, *self.ions.items()
            return self.algebra.cached(key, partial(self._atom, factor))

        return replaced(self.algebra, value, once)

    def density(self, point: Point, state: Label, position: Label) -> Polynomial | None:
        """Σ_p θ_p φ_p(r)², if the occupations are known."""
        if (known := self.of(state)) is None:
            return None
        return self._total(known, orbitals.product(self.algebra, point, _P, _P, position))

    def _atom(self, factor: Factor) -> Polynomial | None:
        algebra, head = self.algebra, self.algebra.heads[factor[0]]
        if head.name not in ("level", "theta") or head.arguments[0]:
            return None
        state, *labels = factor[1][: len(head.sorts)]
        point, known = algebra.arguments(factor), self.of(state)
        if head.is_level(positions=2):
            return self._response(point, state, *labels)
        if known is None:
            return None
        if head.name == "theta":
            return self._occupation(known, *labels, second=head.tag == orbitals.SECOND)
        if head.is_level(positions=0):
            return self._total(known, on_point(algebra, "epsilon", point, _P))
        if head.is_level(positions=1):
            return self.density(point, state, *labels)
        return self._interaction(point, known) if (head.tag, labels) == ("1", []) else None

    def _open_shells(self, known: _Configuration) -> list[Label]:
        homo = orbitals.highest_occupied(self.algebra)
        return [x for x, is_open in zip((homo, shifted(homo, 1)), known, strict=True) if is_open]

    def _occupation(self, known: _Configuration, p: Label, *, second: bool = False) -> Polynomial:
        algebra, homo = self.algebra, orbitals.highest_occupied(self.algebra)
        algebra.use(axioms.AUFBAU)
        closed = orbitals.up_to(algebra, p, homo)
        seconds = algebra.subtract(closed, algebra.atom("delta", p, homo) if known.hole else {})
        gained = algebra.atom("delta", p, shifted(homo, 1)) if known.particle else {}
        return seconds if second else algebra.add(closed, gained, seconds)

    def _total(self, known: _Configuration, each: Polynomial) -> Polynomial:
        self.algebra.use(axioms.FILLING)
        return self.algebra.multiply(self._occupation(known, _P), each, over=[_P])

    def _response(self, point: Point, state: Label, *positions: Label) -> Polynomial:
        """The derivative of Σ_p θ_p φ_p(r)²: 2 Σ_pq θ_p φ_p φ_q(r) φ_p φ_q(r') / (ε_p - ε_q)."""
        algebra = self.algebra
        algebra.use(axioms.FILLING)
        algebra.use(axioms.ORBITAL_PERTURBATION)
        return algebra.multiply(
            algebra.scale(self.in_orbitals(on_point(algebra, "theta", point, state, _P)), 2),
            on_point(algebra, "orbital gap", point, _P, _Q),
            *(orbitals.product(algebra, point, _P, _Q, x) for x in positions),
            over=[_P, _Q],
        )

    def _interaction(self, point: Point, known: _Configuration) -> Polynomial:
        """Σ_pq θ_p θ_q (2 J_pq - K_pq)/4, less J_pp/4 for each open shell, plus 3K/2 for two."""
        algebra, shells = self.algebra, self._open_shells(known)
        algebra.use(axioms.SLATER_CONDON)
        coulomb = orbitals.eri(algebra, point, _P, _P, _Q, _Q)
        exchange = orbitals.eri(algebra, point, _P, _Q, _Q, _P)
        mean = algebra.subtract(algebra.scale(coulomb, Fraction(1, 2)), exchange, Fraction(1, 4))
        total = algebra.multiply(
            *(self._occupation(known, x) for x in (_P, _Q)), mean, over=[_P, _Q]
        )
        for p in shells:
            total = algebra.subtract(
                total, orbitals.eri(algebra, point, p, p, p, p), Fraction(1, 4)
            )
        if known.hole and known.particle:
            singlet = orbitals.eri(algebra, point, *shells, *shells)
            total = algebra.subtract(total, singlet, Fraction(-3, 2))
        return total


def through_the_pair_interaction(algebra: Algebra, value: Polynomial) -> Polynomial:
    """The value with ∫∫ φ_p φ_q w φ_r φ_s for each (pq|rs), which needs W to be no more than w."""

    def integral(factor: Factor) -> Polynomial | None:
        if algebra.heads[factor[0]].name != "eri":
            return None
        algebra.use(axioms.PAIR_POTENTIAL)
        point, (p, q, r, s) = algebra.arguments(factor), factor[1][:4]
        pairs = (
            orbitals.product(algebra, point, p, q, _R),
            orbitals.product(algebra, point, r, s, _S),
        )
        return algebra.multiply(algebra.atom("pair", _R, _S), *pairs, over=[_R, _S])

    return replaced(algebra, value, integral)
